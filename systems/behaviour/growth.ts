import { type Arrival, alive, EVERY, Growth, plugin, portableMath, rule, unitFactor } from 'cytoforge/engine';

/**
 * Cells with Growth swell by dV/dt = growthRate (target volume - V), solved exactly. In 2D the volume is an area.
 * Each daughter starts with half of her mother's volume.
 *
 * @example
 * sim.use(growth());
 * sim.spawn([Cell, Growth], { growthRate: 0.25, targetRadius: 0.6 });
 */
export const growth = plugin({
  name: 'growth',
  options: { every: EVERY },
  serves: [Growth],
  build(sim, { every }) {
    const { dimensions } = sim.space;
    // The default rate is per hour.
    const [{ default: hourly }] = Growth.fields;
    sim.register(Growth);
    if (sim.defaultOf('growthRate') === hourly)
      sim.setDefaults(Growth, { growthRate: hourly * (unitFactor(sim.units, '1/h') || 1) });
    const grow = rule({ name: 'growth', over: alive([Growth]), params: { dimensions } }, (cell, p, step) => {
      if (!(cell.growthRate >= 0 && cell.targetRadius > 0))
        step.fail('its growthRate must not be negative, and its targetRadius must be above 0.');
      const target = cell.targetRadius ** p.dimensions;
      const volume = target + (cell.radius ** p.dimensions - target) * Math.exp(-cell.growthRate * step.dt);
      cell.radius = p.dimensions === 2 ? Math.sqrt(volume) : Math.cbrt(volume);
    });
    sim.addSystem(grow, { every, catchUp: true });
    const halve = ({ entity, cause, given }: Arrival): void => {
      if (cause !== 'division' || given.includes('radius')) return;
      sim.set(entity, { radius: sim.get(entity, 'radius') * portableMath.pow(0.5, 1 / dimensions) });
    };
    sim.onAdd(Growth, halve, { uses: 'entity' });
  },
});
