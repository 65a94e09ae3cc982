// The neighbours and force phases may run several times in a step, and only forces are meant to last from them.

import { type Rule, rule, type Sum } from '../kernel/kernel.ts';
import { component, type Term } from './component.ts';
import { type Entry, FORCE_FIELDS } from './system-entry.ts';

/** Kernels that go round a model's own kernel of those phases. */
export interface Repeatable {
  /** At the start of each evaluation after the first. */
  readonly undo?: Rule;
  readonly before: Rule;
  readonly after?: Rule;
}

/**
 * A kernel that adds to a field of its own, as with `age += dt`, would do so at each evaluation. So what it added is
 * noted, and taken back before the next. An output of a force sum that nothing else writes, such as a torque, is
 * cleared instead, as the forces are.
 */
export function makeRepeatable(entry: Entry, all: readonly Entry[]): Repeatable | undefined {
  const { traits, name } = entry;
  const fields = traits?.carried.filter((field) => !traits.rates.includes(field)) ?? [];
  if (!traits || entry.isMechanical || fields.length === 0) return undefined;
  const kernel = entry.system as Rule | Sum;
  const isShared = all.some((other) => other !== entry && other.traits?.writes.some((field) => fields.includes(field)));
  if (kernel.shape === 'sum' && traits.rates.length > 0 && !traits.readsDt && !isShared) {
    const before = rule({ name, over: kernel.over as Term[], params: { fields } }, (entity, p) => {
      for (const field of p.fields) entity[field] = 0;
    });
    return { before };
  }
  const pairs = fields.map((field) => [field, `change of ${field} by ${name}`]);
  const defaults = Object.fromEntries(pairs.map(([, change]) => [change, 0]));
  const Changes = component(`changes of ${fields.join(', ')} by ${name}`, defaults, { internal: true });
  const options = { name, over: [...kernel.over, Changes] as Term[], params: { pairs } };
  return {
    undo: rule(options, (entity, p) => {
      for (const [field, change] of p.pairs) entity[field] -= entity[change];
    }),
    before: rule(options, (entity, p) => {
      for (const [field, change] of p.pairs) entity[change] = entity[field];
    }),
    after: rule(options, (entity, p) => {
      for (const [field, change] of p.pairs) entity[change] = entity[field] - entity[change];
    }),
  };
}

/** The warning for a kernel that sets a force outright, after other systems have added to it. */
export function overwriteWarning(forcePhase: readonly Entry[]): string | undefined {
  for (const [k, { name, traits, system, isMechanical }] of forcePhase.entries()) {
    const field = traits?.rates.find((rate) => !traits.reads.has(rate));
    const mayHaveAdded = (other: Entry): boolean =>
      other.traits ? other.traits.rates.includes(field as string) : FORCE_FIELDS.includes(field as string);
    if (!field || isMechanical || !forcePhase.slice(0, k).some(mayHaveAdded)) continue;
    const remedy = (system as Rule | Sum).shape === 'sum' ? 'Give it accumulate: true' : 'Add to it with +=';
    return `"${name}" overwrites "${field}", which erases what the systems before it have added. ${remedy}.`;
  }
  return undefined;
}

export function strayForceWarning({ name, placedIn }: Entry, field: string, fate: string): string {
  return `"${name}" sets "${field}" in the ${placedIn} phase, where ${fate}. Add the system with { phase: 'force' }.`;
}
