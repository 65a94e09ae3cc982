import { Growth } from '../../components/cell-behaviour.ts';
import { checkKeys, type LifeEvent, type Plugin, portableMath, rule } from '../../src/engine.ts';
import { alive } from './marks.ts';

/** dV/dt = growthRate (target volume - V), solved exactly. Each daughter starts with half of her mother's volume. */
export function growth(options: { every?: number } = {}): Plugin {
  checkKeys('option of growth', options, ['every']);
  return {
    name: 'growth',
    build(sim) {
      const { dimensions } = sim.space;
      const grow = rule({ name: 'growth', over: alive([Growth]), params: { dimensions } }, (cell, p, step) => {
        if (!(cell.growthRate >= 0 && cell.targetRadius > 0))
          step.fail('its growthRate must not be negative, and its targetRadius must be above 0.');
        const target = cell.targetRadius ** p.dimensions;
        const volume = target + (cell.radius ** p.dimensions - target) * Math.exp(-cell.growthRate * step.dt);
        cell.radius = p.dimensions === 2 ? Math.sqrt(volume) : Math.cbrt(volume);
      });
      sim.addSystem(grow, options);
      const halve = ({ entity, time }: LifeEvent): void => {
        const isDaughter = time > 0 && sim.get(entity, 'parent') >= 0;
        if (isDaughter) sim.set(entity, { radius: sim.get(entity, 'radius') * portableMath.pow(0.5, 1 / dimensions) });
      };
      sim.onSpawn(Growth, halve, { uses: 'entity' });
    },
  };
}
