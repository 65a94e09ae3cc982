// Which methods act on each other when they share a space. A model in which two do not is told so, once.

import { type Simulation, without } from '../../src/engine.ts';

/** By the name of its plugin: the component of a method's entities, and what they are called. */
const METHODS = {
  cells: ['Cell', 'cells'],
  liquid: ['Matter', 'liquid'],
  matrix: ['MatrixNode', 'matrix'],
  solid: ['GridNode', 'solid'],
  contacts: ['Collider', 'colliding spheres'],
  fields: ['FieldNode', 'substances'],
} as const;

type Method = keyof typeof METHODS;

export interface Meeting {
  readonly pair: readonly [Method, Method];
  /** What a model adds to join them: a plugin's maker or a component. Undefined if there is nothing. */
  readonly by?: string;
  readonly isJoined: (sim: Simulation) => boolean;
  /** In place of "pass through each other". */
  readonly fate?: string;
}

const uses = (name: string) => (sim: Simulation) => sim.plugins.some((plugin) => plugin.name === name);
const named = (sim: Simulation, name: string) => sim.components.find((component) => component.name === name);
const never = (): boolean => false;

function areAllCellsBodies(sim: Simulation): boolean {
  const [cell, body] = [named(sim, 'Cell'), named(sim, 'RigidBody')];
  return !cell || (body ? sim.count(cell, without(body)) : sim.count(cell)) === 0;
}

function someCollide(method: Method): Meeting {
  const isJoined = (sim: Simulation): boolean => {
    const [own, collider] = [named(sim, METHODS[method][0]), named(sim, 'Collider')];
    return !own || !collider || sim.count(collider) === 0 || sim.count(own) === 0 || sim.count(own, collider) > 0;
  };
  return { pair: [method, 'contacts'], by: 'Collider', isJoined };
}

/** Every pair once. Any entity can sense and exchange a substance, so `fields` is a stranger only to a flow. */
export const MEETINGS: readonly Meeting[] = [
  { pair: ['cells', 'liquid'], by: 'suspension()', isJoined: uses('suspension') },
  { pair: ['cells', 'matrix'], by: 'RigidBody', isJoined: areAllCellsBodies },
  { pair: ['cells', 'solid'], by: 'gel()', isJoined: uses('gel') },
  someCollide('cells'),
  { pair: ['cells', 'fields'], by: 'Sensor', isJoined: () => true },
  { pair: ['liquid', 'matrix'], isJoined: never },
  { pair: ['liquid', 'solid'], isJoined: never },
  someCollide('liquid'),
  { pair: ['liquid', 'fields'], by: 'advection()', isJoined: uses('advection'), fate: 'the flow carries nothing' },
  { pair: ['matrix', 'solid'], isJoined: never },
  someCollide('matrix'),
  { pair: ['matrix', 'fields'], by: 'Sensor', isJoined: () => true },
  { pair: ['solid', 'contacts'], isJoined: never },
  { pair: ['solid', 'fields'], by: 'Sensor', isJoined: () => true },
  { pair: ['contacts', 'fields'], by: 'Sensor', isJoined: () => true },
];

function remedyOf({ pair: [first], by }: Meeting): string {
  if (!by) return 'Nothing couples the two, so keep them apart';
  if (by === 'gel()') return 'Use gel() in place of solid()';
  return by.endsWith('()') ? `Add sim.use(${by})` : `Give the ${METHODS[first][1]} the component ${by}`;
}

/** For the `check` of a plugin that moves entities. */
export function warnOfStrangers(sim: Simulation): void {
  for (const meeting of MEETINGS) {
    const { pair, isJoined, fate = 'they pass through each other' } = meeting;
    if (!pair.every((method) => uses(method)(sim)) || isJoined(sim)) continue;
    const [first, second] = pair.map((method) => METHODS[method][1]);
    sim.warn(`The ${first} and the ${second} share a space and do not interact: ${fate}. ${remedyOf(meeting)}.`);
  }
}
