import { expect, test } from 'vitest';
import { simulation } from '../support/simulation.ts';

function square(value) {
  return value * value;
}

function run({ values, bad }, from, to, _, helpers) {
  for (let k = from; k < to; k++) values[k] = helpers.square(k);
  return bad.find((item) => item >= from && item < to) ?? -1;
}

test.each([1, 3])('a task covers every item on %i threads and reports its least problem', async (threads) => {
  const { workspace } = await simulation({ threads });
  const values = workspace.allocate(Float64Array, 10_001);
  const task = workspace.task({ run, square });
  expect(task({ values, bad: [] }, values.length, 100)).toBe(-1);
  expect(Array.from(values)).toEqual(Array.from(values, (_, k) => k * k));
  expect(task({ values, bad: [9000, 250] }, values.length, 100)).toBe(250);
});

test('an array that other threads cannot see is refused', async () => {
  const { workspace } = await simulation();
  expect(() => workspace.task({ run, square })({ values: new Float64Array(4), bad: [] }, 4, 4)).toThrow(/"values"/);
});

test('a kept array travels with a snapshot', async () => {
  const [first, second] = [await simulation(), await simulation()];
  first.workspace.keep('phases', Uint8Array, 3).set([4, 5, 6]);
  const phases = second.workspace.keep('phases', Uint8Array, 3);
  second.restore(await first.snapshot());
  expect(Array.from(phases)).toEqual([4, 5, 6]);
  expect(() => second.workspace.keep('phases', Uint8Array, 4)).toThrow(/another type or length/);
});
