import { checkChoice, InputError, unknownName } from './errors.ts';
import { inTurn, type Origin } from './stages.ts';

/** The phases of a tick, in order. The clock advances after `integration`. */
export const PHASES = [
  'neighbours',
  'force',
  'step',
  'correction',
  'degradation',
  'integration',
  'behaviour',
  'events',
  'observation',
] as const;

export type Phase = (typeof PHASES)[number];

export interface Placement {
  /** By default that of the system named in `before` or `after`, or else `behaviour`. */
  phase?: Phase;
  before?: string | readonly string[];
  after?: string | readonly string[];
  /** It takes its turn after the others of its phase, even those added later, as one that reads the total force must. */
  last?: boolean;
}

export interface Placed extends Placement {
  readonly name: string;
  readonly origin: Origin;
}

export function namesIn(names: string | readonly string[] | undefined): readonly string[] {
  return typeof names === 'string' ? [names] : (names ?? []);
}

function circle(path: readonly Placed[], repeated: Placed): InputError {
  const names = [...path.slice(path.indexOf(repeated)), repeated].map(({ name }) => `"${name}"`);
  return new InputError(`Systems are ordered in a cycle: ${names.join(', ')}. Remove one "before" or "after".`);
}

/** Sorts systems into phases. Within one they take their turns, unless `before` or `after` says otherwise. */
export function orderSystems<S extends Placed>(systems: readonly S[]): Record<Phase, S[]> {
  const byName = new Map(systems.map((system) => [system.name, system]));
  const find = (name: string, from: S): S => {
    const found = byName.get(name);
    if (!found) throw unknownName(`system (named in the order of "${from.name}")`, name, byName.keys());
    return found;
  };
  const phaseOf = (system: S, path: readonly S[] = []): Phase => {
    if (system.phase !== undefined) return checkChoice('phase', system.phase, PHASES);
    const [anchor] = [...namesIn(system.after), ...namesIn(system.before)];
    if (anchor === undefined || path.includes(system)) return 'behaviour';
    return phaseOf(find(anchor, system), [...path, system]);
  };

  const earlier = new Map<S, S[]>(systems.map((system) => [system, []]));
  const constrain = (first: S, second: S): void => {
    const gap = PHASES.indexOf(phaseOf(second)) - PHASES.indexOf(phaseOf(first));
    if (gap === 0) earlier.get(second)?.push(first);
    if (gap >= 0) return;
    throw new InputError(
      `System "${first.name}" (phase ${phaseOf(first)}) cannot run before "${second.name}" (phase ${phaseOf(second)}), ` +
        `since phases run in the order ${PHASES.join(', ')}. Change its phase or its order.`,
    );
  };
  const turns = PHASES.flatMap((phase) =>
    inTurn(systems.filter((system) => phaseOf(system) === phase)).sort(
      (a, b) => Number(a.last ?? 0) - Number(b.last ?? 0),
    ),
  );
  for (const system of turns) {
    for (const name of namesIn(system.after)) constrain(find(name, system), system);
    for (const name of namesIn(system.before)) constrain(system, find(name, system));
  }

  const ordered = Object.fromEntries(PHASES.map((phase) => [phase, [] as S[]])) as Record<Phase, S[]>;
  const place = (system: S, path: readonly S[]): void => {
    if (path.includes(system)) throw circle(path, system);
    const phase = ordered[phaseOf(system)];
    if (phase.includes(system)) return;
    for (const first of earlier.get(system) ?? []) place(first, [...path, system]);
    phase.push(system);
  };
  for (const system of turns) place(system, []);
  return ordered;
}
