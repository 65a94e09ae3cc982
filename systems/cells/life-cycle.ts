import { Cell, Dying } from '../../components/cell.ts';
import {
  AXES,
  brief,
  type Entity,
  InputError,
  type ParamValues,
  param,
  type Random,
  type Simulation,
  type Vector,
  without,
} from '../../src/engine.ts';
import { DIVISION_SEPARATION } from './relaxation.ts';
import { type WaitingTime, waitingOption } from './waiting-times.ts';

/** The line along which daughters are placed: a fixed vector, or one worked out for each mother. */
export type Orientation = Partial<Vector> | ((mother: Entity, random: Random) => Partial<Vector>);

export const LIFE_CYCLE_OPTIONS = {
  cycle: waitingOption('From birth to division. Without it, cells divide only on events that the model schedules'),
  lifetime: waitingOption('From birth to death, if the cell has not divided by then'),
  separation: param.number({
    ...{ default: DIVISION_SEPARATION, min: 0, max: 2 },
    about: 'How far apart daughters start, in diameters of their mother',
  }),
  orientation: param.value<Orientation>({
    optional: true,
    about: 'The line along which daughters are placed; by default a random one',
    expected: 'a vector such as { x: 1 }, or a function of the mother that gives one',
    accepts: (value) => typeof value === 'function' || (typeof value === 'object' && !Array.isArray(value)),
  }),
};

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
export function addLifeCycle(sim: Simulation, options: ParamValues<typeof LIFE_CYCLE_OPTIONS>): void {
  const { cycle, lifetime, orientation, separation } = options;
  const scheduleAfter = (kind: string, wait: WaitingTime, entity: Entity, birth: number): void => {
    const delay = wait(sim.random(kind, entity), entity);
    if (!(delay > 0))
      throw new InputError(
        `Cell ${sim.get(entity, 'id')} drew ${delay} as its time to ${kind}, which must be above 0.`,
      );
    if (delay < Infinity) sim.schedule(kind, birth + delay, { entity });
  };
  sim.onAdd(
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
        const place = { x: x + offset * axis.x, y: y + offset * axis.y, z: z + offset * axis.z };
        sim.clone(mother, { ...place, parent, generation }, { cause: 'division' });
      }
      sim.destroy(mother, 'divided');
    },
    OWN_ENTITY,
  );
  sim.restrict('division', without(Dying));
  sim.on('death', ({ entity }) => sim.destroy(entity, 'died'), { uses: [] });
}
