import { Mass } from '../../components/motion.ts';
import { brief, checkVector, type OptionsOf, param, plugin, rule } from '../../src/engine.ts';
import { OVER_ALL, vectorOption } from '../options.ts';

/**
 * The force -coefficient (v - flow) on every entity with Mass. The fluid feels nothing back.
 *
 * @example
 * sim.use(fluidDrag({ coefficient: 0.3, flow: [1, 0] }));
 */
export const fluidDrag = plugin({
  name: 'fluid-drag',
  stage: 'mechanics',
  options: {
    coefficient: param.number({ min: 0, unit: 'force time/length', about: 'Force over speed' }),
    flow: vectorOption('The velocity of the fluid. By default it is at rest'),
    over: { ...OVER_ALL, about: 'Only entities that match these feel it' },
  },
  stepLimit(sim, { coefficient, over }) {
    const { mass } = sim.columns(Mass);
    let relaxation = Infinity;
    for (const particle of sim.query(Mass, ...over)) relaxation = Math.min(relaxation, mass[particle] / coefficient);
    return { advised: brief(0.1 * relaxation, 1), stable: 2 * relaxation, cause: "the fluid drag's stable step" };
  },
  build(sim, { coefficient, flow = [0, 0], over }) {
    const params = { coefficient, flow: checkVector('flow', flow, sim) };
    const drag = rule({ name: 'fluid-drag', over: [Mass, ...over] as [typeof Mass], params }, (particle, p) => {
      particle.fx -= p.coefficient * (particle.vx - p.flow[0]);
      particle.fy -= p.coefficient * (particle.vy - p.flow[1]);
      particle.fz -= p.coefficient * (particle.vz - p.flow[2]);
    });
    sim.addSystem(drag, { phase: 'force' });
  },
});

export type FluidDragOptions = OptionsOf<typeof fluidDrag>;
