import { component } from 'cytoforge';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Clock } from '../../src/core/clock.ts';
import { simulation } from '../support/simulation.ts';

test('ten million steps of 0.01 give exactly 100,000 hours, each on the hour', () => {
  const clock = new Clock();
  clock.choose(0.01);
  let hours = 0;
  while (!clock.hasReached(100_000)) {
    clock.plan(100_000, Infinity);
    clock.advance();
    if (Number.isInteger(clock.time)) hours++;
  }
  expect([clock.steps, clock.time, hours]).toEqual([10_000_000, 100_000, 100_000]);
});

test('the clock lands on each event, in order, and events split steps without shifting the grid', async () => {
  const times = fc.array(fc.integer({ min: 1, max: 1000 }).map((k) => k / 1000));
  const property = fc.asyncProperty(times, async (scheduled) => {
    const [sim, handled, ticks] = [await simulation({ dt: 0.1 }), [], []];
    sim.on('ping', ({ time, payload }) => void handled.push([time, sim.time, payload]));
    sim.addSystem({ name: 'note', run: () => void ticks.push(sim.time) });
    for (const [payload, time] of scheduled.entries()) sim.schedule('ping', time, { payload });
    await sim.run(1);
    expect(handled).toEqual(scheduled.map((time, k) => [time, time, k]).sort((a, b) => a[0] - b[0]));
    const grid = Array.from({ length: 10 }, (_, k) => (k + 1) / 10);
    expect(ticks).toEqual([...new Set([...grid, ...scheduled])].sort((a, b) => a - b));
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test('events in one window are handled at its end, each with its own time', async () => {
  const [sim, handled] = [await simulation({ dt: 0.1, eventResolution: 0.5 }), []];
  sim.on('beat', ({ time }) => {
    handled.push([time, sim.time]);
    sim.schedule('beat', time + 0.1875);
  });
  sim.schedule('beat', 0.125);
  await sim.run(1);
  expect(handled).toEqual([
    [0.125, 0.5],
    [0.3125, 0.5],
    [0.5, 0.5],
    [0.6875, 1],
    [0.875, 1],
  ]);
  expect(sim.steps).toBe(10);
});

test("an entity's events die with it, and do not pass to the next holder of its slot", async () => {
  const [sim, Tag] = [await simulation({ dt: 1 }), component('Tag')];
  sim.on('ping', () => sim.stop('pinged'));
  const entity = sim.spawn([Tag]);
  sim.schedule('ping', 0.5, { entity });
  sim.destroy(entity);
  expect(sim.spawn([Tag])).toBe(entity);
  await sim.run(1);
  expect([sim.stopped, sim.steps]).toEqual([undefined, 1]);
});

test('bad events are refused', async () => {
  const sim = await simulation({ dt: 1 });
  sim.on('again', ({ time }) => void sim.schedule('again', time));
  await sim.run(2);
  expect(() => sim.schedule('again', 1)).toThrow(/not before t = 2/);
  expect(() => sim.schedule('again', 3, { payload: new Map() })).toThrow(/Map, which cannot be saved/);
  sim.schedule('again', 3);
  await expect(sim.run(2)).rejects.toThrow(/keep scheduling more for the same moment/);
  const other = await simulation({ dt: 1 });
  other.on('division', () => {});
  other.schedule('divison', 1);
  await expect(other.run(2)).rejects.toThrow(/Did you mean "division"/);
});
