// One entity becomes two: the daughters' lineage, their shares of the mother's amounts, and the hooks that see all three.

import type { Field } from './component.ts';
import type { Entities, Entity } from './entities.ts';
import { InputError } from './errors.ts';
import type { Hooks } from './hooks.ts';
import type { Division } from './lifecycle.ts';
import type { Random, Streams } from './random.ts';
import type { Values } from './values.ts';

/** A component with these fields has a lineage, as Cell and Agent do. */
export const LINEAGE_FIELDS = ['parent', 'generation', 'born'] as const;

export function hasLineage({ fields }: { readonly fields: readonly Field[] }): boolean {
  return LINEAGE_FIELDS.every((wanted) => fields.some(({ name }) => name === wanted));
}

/** The first daughter's share. The second gets the rest. */
function shareOf({ name, type, division }: Field, total: number, random: () => Random): number {
  if (division === 'halved')
    return type === 'int' && total % 2 !== 0 ? (total + (random().uniform() < 0.5 ? 1 : -1)) / 2 : total / 2;
  if (Number.isSafeInteger(total) && total >= 0) return random().binomial(total, 0.5);
  throw new InputError(
    `"${name}" is shared binomially at a division, so it must be a count; it is ${total}. Give it division: 'halved'.`,
  );
}

export class Divisions {
  /** While hooks run: the fields that they have set, for each daughter. */
  readonly #written = new Map<Entity, string[]>();

  constructor(
    private readonly entities: Entities,
    private readonly hooks: Hooks,
    private readonly streams: Streams,
  ) {}

  noteSet(entity: Entity, field: string): void {
    if (this.#written.size > 0) this.#written.get(entity)?.push(field);
  }

  /** Makes the daughters and calls the hooks. The caller then destroys the mother. */
  divide(mother: Entity, values: readonly [Values, Values], time: number): [Entity, Entity] {
    const { lifecycle, scope, divisions } = this.hooks;
    lifecycle.check.entity(mother);
    if (!Array.isArray(values) || values.length !== 2)
      throw new InputError(
        "sim.divide() takes both daughters' values, as in sim.divide(mother, [{ x: -1 }, { x: 1 }]).",
      );
    if (lifecycle.isDoomed(mother))
      throw new InputError('An entity that has been destroyed or has divided cannot divide. Ask sim.isDoomed() first.');
    const kinds = lifecycle.intendedKinds(mother);
    const inherited = this.#inheritance(mother, time);
    const daughters = inherited.map((own, k) =>
      lifecycle.clone(mother, { ...own, ...values[k] }, { time, cause: 'division' }),
    ) as [Entity, Entity];
    const called = divisions.all.filter(({ kind }) => kinds.includes(kind));
    if (called.length === 0) return daughters;
    lifecycle.applyChanges();
    for (const daughter of daughters) this.#written.set(daughter, []);
    try {
      for (const hook of called) scope.call<Division>(hook, { mother, daughters, time });
      // The hooks of the daughters' components, such as growth's, then leave those fields as they are.
      for (const daughter of daughters) lifecycle.noteGiven(daughter, this.#written.get(daughter) as string[]);
    } finally {
      for (const daughter of daughters) this.#written.delete(daughter);
    }
    return daughters;
  }

  #inheritance(mother: Entity, time: number): [Values, Values] {
    const { storage } = this.entities;
    const read = (name: string): number => storage.read(storage.column(name), mother);
    const random = (): Random => this.streams.of('partition', mother);
    const [first, second]: Values[] = [{}, {}];
    const shared: Field[] = [];
    for (const { definition } of this.hooks.lifecycle.intendedKinds(mother)) {
      if (!definition) continue;
      if (hasLineage(definition)) {
        const lineage = { parent: read('id'), generation: read('generation') + 1, born: time };
        for (const daughter of [first, second]) Object.assign(daughter, lineage);
      }
      for (const field of definition.fields) if ((field.division ?? 'copied') !== 'copied') shared.push(field);
    }
    // In order of name, so that the draws do not depend on which component came into use first.
    for (const field of shared.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const total = read(field.name);
      first[field.name] = shareOf(field, total, random);
      second[field.name] = total - (first[field.name] as number);
    }
    return [first, second];
  }
}
