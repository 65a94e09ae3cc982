import {
  Cell,
  Cycle,
  cellDeath,
  cells,
  cellTypes,
  component,
  fields,
  Motility,
  motility,
  phasedCycle,
  substance,
  waiting,
} from 'cytoforge';
import { behaviourRules } from 'cytoforge/kits/physicell';
import { expect, test } from 'vitest';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';

const hill = (x) => x / (1 + x);
const Dose = component('Dose', { dose: 2, response: 1 });

async function sheet(count, table, ...plugins) {
  const sim = await simulation({ space: { dimensions: 2 }, dt: 0.05 });
  sim.use(cells({ types: cellTypes({ tumour: { components: [Dose] }, other: { components: [Dose] } }) }));
  for (const plugin of [...plugins, behaviourRules({ table })]) sim.use(plugin);
  const tumour = sim.categories.type.findIndex(({ name }) => name === 'tumour');
  for (let k = 0; k < count; k++) sim.spawn([Cell], { x: 9 * (k % 50), y: 9 * Math.floor(k / 50), type: tumour });
  return sim;
}

test("rules set a field from each cell's own base, by substances, contacts and other fields", async () => {
  const oxygen = substance('oxygen', { diffusion: 0, initial: 6 });
  const table = [
    'tumour, oxygen, increases, custom:response, 5, 4, 2, 0',
    'tumour, dose, decreases, custom:response, 0.5, 1, 3, 0',
    'all, contact with other, decreases, migration speed, 0, 2, 1, 0',
  ].join('\n');
  const sim = await sheet(
    0,
    table,
    motility(),
    fields({ substances: [oxygen], spacing: 5, x: [-10, 10], y: [-10, 10] }),
  );
  for (const [x, type, response] of [
    [0, 1, 1],
    [1, 0, 1],
    [7, 1, 3],
  ])
    sim.spawn([Cell, Motility], { x, type, response, motileSpeed: 0.03 });
  await sim.run(0.2);
  const expected = (base) => {
    const raised = base + (5 - base) * hill(2.25);
    return raised + (0.5 - raised) * hill(8);
  };
  expect(farthest(valuesOf(sim, Dose, 'response'), [expected(1), 1, expected(3)])).toBeLessThan(1e-12);
  expect(farthest(valuesOf(sim, Motility, 'motileSpeed'), [0.02, 0.03, 0.03])).toBeLessThan(1e-12);
  expect(sim.warnings).toEqual([]);
});

test.each([
  [
    'apoptosis',
    'tumour,dose,increases,apoptosis,0.8,2,4,0',
    () => [cellDeath()],
    (sim) => valuesOf(sim, Cell, 'id').filter((id) => sim.get(sim.find(id), 'vitality') === 0).length,
  ],
  [
    'transformation',
    'tumour,dose,decreases,transform to other,0.8,0,2,4,0',
    () => [],
    (sim) => valuesOf(sim, Cell, 'type').filter((type) => type === 1).length,
  ],
  [
    'division',
    'tumour,dose,increases,cycle entry,0.8,2,4,0',
    () => [],
    (sim) => valuesOf(sim, Cell, 'generation').filter((generation) => generation === 0).length,
  ],
])('a rule gives the rate of %s', async (_, table, plugins, untouched) => {
  const sim = await sheet(1500, table, ...plugins());
  await sim.run(1);
  // The rate is 0.4. This is four standard errors.
  expect(Math.abs(untouched(sim) / 1500 - Math.exp(-0.4))).toBeLessThan(0.049);
});

test('in a phased cycle, cycle entry takes the place of the first phase', async () => {
  const sim = await sheet(
    0,
    'tumour,dose,increases,cycle entry,0.8,2,4,0',
    phasedCycle({ G1: waiting.fixed(0.3), S: waiting.fixed(50) }),
  );
  for (let k = 0; k < 1500; k++) sim.spawn([Cell, Cycle], { x: 3 * k, type: 1 });
  await sim.run(1);
  expect(
    Math.abs(valuesOf(sim, Cycle, 'phase').filter((phase) => phase === 0).length / 1500 - Math.exp(-0.4)),
  ).toBeLessThan(0.049);
});

test('a rule that cannot act is refused by its line', async () => {
  await expect(sheet(0, '\ntumour,dos,increases,response,1,1,1,0')).rejects.toThrow(/line 2: .*Did you mean "dose"/);
  await expect(sheet(0, 'tumour,dose,decreases,apoptosis,0,1,1,0')).rejects.toThrow(/starts from 0/);
  await expect(sheet(0, 'tumour,dose,increases,migration speed,1,1,1,0')).rejects.toThrow(
    /no behaviour "migration speed"/,
  );
});
