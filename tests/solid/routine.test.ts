import { routine } from 'cytoforge/engine';
import { expect, test } from 'vitest';
import { simulation } from '../support/simulation.ts';

async function apply(precision, values, build) {
  const { workspace } = await simulation();
  const [type, lanes] = precision === 'f32' ? [Float32Array, 4] : [Float64Array, 2];
  const [input, output] = [0, 1].map(() => workspace.allocate(type, values.length + 4).subarray(4));
  input.set(values);
  const task = workspace.task(
    { run: ({ input, output }, _from, to, _thread, { loop }) => loop(to, input.byteOffset, output.byteOffset) },
    { loop: routine({ name: 'test', precision, steps: [lanes, lanes] }, build) },
  );
  task({ input, output }, values.length / lanes, values.length);
  return [...output];
}

test.each(['f32', 'f64'])('a routine reads behind its address and adds to what it stored, in %s', async (precision) => {
  const found = await apply(precision, [1, 2, 4, 8, 16, 32, 64, 128], (f, input, output) => {
    output.store(0, f.sub(input.load(0), input.load(-1)));
    output.add(0, 0.5);
  });
  expect(found).toEqual([1.5, 1.5, 2.5, 4.5, 8.5, 16.5, 32.5, 64.5]);
});

test.each([
  ({ x }) => Math.log(x) * Math.exp(-x * x),
  ({ x }) => x ** (-2 / 3) + 2 ** x + x ** x,
  ({ x }) => Math.sqrt(x) / (1 + x ** 3),
  ({ x }) => Math.max(0, x - 1) ** 2 + Math.min(x, 1) * Math.abs(x - 1),
  ({ x }) => (x > 1 ? Math.tanh(x) : Math.cos(x)) + Math.cbrt(x) + Math.expm1(x),
])('first and second derivatives match finite differences: %s', async (law) => {
  const [points, h] = [[0.3, 0.8, 1.4, 2.5], 1e-4];
  const derivative = (order) =>
    apply('f64', points, (f, input, output) => {
      let value = f.call(law, { x: input.load(0) });
      for (let k = 0; k < order; k++) [value] = f.derivatives([value], input.load(0));
      output.store(0, value);
    });
  const [first, second] = [await derivative(1), await derivative(2)];
  points.forEach((x, k) => {
    const [below, here, above] = [x - h, x, x + h].map((x) => law({ x }));
    expect(first[k]).toBeCloseTo((above - below) / (2 * h), 5);
    expect(second[k]).toBeCloseTo((above - 2 * here + below) / h ** 2, 4);
  });
});
