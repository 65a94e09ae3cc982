import {
  Agent,
  Cell,
  Cycle,
  cellDeath,
  cells,
  cellTypes,
  component,
  Growth,
  growth,
  lifeCycle,
  livingLineage,
  Position,
  phasedCycle,
  trackLineage,
  waiting,
} from 'cytoforge';
import { expect, test } from 'vitest';
import { simulation, valuesOf } from '../support/simulation.ts';
import { GPU, testOn } from '../support/targets.ts';

const total = (values) => values.reduce((a, b) => a + b, 0);
const Amounts = component('Amounts', {
  copies: { type: 'int', division: 'binomial' },
  plasmids: { type: 'int', division: 'halved' },
  protein: { division: 'halved' },
  level: 0,
});

for (const target of [{ backend: 'wasm' }, GPU]) {
  testOn(target)(
    `a hook sees the mother and both daughters, and amounts are conserved, on ${target.backend}`,
    async () => {
      const sim = await simulation({ ...target, space: { dimensions: 2 } });
      sim.use(cells({ cycle: waiting.fixed(0.3) }));
      sim.use(growth());
      const seen = [];
      sim.onDivision(Amounts, ({ mother, daughters, time }) => {
        seen.push([
          time,
          ...daughters.map(
            (daughter) => sim.has(daughter, Cell) && sim.get(daughter, 'parent') - sim.get(mother, 'id'),
          ),
        ]);
        sim.set(daughters[0], { radius: 0.25 * sim.get(mother, 'radius') });
      });
      sim.spawn([Cell, Amounts, Growth], { copies: 1001, plasmids: 7, protein: 3, level: 5, growthRate: 0 });
      await sim.run(0.4);
      expect(seen).toEqual([[0.3, 0, 0]]);
      expect(valuesOf(sim, Cell, 'radius')).toEqual([expect.closeTo(0.125, 6), expect.closeTo(0.5 / Math.SQRT2, 6)]);
      await sim.run(0.3);
      expect(valuesOf(sim, Amounts, 'plasmids').sort()).toEqual([1, 2, 2, 2]);
      expect(['copies', 'protein', 'level'].map((name) => total(valuesOf(sim, Amounts, name)))).toEqual([1001, 3, 20]);
    },
  );
}

test.each([
  [5, 0.5],
  [47, 0.5],
  [1000, 0.013],
  [2e9, 0.5],
])('binomial draws of %d at %d have the right mean and variance', async (n, p) => {
  const random = (await simulation()).random('draws');
  const scores = Array.from({ length: 3000 }, () => (random.binomial(n, p) - n * p) / Math.sqrt(n * p * (1 - p)));
  expect(Math.abs(total(scores) / 3000)).toBeLessThan(4 / Math.sqrt(3000));
  expect(Math.abs(total(scores.map((z) => z * z)) / 3000 - 1)).toBeLessThan(4 * Math.sqrt(2 / 3000));
});

test('agents that are no cells have types, cycles, deaths and a lineage, beside cells', async () => {
  const Rod = component('Rod', { span: { default: 4, division: 'halved' } }, { requires: [Agent, Position] });
  const types = cellTypes({ busy: { components: [Cycle], span: 8 }, idle: {} }, { of: Rod });
  const sim = await simulation({ space: { dimensions: 2 } });
  sim.use(cells({ cycle: waiting.fixed(1.5) }));
  sim.use(lifeCycle({ of: Rod, types, divide: (mother) => sim.divide(mother, [{ y: 1 }, { y: -1 }]) }));
  sim.use(phasedCycle({ G1: waiting.fixed(0.9) }));
  sim.use(cellDeath({ apoptosisTime: 0.5 }));
  const ended = [];
  trackLineage(sim, ({ id, generation, fate }) => ended.push([id, generation, fate].join()));
  types.spawn(sim, 'busy');
  sim.schedule('apoptosis', 0.5, { entity: types.spawn(sim, 'idle') });
  sim.spawn([Cell], { x: 9 });
  await sim.run(2);
  expect(ended).toEqual(['0,0,divided', '1,0,apoptosis', '2,0,divided', '3,1,divided', '4,1,divided']);
  expect([...livingLineage(sim)].map(({ parent }) => parent)).toEqual([2, 2, 3, 3, 4, 4]);
  expect([valuesOf(sim, Rod, 'span'), valuesOf(sim, Rod, 'founder'), sim.warnings]).toEqual([
    [2, 2, 2, 2],
    [0, 0, 0, 0],
    [],
  ]);
  sim.schedule('division', 2.1, { entity: sim.spawn([Position]) });
  await expect(sim.run(1)).rejects.toThrow(/told to divide/);
});

test.each(['a plugin', 'a function'])(
  'a rewind to before %s had set the step finds that step again',
  async (source) => {
    const sim = await simulation();
    if (source === 'a plugin') sim.use(cells({ cycle: waiting.fixed(0.2) }));
    else sim.suggestStep(() => 0.07);
    sim.spawn([Cell]);
    await sim.run(0);
    const [snapshot, ends] = [await sim.snapshot(), []];
    for (const _ of [0, 1]) {
      await sim.run(0.3);
      ends.push([sim.dt, sim.stateHash()]);
      sim.restore(snapshot);
    }
    expect(ends[1]).toEqual(ends[0]);
  },
);
