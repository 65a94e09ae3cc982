// Contests for prey have one winner each, on any threads and on the GPU.

import { claims, component, engulfing, Killer, killing, neighbourSum, Phagocyte, Sphere } from 'cytoforge';
import { expect } from 'vitest';
import { simulation, valuesOf } from '../support/simulation.ts';
import { GPU, testOn } from '../support/targets.ts';

const total = (sim, part, field) => valuesOf(sim, part, field).reduce((a, b) => a + b, 0);
const Prey = component('Prey', {}, { requires: [Sphere] });
const Forager = component('Forager', { sought: { type: 'reference' }, won: { type: 'reference' }, rank: 0 });

for (const target of [{ threads: 1 }, { threads: 3 }, GPU]) {
  testOn(target)(`300 prey give exactly 300 meals and kills, with ${JSON.stringify(target)}`, async () => {
    const sim = await simulation({ ...target, dt: 0.1, space: { dimensions: 2 } });
    let killed = 0;
    sim.use(engulfing({ targets: [Prey] }));
    sim.use(killing({ targets: [Prey], kind: 'hit' }));
    sim.on('hit', ({ entity }) => killed++ >= 0 && sim.destroy(entity));
    const random = sim.random('places');
    const place = () => ({ x: random.uniform(0, 6), y: random.uniform(0, 6) });
    for (let k = 0; k < 300; k++) sim.spawn([Prey], place());
    for (let k = 0; k < 70; k++)
      sim.spawn([Phagocyte], { ...place(), radius: 2, engulfRate: 30, engulfTime: 0.1 * (k % 3) });
    for (let k = 0; k < 30; k++) sim.spawn([Killer], { ...place(), radius: 2, killRate: 30, killTime: 0.1 });
    await sim.run(4);
    expect([sim.count(Prey), total(sim, Killer, 'kills'), total(sim, Phagocyte, 'meals')]).toEqual([
      0,
      killed,
      300 - killed,
    ]);
    expect(killed).toBeGreaterThan(30);
    expect(total(sim, Phagocyte, 'ingested')).toBeCloseTo((300 - killed) * Math.PI * 0.25, 3);
  });
}

testOn(GPU)('kernels that choose their nearest prey eat each once, and alike on every backend', async () => {
  const seek = neighbourSum(
    { name: 'seek', over: [Forager, Sphere], among: [Prey], range: 9, combine: { sought: 'argmin' } },
    ({ r }) => ({ sought: r }),
  );
  async function mealsOn(target) {
    const sim = await simulation({ ...target, dt: 1, space: { dimensions: 2 } });
    sim.addSystem(seek);
    sim.use(claims({ over: [Forager], wants: 'sought', holds: 'won', kind: 'meal' }));
    const eat = ({ entity }) => {
      sim.destroy(sim.get(entity, 'won'));
      sim.set(entity, { rank: sim.get(entity, 'rank') + 1 });
    };
    sim.on('meal', eat, { uses: ['won', 'rank'] });
    const random = sim.random('places');
    for (let k = 0; k < 400; k++)
      sim.spawn(k % 4 ? [Prey] : [Forager, Sphere], { x: random.uniform(0, 6), y: random.uniform(0, 6) });
    await sim.run(12);
    expect([sim.count(Prey), total(sim, Forager, 'rank'), total(sim, Forager, 'sought')]).toEqual([0, 300, 0]);
    return valuesOf(sim, Forager, 'rank');
  }
  const meals = await mealsOn({});
  for (const target of [{ backend: 'js' }, { threads: 3 }, GPU]) expect(await mealsOn(target)).toEqual(meals);
});
