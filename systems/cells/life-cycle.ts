// The events `division` and `death`, and the lineage of whatever they happen to.

import { Agent, Cell, Dying } from '../../components/cell.ts';
import {
  AXES,
  brief,
  type Component,
  type Entity,
  InputError,
  type OptionsOf,
  type ParamValues,
  param,
  plugin,
  type Random,
  type Simulation,
  type Vector,
  without,
} from '../../src/engine.ts';
import { A_COMPONENT, isFunction } from '../options.ts';
import { shapeOf } from '../shapes/shape.ts';
import { CELL_TYPES, type CellTypes, withRequired } from './cell-types.ts';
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

function divisionAxis(sim: Simulation, mother: Entity, orientation: Orientation | undefined, random: Random): Vector {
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
    const slack = 1e-6 * (max - min < Infinity ? max - min : sim.get(cell, 'radius'));
    if (boundary === 'walls' && (coordinate < min - slack || coordinate > max + slack)) {
      refuse(`${name} = ${brief(coordinate)}, outside the walls at ${min} and ${max}. Move it, or widen the space`);
    }
  }
}

type Divide = (mother: Entity, random: Random) => void;

interface Course {
  readonly cycle: WaitingTime | undefined;
  readonly lifetime: WaitingTime | undefined;
  readonly divide: Divide;
  /** A cell with a shape reads its vertices and its neighbours as it divides. */
  readonly shape?: unknown;
}

/** Whether some plugin divides this entity. */
function canDivide(sim: Simulation, entity: Entity): boolean {
  const holders = sim.plugins.flatMap(({ serves = [] }) =>
    serves[0] === Cell ? [Cell] : serves[0] === Agent ? serves.slice(1) : [],
  );
  return holders.some((holder) => sim.has(entity, holder));
}

function addCourse(sim: Simulation, holder: Component, { cycle, lifetime, divide, shape }: Course): void {
  const scheduleAfter = (kind: string, wait: WaitingTime, entity: Entity, birth: number): void => {
    const delay = wait(sim.random(kind, entity), entity);
    if (!(delay > 0))
      throw new InputError(
        `Cell ${sim.get(entity, 'id')} drew ${delay} as its time to ${kind}, which must be above 0.`,
      );
    if (delay < Infinity) sim.schedule(kind, birth + delay, { entity });
  };
  sim.onAdd(
    holder,
    ({ entity, time }) => {
      if (sim.get(entity, 'founder') < 0) {
        if (holder === Cell) checkFounder(sim, entity);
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
    ({ entity }) => {
      if (entity > 0 && sim.isDoomed(entity)) return;
      if (sim.has(entity, holder)) divide(entity, sim.random('division axis', entity));
      else if (!canDivide(sim, entity))
        throw new InputError(
          `Entity ${sim.get(entity, 'id')} was told to divide, but is no ${holder.name}. Give it Agent, and use lifeCycle().`,
        );
    },
    shape ? {} : OWN_ENTITY,
  );
  sim.restrict('division', without(Dying));
  sim.on('death', ({ entity }) => sim.destroy(entity, 'died'), { uses: [] });
}

/** For `cells`: a division places the daughters `separation` diameters apart, about their mother's centre. */
export function addLifeCycle(sim: Simulation, options: ParamValues<typeof LIFE_CYCLE_OPTIONS>): void {
  const divide: Divide = (mother, random) => {
    const axis = divisionAxis(sim, mother, options.orientation, random);
    const shape = shapeOf(sim);
    if (shape) {
      if (shape.divide(mother, options.orientation && axis)) return;
      // She tries again at the next point of the step grid.
      return sim.schedule('division', (Math.floor(sim.time / sim.dt + 1e-6) + 1) * sim.dt, { entity: mother });
    }
    const [x, y, z] = [sim.get(mother, 'x'), sim.get(mother, 'y'), sim.get(mother, 'z')];
    const half = options.separation * sim.get(mother, 'radius');
    const place = (offset: number): Record<string, number> => ({
      x: x + offset * axis.x,
      y: y + offset * axis.y,
      z: z + offset * axis.z,
    });
    sim.divide(mother, [place(half), place(-half)]);
  };
  addCourse(sim, Cell, { ...options, divide });
}

/**
 * Division, death, types and lineage for agents that are no spheres, as `cells` gives them to Cell. Cycles and events
 * that raise `division` or `death` then work on them too, and they are listed in lineage.csv. Use it once for each kind.
 *
 * @example
 * const Rod = component('Rod', { length: { default: 2, division: 'halved' } }, { requires: [Agent, Position] });
 * sim.use(lifeCycle({ of: Rod, cycle: waiting.fixed(20) }));
 */
export const lifeCycle = plugin({
  name: ({ of }) => `life-cycle of ${of.name}`,
  calledAs: 'lifeCycle',
  stage: 'mechanics',
  options: {
    of: param.value<Component>({
      ...A_COMPONENT,
      default: Agent,
      about: 'The component of these agents. They all get Agent',
    }),
    cycle: LIFE_CYCLE_OPTIONS.cycle,
    lifetime: LIFE_CYCLE_OPTIONS.lifetime,
    types: param.value<CellTypes>({ ...CELL_TYPES, optional: true, about: 'Named types, made with the option `of`' }),
    divide: param.value<Divide>({
      optional: true,
      about: "Calls sim.divide with the daughters' own values, such as their places. By default they are plain copies",
      expected: 'a function, as in (mother) => sim.divide(mother, [{ x: -1 }, { x: 1 }])',
      accepts: isFunction,
    }),
  },
  serves: ({ of }) => [Agent, of],
  build(sim, { of, types, divide = (mother: Entity) => sim.divide(mother), ...times }) {
    const held = withRequired(of);
    if (held.includes(Cell))
      throw new InputError('The cells plugin divides every Cell. Give the cycle to cells() instead.');
    if (!held.includes(Agent)) sim.require(of, Agent);
    types?.install(sim, of);
    addCourse(sim, of, { ...times, divide });
  },
});

export type LifeCycleOptions = OptionsOf<typeof lifeCycle>;
