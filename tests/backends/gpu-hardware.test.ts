// What real GPUs do differently from the driver in software, and what `auto` does where there is one.

import { Cell, cells, component, honeycomb, neighbourSum, Position, reduction, rule } from 'cytoforge';
import { expect, onTestFinished } from 'vitest';
import { createWithModel } from '../../src/create-simulation.ts';
import { simulation, valuesOf } from '../support/simulation.ts';
import { GPU, plainDevice, testOnGpu } from '../support/targets.ts';

/** A device that hands each shader's text to `rewrite`. */
async function rewriting(rewrite) {
  const device = await plainDevice();
  onTestFinished(() => device.destroy());
  const create = device.createShaderModule.bind(device);
  return Object.assign(device, { createShaderModule: ({ code }) => create({ code: rewrite(code) }) });
}

// WGSL allows a quotient to be off by 2.5 units in the last place. The argument keeps the compiler from undoing this.
for (const [how, quotient] of [
  ['by a reciprocal', '$1 * bitcast<f32>(bitcast<i32>(1.0 / $2) + min(items, 0))'],
  ['too low', 'bitcast<f32>(bitcast<i32>($1 / $2) - select(2, 0, $1 == 0.0))'],
  ['too high', 'bitcast<f32>(bitcast<i32>($1 / $2) + select(2, 0, $1 == 0.0))'],
]) {
  testOnGpu(`% and rounded quotients are right where division is ${how}`, async () => {
    const int = { type: 'int' };
    const Pair = component('Pair', { a: 0, b: 0, ratio: 0, rest: 0, near: 0, floor: 0, ceil: 0, seed: int });
    const device = await rewriting((code) => code.replace(/(v\d+) \/ (v\d+)/g, quotient));
    const sim = await simulation({ ...GPU, device });
    const rows = Array.from({ length: 2000 }, (_, k) => {
      const b = 1 + (k % 100);
      return { a: b * (1 + Math.floor(k / 100)), b, seed: 2 ** 31 - 1 - 1000003 * k };
    });
    for (const row of rows) sim.spawn([Pair], row);
    const divide = (pair) => {
      const { a, b } = pair;
      pair.ratio = a / b;
      pair.rest = a % b;
      pair.near = (0.25 - a) % b;
      pair.floor = Math.floor(a / b);
      pair.ceil = Math.ceil(a / b);
      pair.seed = (pair.seed * 16807) % 2147483647;
    };
    sim.dispatch(rule({ name: 'divide', over: [Pair] }, divide));
    await sim.sync();
    rows.forEach(divide);
    const expected = (name) => rows.map((row) => row[name]);
    expect(valuesOf(sim, Pair, 'ratio')).not.toEqual(expected('ratio'));
    for (const name of ['rest', 'near', 'floor', 'ceil', 'seed'])
      expect(valuesOf(sim, Pair, name), name).toEqual(expected(name));
  });
}

testOnGpu(
  'sizes of every ratio find their neighbours, and no pass over entities loads an atomic to begin',
  async () => {
    const shaders = [];
    const device = await rewriting((code) => shaders[shaders.push(code) - 1]);
    const Ball = component('Ball', { size: 0, touching: 0 }, { requires: [Position] });
    const sim = await simulation({ ...GPU, device, space: { dimensions: 3, y: { periodic: [-5000, 5000] } } });
    const balls = Array.from({ length: 700 }, (_, k) => {
      const size = k === 0 ? 1000 : k % 10 === 0 ? 2 ** ((k / 10) % 4) : k % 7 ? 0.375 : 0;
      return {
        x: k === 0 ? -995.3 : ((k * 0.6180339) % 1) * 9,
        y: ((k * 0.7548776) % 1) * 9 - 4,
        z: ((k * 0.5698402) % 1) * 9,
        size,
      };
    });
    for (const ball of balls) sim.spawn([Ball], ball);
    sim.dispatch(
      neighbourSum({ name: 'touch', over: [Ball], range: { field: 'size', times: 1 } }, () => ({ touching: 1 })),
    );
    await sim.sync();
    const touches = (a, b) => a !== b && Math.hypot(a.x - b.x, a.y - b.y, a.z - b.z) < a.size + b.size;
    expect(valuesOf(sim, Ball, 'touching')).toEqual(balls.map((a) => balls.filter((b) => touches(a, b)).length));
    expect(shaders.filter((code) => /faults/.test(code)).length).toBeGreaterThan(4);
    expect(shaders.filter((code) => /atomicLoad\(&faults/.test(code))).toEqual([]);
  },
);

testOnGpu('auto takes a GPU only in f32, and only if the work is done there', async () => {
  const Node = component('Node', { level: 0 });
  const colony = (sim) => {
    sim.use(cells({ integrator: 'euler' }));
    for (const point of honeycomb(2)) sim.spawn([Cell], point);
  };
  const withGrid = (sim) => {
    colony(sim);
    for (let k = 0; k < 2000; k++) sim.spawn([Node]);
  };
  const withWaits = (sim) => {
    colony(sim);
    const nudge = rule({ name: 'nudge', over: [Cell] }, (cell) => {
      cell.x += 1e-6;
    });
    async function run() {
      for (let k = 0; k < 9; k++) {
        sim.dispatch(nudge);
        await sim.sync(['x']);
      }
    }
    sim.addSystem({ name: 'solver', uses: [], run });
  };
  async function chosen(options, setup) {
    const hardware = async () => ({ isSoftware: false });
    const sim = await createWithModel(
      { seed: 1, threads: 1, size: 1e5, space: { dimensions: 2 }, ...options },
      setup,
      hardware,
    );
    sim.dispose();
    return `${sim.backend} ${sim.precision} at step ${sim.steps}`;
  }
  expect(await chosen({}, colony)).toBe('wasm f64 at step 0');
  expect(await chosen({ precision: 'f32' }, colony)).toBe('gpu f32 at step 0');
  expect(await chosen({ precision: 'f32', size: undefined }, colony)).toBe('wasm f32 at step 0');
  for (const setup of [withGrid, withWaits])
    expect(await chosen({ precision: 'f32' }, setup)).toBe('wasm f32 at step 0');
});

testOnGpu('kernels on the host take turns with those on the device, and need no wait of their own', async () => {
  const Tally = component('Tally', { tally: 1 });
  const double = (entity) => {
    entity.tally *= 2;
  };
  const [there, here] = [false, true].map((onHost) => rule({ name: 'double', over: [Tally], onHost }, double));
  const total = reduction({ name: 'total', over: [Tally], onHost: true, combine: { tally: 'sum' } }, ({ tally }) => ({
    tally,
  }));
  const sim = await simulation(GPU);
  for (let k = 0; k < 5; k++) sim.spawn([Tally]);
  sim.dispatch(there);
  expect(() => sim.dispatch(here)).toThrow(/"tally" are on the GPU.*sim.sync/);
  await sim.sync([Tally]);
  sim.dispatch(here);
  sim.dispatch(there);
  await sim.sync([Tally]);
  expect(await sim.reduce(total)).toEqual({ tally: 40 });
  expect(sim.statistics.waits).toBe(2);
});
