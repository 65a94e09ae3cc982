import {
  Attachment,
  attachments,
  Cell,
  cellDeath,
  cells,
  cellTypes,
  claims,
  component,
  Dying,
  Fusing,
  fusion,
  honeycomb,
  Killer,
  killing,
  Sphere,
  Sticky,
} from 'cytoforge';
import { expect, test } from 'vitest';
import { rods } from '../../systems/shapes/index.ts';
import { simulation, valuesOf } from '../support/simulation.ts';

const total = (sim, part, field) => valuesOf(sim, part, field).reduce((a, b) => a + b, 0);
const Prey = component('Prey', {}, { requires: [Sphere] });
const Forager = component('Forager', { sought: { type: 'reference' }, won: { type: 'reference' }, rank: 0 });

test('one of many gets a target, by priority and else evenly, and keeps it until it lets go', async () => {
  const sim = await simulation({ dt: 1 });
  sim.use(claims({ over: [Forager], wants: 'sought', holds: 'won', priority: 'rank' }));
  const groups = Array.from({ length: 400 }, () => sim.spawn([Prey])).map((sought) =>
    [0, 1, 1].map((rank) => sim.spawn([Forager], { sought, rank })),
  );
  const winners = () => groups.map((group) => group.flatMap((asker, k) => (sim.get(asker, 'won') ? [k] : [])).join());
  await sim.step();
  const first = winners();
  expect(new Set(first)).toEqual(new Set(['1', '2']));
  expect(Math.abs(first.filter((k) => k === '1').length - 200)).toBeLessThan(40);
  for (const [low] of groups) sim.set(low, { rank: 9 });
  sim.destroy(groups[0].splice(+first[0], 1)[0]);
  await sim.step();
  expect(winners()).toEqual(['0', ...first.slice(1)]);
  expect(() => claims({ over: [Forager], wants: 'rank', holds: 'won' })).toThrow(/reference/);
});

test('the time to a kill is exponential plus the handling time, and a victim that gets away lives', async () => {
  const sim = await simulation({ dt: 0.01, space: { dimensions: 2 } });
  sim.use(killing({ targets: [Prey], kind: 'hit' }));
  sim.on('hit', ({ entity }) => sim.destroy(entity));
  for (let k = 0; k < 500; k++) sim.spawn([Killer], { x: 9 * k, killRate: 2.3, killTime: 0.3 });
  const prey = Array.from({ length: 500 }, (_, k) => sim.spawn([Prey], { x: 9 * k + 1 }));
  await sim.run(0.7);
  expect(Math.abs(sim.count(Prey) / 500 - Math.exp(-2.3 * 0.4))).toBeLessThan(0.07);
  const left = prey.filter((one) => !sim.isDoomed(one));
  for (const one of left) sim.set(one, { y: 3 });
  await sim.run(0.35);
  expect([sim.count(Prey), total(sim, Killer, 'victim')]).toEqual([left.length, 0]);
});

test.each([2, 3])('fusion keeps volume, nuclei, amounts and the centre of volume in %dD', async (dimensions) => {
  const Stores = component('Stores', { fat: { division: 'halved' } });
  const sim = await simulation({ dt: 0.1, space: { dimensions, x: { periodic: [0, 20] } } });
  sim.use(fusion({ reach: 3 }));
  const starts = [
    [19.6, 0.4],
    [0.3, 0.5],
    [0.9, 0.7],
    [19.1, 0.3],
  ];
  for (const [x, radius] of starts) sim.spawn([Fusing, Stores], { x, radius, fat: radius, fusionRate: 50 });
  await sim.run(1);
  const volume = starts.reduce((sum, [, radius]) => sum + radius ** dimensions, 0);
  const centre = starts.reduce((sum, [x, radius]) => sum + (x > 10 ? x - 20 : x) * radius ** dimensions, 0) / volume;
  expect(valuesOf(sim, Fusing, 'nuclei')).toEqual([4]);
  expect([total(sim, Fusing, 'radius') ** dimensions, total(sim, Stores, 'fat'), total(sim, Fusing, 'x') % 20]).toEqual(
    [volume, 1.9, centre].map((value) => expect.closeTo(value, 10)),
  );
});

test('attachments join only the listed pairs of types, each by its own spring, and can end at death', async () => {
  const sticky = { components: [Sticky], attachRate: 40 };
  const types = cellTypes({ a: sticky, b: sticky, c: sticky });
  const sim = await simulation({ space: { dimensions: 2 } });
  sim.use(attachments({ stiffness: 1, between: [['b', 'a'], { types: ['c', 'c'], stiffness: 2 }], endAtDeath: true }));
  sim.use(cells({ types }));
  sim.use(cellDeath());
  const random = sim.random('types');
  for (const point of honeycomb(4)) sim.spawn([Cell], { ...point, type: Math.floor(random.uniform(0, 3)) });
  const kinds = () =>
    new Set(
      Array.from(sim.query(Attachment), (bond) =>
        [
          ...['bondA', 'bondB'].map((end) => sim.get(sim.get(bond, end), 'type')).sort(),
          sim.get(bond, 'bondStiffness'),
        ].join(),
      ),
    );
  await sim.run(0.5);
  expect(kinds()).toEqual(new Set(['0,1,1', '2,2,2']));
  for (const entity of sim.query(types.tag.a)) sim.schedule('apoptosis', 0.6, { entity });
  await sim.run(0.3);
  expect([kinds(), sim.count(Dying)]).toEqual([new Set(['2,2,2']), sim.count(types.tag.a)]);
});

test('a rod kills the rod that its tip touches, and not one that is nearer but apart', async () => {
  const sim = await simulation({ space: { dimensions: 2 } });
  sim.use(cells({ shape: rods({ width: 1, length: 6 }) }));
  sim.use(killing({ targets: [Prey] }));
  sim.spawn([Cell, Killer], { axisX: 1, killRate: 1e6 });
  sim.spawn([Cell, Prey], { axisX: 1, x: 5.8 });
  const beside = sim.spawn([Cell, Prey], { axisX: 1, y: 1.6 });
  await sim.run(5 * sim.dt);
  expect([...sim.query(Prey)]).toEqual([beside]);
});
