// How a kernel raises an event. It cannot call sim.schedule, so it writes a mark to a private field of each entity
// whose event is due: the time since that event happened. A plain system then collects the marked entities and
// schedules their events. This file also has the helpers on query terms that behaviours share.

import { Dying } from '../../components/cell.ts';
import {
  type Component,
  component,
  type Entity,
  type FieldsOf,
  InputError,
  type LifeEvent,
  reduction,
  type rule,
  type Simulation,
  type Step,
  type Term,
  type Uses,
  type View,
  without,
} from '../../src/engine.ts';

/** The mark of an entity that has no event due. */
export const NOT_DUE = -1;

/**
 * Makes an internal component for one behaviour's working values. Also gives each column's name, which includes `owner`
 * to keep it unique.
 */
export function privateFields<K extends string>(
  owner: string,
  defaults: Record<K, number>,
): [Component<never>, Record<K, string>] {
  const entries = Object.entries<number>(defaults);
  const fields = Object.fromEntries(entries.map(([key, value]) => [`${key} of ${owner}`, value]));
  const names = Object.fromEntries(entries.map(([key]) => [key, `${key} of ${owner}`])) as Record<K, string>;
  return [component(`state of ${owner}`, fields, { internal: true }) as Component<never>, names];
}

/** Adds without(Dying) to query terms, unless they list Dying. */
export function alive(over: readonly Term[]): Term[] {
  if (!Array.isArray(over) || !over.some((term) => term?.fields))
    throw new InputError('"over" must list the components of the entities concerned, as in over: [Cell].');
  return over.includes(Dying) ? [...over] : [...over, without(Dying)];
}

export function matches(sim: Simulation, entity: Entity, over: readonly Term[]): boolean {
  return over.every((term) => ('without' in term ? !sim.has(entity, term.without) : sim.has(entity, term)));
}

/** Calls a hook whenever an entity gains one of the components among the terms. */
export function onMatching(sim: Simulation, over: readonly Term[], hook: (event: LifeEvent) => void): void {
  for (const term of over) if ('fields' in term) sim.onAdd(term, hook, { uses: 'entity' });
}

/** Makes a function that visits each marked entity with the time of its event. `uses` is what the visit needs. */
export function markCollector(
  sim: Simulation,
  over: readonly Term[],
  holder: Component,
  mark: string,
  uses: Uses = [],
): (visit: (entity: Entity, time: number) => void) => Promise<void> {
  const oldest = reduction(
    { name: mark, over: [...over, holder], params: { mark }, combine: { ago: 'max' } },
    (entity, p) => ({ ago: entity[p.mark] }),
  );
  return async (visit) => {
    if (!((await sim.reduce(oldest)).ago >= 0)) return;
    await sim.sync([mark, ...uses]);
    const [ago, members] = [sim.columns(holder)[mark], sim.query(...over)];
    for (let k = 0; k < members.length; k++) {
      if (ago[members[k]] >= 0) visit(members[k], Math.max(sim.time - ago[members[k]], 0));
    }
  };
}

export function fieldNames(over: readonly Term[]): string[] {
  return over.flatMap((term) =>
    'fields' in term ? [...term.fields.map(({ name }) => name), ...fieldNames(term.requires)] : [],
  );
}

/**
 * Throws unless `eventResolution` is a multiple of `every`. Otherwise other events could be handled before this system
 * has found its own earlier ones.
 */
export function checkPeriod({ eventResolution }: Simulation, name: string, every: number | undefined): void {
  if (every === undefined) return;
  const periods = eventResolution / every;
  if (periods > 0.5 && Math.abs(periods - Math.round(periods)) < 1e-9) return;
  throw new InputError(
    `"${name}" runs every ${every}, so sim.eventResolution must be a multiple of that; it is ${eventResolution}. ` +
      'Set it, or remove "every".',
  );
}

type StepOf<G extends readonly Component[]> = Parameters<Parameters<typeof rule<[], object, never, [], G>>[1]>[2];

/** A kernel of one entity's state. */
export type StateFormula<T extends readonly Term[], P, V, G extends readonly Component[] = []> = (
  entity: Readonly<View<FieldsOf<T>>>,
  params: P,
  step: Step & Pick<StepOf<G>, 'target' | 'offset'>,
) => V;
