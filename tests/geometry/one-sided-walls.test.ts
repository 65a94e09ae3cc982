import { Cell, cells, fields, rule, substance } from 'cytoforge';
import { expect, test } from 'vitest';
import { resolveSpace } from '../../src/core/space.ts';
import { simulation } from '../support/simulation.ts';

test.each(['wasm', 'js'])('a floor with no ceiling acts as one with a distant ceiling, on %s', async (backend) => {
  const heights = [];
  for (const top of [Infinity, 1000]) {
    const sim = await simulation({ backend, space: { dimensions: 2, y: { walls: [0.3, top] } } });
    sim.use(cells());
    const pull = rule({ name: 'pull', over: [Cell] }, (cell) => {
      cell.fy += cell.x;
    });
    sim.addSystem(pull, { phase: 'force' });
    const pair = [-0.4, 30].map((x) => sim.spawn([Cell], { x, y: 1 }));
    await sim.run(2);
    heights.push(pair.map((cell) => sim.get(cell, 'y')));
  }
  expect(heights[0]).toEqual(heights[1]);
  expect(heights[0]).toEqual([expect.closeTo(0.7, 1), expect.closeTo(61, 9)]);
});

test('an open side survives JSON, and is no extent for fields', async () => {
  const space = { dimensions: 2, x: { walls: [-Infinity, 2] }, y: { walls: [0, Infinity] } };
  expect(resolveSpace(JSON.parse(JSON.stringify(space)))).toEqual(resolveSpace(space));
  expect(() => resolveSpace({ x: { periodic: [0, Infinity] } })).toThrow(/finite/);
  expect(() => resolveSpace({ x: { walls: [Infinity, 0] } })).toThrow(/lower end/);
  const [sim, dye] = [await simulation({ space }), substance('dye', { diffusion: 1 })];
  expect(() => sim.use(fields({ substances: [dye], spacing: 1 }))).toThrow(/extent along x/);
});
