// What the overdamped integrators advance: positions at force over drag, and each field that declares a `rate`.

import { Drag } from '../../components/motion.ts';
import { type Component, component, type Simulation, type Term } from '../../src/engine.ts';

/** The working values that a scheme can keep for a coordinate, by the internal component that holds them. */
const WORK = {
  StepStart: ['stepStart'],
  Blend: ['blend'],
  LowerOrder: ['lower'],
  History: ['history'],
  Iterate: ['shift', 'residual'],
} as const;

export type Work = keyof typeof WORK;

/** The names of one coordinate's columns. */
export type Coordinate = Readonly<Record<'value' | 'rate' | (typeof WORK)[Work][number], string>>;

export type Fields = Record<string, number>;

export interface Coordinates {
  /** For a kernel's `params`. Positions move at rate / drag, and other coordinates at their rate. */
  readonly params: { readonly parts: readonly Coordinate[]; readonly isPosition: boolean };
  /** For a kernel's `over`: their holder, with these working values. */
  over(...work: Work[]): Term[];
}

function coordinates(holder: Component, pairs: readonly (readonly [value: string, rate: string])[]): Coordinates {
  const isPosition = holder === Drag;
  const named = (role: string, value: string): string =>
    isPosition ? `$${role}${value.toUpperCase()}` : `$${role} of ${value}`;
  const roles = Object.values(WORK).flat();
  const parts = pairs.map(([value, rate]) => ({
    ...{ value, rate },
    ...Object.fromEntries(roles.map((role) => [role, named(role, value)])),
  })) as Coordinate[];
  const storeOf = (work: Work): Component => {
    const fields = WORK[work].flatMap((role) => parts.map((part) => [part[role], { depth: part.value === 'z' }]));
    return component(isPosition ? `$${work}` : `$${work} of ${holder.name}`, Object.fromEntries(fields), {
      internal: true,
    });
  };
  return { params: { parts, isPosition }, over: (...work) => [holder, ...work.map(storeOf)] };
}

export const POSITIONS = coordinates(Drag, [
  ['x', 'fx'],
  ['y', 'fy'],
  ['z', 'fz'],
]);

/** The components of a model that declare rates. */
export function ratedIn(sim: Simulation): Component[] {
  return sim.components.filter(({ fields }) => fields.some(({ rate }) => rate));
}

export function coordinatesOf(holder: Component): Coordinates {
  return coordinates(
    holder,
    holder.fields.flatMap(({ name, rate }) => (rate ? [[name, rate] as const] : [])),
  );
}
