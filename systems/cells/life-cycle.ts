import { Cell } from '../../components/cell.ts';
import { AXES, brief, type Entity, InputError, type Random, type Simulation, type Vector } from '../../src/engine.ts';
import type { WaitingTime } from './waiting-times.ts';

/** The line along which daughters are placed: a fixed vector, or one worked out for each mother. */
export type Orientation = Partial<Vector> | ((mother: Entity, random: Random) => Partial<Vector>);

export interface LifeCycle {
  /** The time from birth to division. Without it, cells divide only on events that the model schedules. */
  cycle?: WaitingTime;
  /** The time from birth to death, if the cell has not divided by then. */
  lifetime?: WaitingTime;
  /** Random by default. */
  orientation?: Orientation;
}

const OWN_ENTITY = { uses: 'entity' } as const;

function divisionAxis(sim: Simulation, mother: Entity, orientation: Orientation | undefined): Vector {
  const random = sim.random('division axis', mother);
  if (!orientation) return random.direction();
  const { x = 0, y = 0, z = 0 } = typeof orientation === 'function' ? orientation(mother, random) : orientation;
  const length = Math.hypot(x, y, z);
  if (length > 0 && length < Infinity && (z === 0 || sim.space.dimensions === 3))
    return { x: x / length, y: y / length, z: z / length };
  throw new InputError(
    `At t = ${brief(sim.time)}, cell ${sim.get(mother, 'id')} was given the orientation (${x}, ${y}, ${z}). ` +
      'It must be finite, not zero, and in 2D have no z.',
  );
}

function checkFounder(sim: Simulation, cell: Entity): void {
  const refuse = (problem: string): never => {
    throw new InputError(`Cell ${sim.get(cell, 'id')} has ${problem}.`);
  };
  for (const field of ['radius', 'drag']) {
    if (!(sim.get(cell, field) > 0)) refuse(`${field} ${sim.get(cell, field)}, which must be above 0`);
  }
  for (const name of AXES) {
    const { boundary, min, max } = sim.space[name];
    const coordinate = boundary === 'walls' ? sim.get(cell, name) : 0;
    const slack = 1e-6 * (max - min);
    if (boundary === 'walls' && (coordinate < min - slack || coordinate > max + slack)) {
      refuse(`${name} = ${brief(coordinate)}, outside the walls at ${min} and ${max}. Move it, or widen the space`);
    }
  }
}

/**
 * Handles the events `division` and `death`. A division ends the mother and makes two daughters with new ids,
 * `separation` diameters apart, which inherit all her components.
 */
export function addLifeCycle(sim: Simulation, { cycle, lifetime, orientation }: LifeCycle, separation: number): void {
  const scheduleAfter = (kind: string, wait: WaitingTime, entity: Entity, birth: number): void => {
    const delay = wait(sim.random(kind, entity), entity);
    if (!(delay > 0))
      throw new InputError(
        `Cell ${sim.get(entity, 'id')} drew ${delay} as its time to ${kind}, which must be above 0.`,
      );
    if (delay < Infinity) sim.schedule(kind, birth + delay, { entity });
  };
  sim.onSpawn(
    Cell,
    ({ entity, time }) => {
      if (sim.get(entity, 'founder') < 0) {
        checkFounder(sim, entity);
        sim.set(entity, { founder: sim.get(entity, 'id') });
      }
      if (time > 0) sim.set(entity, { born: time });
      if (cycle) scheduleAfter('division', cycle, entity, time);
      if (lifetime) scheduleAfter('death', lifetime, entity, time);
    },
    OWN_ENTITY,
  );
  sim.on(
    'division',
    ({ entity: mother }) => {
      const axis = divisionAxis(sim, mother, orientation);
      const [x, y, z] = [sim.get(mother, 'x'), sim.get(mother, 'y'), sim.get(mother, 'z')];
      const [parent, generation] = [sim.get(mother, 'id'), sim.get(mother, 'generation') + 1];
      const half = separation * sim.get(mother, 'radius');
      for (const offset of [half, -half]) {
        sim.clone(mother, {
          x: x + offset * axis.x,
          y: y + offset * axis.y,
          z: z + offset * axis.z,
          parent,
          generation,
        });
      }
      sim.destroy(mother, 'divided');
    },
    OWN_ENTITY,
  );
  sim.on('death', ({ entity }) => sim.destroy(entity, 'died'), { uses: [] });
}
