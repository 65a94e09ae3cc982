// Some fields, such as `type` and `vitality`, normally change through an event, which also swaps components. If a rule
// assigns to one directly, this finds the entities concerned, so that the event can be raised for them.

import { type Entity, reduction, type Simulation, type System, type Term } from '../../src/engine.ts';

/** A set of entities, and the value that the field has for all of them unless it has been assigned. */
export interface Expectation {
  readonly over: readonly Term[];
  readonly value: number;
}

/** A system of the events phase that visits each entity whose field is not as expected. */
export function assignmentWatch(
  name: string,
  field: string,
  expectations: readonly Expectation[],
  visit: (entity: Entity, assigned: number) => void,
): System {
  const kernels = expectations.map(({ over, value }) =>
    reduction({ name, over, params: { field, value }, combine: { off: 'max' } }, (entity, p) => ({
      off: Math.abs(entity[p.field] - p.value),
    })),
  );
  let version = -1;
  async function search(sim: Simulation): Promise<void> {
    for (const [k, { over, value }] of expectations.entries()) {
      if (!((await sim.reduce(kernels[k])).off > 0)) continue;
      await sim.sync([field]);
      for (const entity of sim.query(...over))
        if (sim.get(entity, field) !== value) visit(entity, sim.get(entity, field));
    }
  }
  return {
    name,
    phase: 'events',
    derived: true,
    uses: [],
    run(sim) {
      if (sim.workspace.version(field) === version) return undefined;
      version = sim.workspace.version(field);
      return search(sim);
    },
  };
}
