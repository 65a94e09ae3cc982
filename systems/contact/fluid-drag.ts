import { Mass } from '../../components/motion.ts';
import { checkKeys, checkNumber, type Plugin, rule, type Term } from '../../src/engine.ts';
import { checkVector } from '../integration/inertial.ts';

export interface FluidDragOptions {
  /** Force over speed. */
  coefficient: number;
  /** The velocity of the fluid. By default it is at rest. */
  flow?: readonly number[];
  /** Only entities that match these feel it. */
  over?: readonly Term[];
}

/** The force -coefficient (v - flow) on every entity with Mass. The fluid feels nothing back. */
export function fluidDrag(options: FluidDragOptions): Plugin {
  checkKeys('option of fluidDrag', options ?? {}, ['coefficient', 'flow', 'over']);
  const coefficient = checkNumber('The coefficient of fluidDrag', options?.coefficient, { min: 0 });
  const over = [Mass, ...(options.over ?? [])] as [typeof Mass];
  return {
    name: 'fluid-drag',
    build(sim) {
      const params = { coefficient, flow: checkVector('flow', options.flow ?? [0, 0], sim) };
      const drag = rule({ name: 'fluid-drag', over, params }, (particle, p) => {
        particle.fx -= p.coefficient * (particle.vx - p.flow[0]);
        particle.fy -= p.coefficient * (particle.vy - p.flow[1]);
        particle.fz -= p.coefficient * (particle.vz - p.flow[2]);
      });
      sim.addSystem(drag, { phase: 'force' });
    },
  };
}
