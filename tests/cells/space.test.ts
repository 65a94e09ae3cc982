import { Cell, Drag, waiting } from 'cytoforge';
import { describe, expect } from 'vitest';
import { coordinates, population } from '../support/cells.ts';
import { farthest, valuesOf } from '../support/simulation.ts';
import { TARGETS, testOn } from '../support/targets.ts';

describe.each(TARGETS)('on $backend $precision', (target) => {
  const test = testOn(target);

  test('a cell rests one radius from a wall', async () => {
    const sim = await population(
      [[0.1, 4.9]],
      {},
      { ...target, space: { x: { walls: [0, 5] }, y: { walls: [0, 5] } } },
    );
    await sim.run(5);
    expect(farthest(coordinates(sim), [0.5, 4.5, 0])).toBeLessThan(1e-4);
  });

  test('cells push across a periodic edge, and wrap', async () => {
    const sim = await population([[3.7], [3.9]], {}, { ...target, space: { x: { periodic: [-1, 4] } } });
    await sim.run(5);
    expect(farthest(valuesOf(sim, Cell, 'x'), [3.3, -0.7])).toBeLessThan(1e-4);
  });

  test('a crowd stays within its box', async () => {
    const space = { dimensions: 2, x: { walls: [0, 3] }, y: { periodic: [0, 4] } };
    const sim = await population([[1, 1]], { cycle: waiting.fixed(0.3) }, { ...target, space });
    await sim.run(1.6);
    expect(sim.count(Cell)).toBe(32);
    expect(valuesOf(sim, Cell, 'x').filter((x) => !(x >= 0 && x <= 3))).toEqual([]);
    expect(valuesOf(sim, Cell, 'y').filter((y) => !(y >= 0 && y < 4))).toEqual([]);
  });

  test('a cell without Drag is pinned', async () => {
    const sim = await population([[0], [0.5]], {}, target);
    await sim.run(0);
    sim.remove(sim.find(0), Drag);
    await sim.run(8);
    expect(farthest(valuesOf(sim, Cell, 'x'), [0, 1])).toBeLessThan(1e-4);
  });

  test('a periodic box that is too small is refused', async () => {
    const sim = await population([[0], [1]], {}, { ...target, space: { x: { periodic: [0, 2.5] } } });
    await expect(sim.run(1)).rejects.toThrow(/periodic box/);
  });
});
