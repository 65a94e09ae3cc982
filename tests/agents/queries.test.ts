import { component, nearestImage, Position, Sphere, without } from 'cytoforge';
import { expect, test } from 'vitest';
import { simulation } from '../support/simulation.ts';

const Prey = component('Prey');

/** Each gives the k-th point, from uniform numbers. */
const LAYOUTS = {
  even: (u) => [7.3 * u(), 5.1 * u(), 3.7 * u()],
  'a lattice with ties': (_, k) => [k % 7, Math.floor(k / 7) % 5, Math.floor(k / 35) % 3],
  'a clump and far outliers': (u, k) => [u(), u(), u()].map((part) => (k % 50 === 7 ? 1e7 * (part - 0.5) : 0.3 * part)),
  'a line with coincident points': (_, k) => [Math.floor(k / 20), 2, 0],
};

for (const [layout, place] of Object.entries(LAYOUTS)) {
  test.each([
    [2, false],
    [2, true],
    [3, false],
    [3, true],
  ])(`queries match brute force for ${layout}, in %dD, periodic: %s`, async (dimensions, isPeriodic) => {
    const sim = await simulation({
      space: { dimensions, ...(isPeriodic && { x: { periodic: [-1, 6.3] }, y: { periodic: [0, 5.1] } }) },
    });
    const random = sim.random('points');
    const at = (k) => place(() => random.uniform(), k).map((part, axis) => (axis < dimensions ? part : 0));
    for (let k = 0; k < 200; k++) {
      const [x, y, z] = at(k);
      sim.spawn(k % 3 ? [Sphere, Prey] : [Sphere], { x, y, z, radius: random.uniform(0.02, 0.7) });
    }
    for (let round = 0; round < 24; round++) {
      const all = [...sim.query(Sphere)];
      const from = round % 2 ? all[round * 5] : at(round).map((part) => part * (round % 6 ? 1 : -9));
      const point = round % 2 ? ['x', 'y', 'z'].map((axis) => sim.get(from, axis)) : from;
      const squared = (other) =>
        ['x', 'y', 'z'].reduce(
          (sum, axis, k) => sum + nearestImage(sim.get(other, axis) - point[k], sim.space[axis].period) ** 2,
          0,
        );
      const over = round % 4 < 2 ? [Prey, Sphere] : [Sphere, without(Prey)];
      const others = [...sim.query(...over)].filter((other) => other !== from);
      const [range, count] = [[0.05, 1, 2.2, 40][round % 4], [1, 3, 40, 500, 7][round % 5]];
      const inRange = others.filter((other) => squared(other) < range ** 2);
      const own = round % 2 ? sim.get(from, 'radius') : 0;
      const byDistance = (list) => list.toSorted((a, b) => squared(a) - squared(b)).slice(0, count);
      expect(sim.neighbours(from, over, range)).toEqual(inRange);
      expect(sim.neighbours(from, over, { field: 'radius', times: 1.3 })).toEqual(
        others.filter((other) => squared(other) < (1.3 * (own + sim.get(other, 'radius'))) ** 2),
      );
      expect(sim.nearest(from, over, { count })).toEqual(byDistance(others));
      const where = (other) => other % 2 === 0 && sim.neighbours(other, over, 0.1).length >= 0;
      expect(sim.nearest(from, over, { count, within: range, where })).toEqual(byDistance(inRange.filter(where)));
      if (round % 3 === 0) sim.destroy(all[round]);
      else if (round % 3 === 1) sim.set(all[round + 1], { x: point[0] + 0.01, y: point[1] });
      else sim.set(all[round], { radius: 3 });
    }
  });
}

test('a query of nothing finds nothing, and a wrong one says what to do', async () => {
  const sim = await simulation();
  expect([sim.nearest({ x: 1 }, [Prey]), sim.neighbours([0, 0], [Prey], 1)]).toEqual([[], []]);
  expect(() => sim.neighbours(sim.spawn([Prey]), [Prey], 1)).toThrow(/Give it Position/);
  expect(() => sim.neighbours(sim.spawn([Position]), [Sphere], { field: 'radius', times: 1 })).toThrow(
    /Give it Sphere/,
  );
  expect(() => sim.neighbours([0, 0], [Prey], -1)).toThrow(/range/);
  expect(() => sim.nearest([0, 0], [Prey], { k: 3 })).toThrow(/count/);
});
