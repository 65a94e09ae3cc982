import {
  Cell,
  component,
  createSimulation,
  honeycomb,
  neighbourSum,
  Position,
  reduction,
  rule,
  waiting,
} from 'cytoforge';
import { expect, onTestFinished, test } from 'vitest';
import { describeAdapter } from '../../src/backends/gpu/adapter.ts';
import { automaticAdapter } from '../../src/create-simulation.ts';
import { coordinates, population } from '../support/cells.ts';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';
import { GPU, plainDevice, testOnGpu } from '../support/targets.ts';

const sheet = (rings) => honeycomb(rings, 0.9).map(({ x, y }) => [x, y]);
const EULER = { integrator: 'euler' };

/** A real device that claims lower limits, so that a small run meets what a large one would. */
async function deviceWith(lowered) {
  const device = await plainDevice();
  onTestFinished(() => device.destroy());
  const limits = new Proxy({}, { get: (_, name) => lowered[name] ?? device.limits[name] });
  const bound = (member) => (typeof member === 'function' ? member.bind(device) : member);
  return new Proxy(
    {},
    { get: (_, name) => (name === 'then' ? undefined : name === 'limits' ? limits : bound(device[name])) },
  );
}

/** The counts before the end of the run, when state is read back for the caller. */
async function statisticsAtLastTick(sim, steps) {
  const seen = [];
  await sim.run(steps * sim.dt, { pauseWhen: () => void seen.push(sim.statistics) });
  return seen.at(-1);
}

testOnGpu('a growing colony gives the same bits twice, and the lineage of the CPU', async () => {
  const runs = [];
  for (const target of [GPU, GPU, {}]) {
    const options = { ...EULER, cycle: waiting.erlang(0.4, 6), lifetime: waiting.exponential(5) };
    const sim = await population(sheet(4), options, { ...target, eventResolution: 0.1 });
    await sim.run(2);
    runs.push(sim);
  }
  expect(runs[0].count(Cell)).toBeGreaterThan(1200);
  expect(runs[1].stateHash()).toBe(runs[0].stateHash());
  expect(valuesOf(runs[0], Cell, 'parent')).toEqual(valuesOf(runs[2], Cell, 'parent'));
});

testOnGpu('without events, no state moves between outputs, and a submission holds many steps', async () => {
  const sim = await population(sheet(5), {}, GPU);
  await sim.step();
  const before = sim.statistics;
  const during = await statisticsAtLastTick(sim, 100);
  expect(during.dispatches - before.dispatches).toBeGreaterThan(1000);
  expect(during.stateBytesDown).toBe(before.stateBytesDown);
  expect(during.stateBytesUp).toBe(before.stateBytesUp);
  expect(during.submissions - before.submissions).toBeLessThan(10);
  expect(sim.statistics.stateBytesDown).toBeGreaterThan(before.stateBytesDown);
});

testOnGpu('a division moves its own rows, and a plain system its own column', async () => {
  const sim = await population(sheet(20), EULER, GPU);
  async function bytesOfTwoSteps() {
    const before = sim.statistics;
    const during = await statisticsAtLastTick(sim, 2);
    return { up: during.stateBytesUp - before.stateBytesUp, down: during.stateBytesDown - before.stateBytesDown };
  }
  await sim.step();
  sim.schedule('division', 2 * sim.dt, { entity: sim.find(600) });
  const division = await bytesOfTwoSteps();
  expect(sim.count(Cell)).toBe(1262);
  expect(Math.min(division.up, division.down)).toBeGreaterThan(0);
  expect(division.up + division.down).toBeLessThan(600);
  sim.addSystem({ name: 'hold', uses: ['y'], run: () => sim.columns(Cell).y.set([100], 5) });
  const { up, down } = await bytesOfTwoSteps();
  expect(down).toBeLessThanOrEqual(2 * 4 * 1264);
  expect(up).toBeLessThanOrEqual(16);
  expect(sim.get(5, 'y')).toBe(100);
});

testOnGpu('plain systems and kernels take turns on one field as they do on the CPU', async () => {
  const Tally = component('Tally', { tally: 1 });
  const double = rule({ name: 'double', over: [Tally] }, (entity) => {
    entity.tally = (2 * entity.tally) % 1009;
  });
  const outcomes = [];
  for (const target of [GPU, {}]) {
    const sim = await simulation({ ...target, dt: 1 });
    sim.addSystem(double);
    sim.addSystem({
      name: 'meddle',
      async run() {
        for (const entity of sim.query(Tally)) if (entity % 7 === sim.steps % 7) sim.columns(Tally).tally[entity] += 3;
        for (let k = 0; k < 300; k++) sim.spawn([Tally], { tally: k });
        sim.dispatch(double);
        sim.set(1, { tally: sim.steps });
        await sim.sync([Tally]);
        sim.destroy(sim.query(Tally).at(-1));
        sim.columns(Tally).tally[2] += 1;
      },
    });
    for (let k = 0; k < 50; k++) sim.spawn([Tally]);
    await sim.run(10);
    outcomes.push(valuesOf(sim, Tally, 'tally'));
  }
  expect(outcomes[0]).toEqual(outcomes[1]);
});

testOnGpu('using a field that was not declared, or an old array, is an error and not an old value', async () => {
  const reading = await population(sheet(1), EULER, GPU);
  reading.addSystem({ name: 'peek', uses: ['radius'], run: () => reading.columns(Cell).x });
  await expect(reading.step()).rejects.toThrow(/"x" are on the GPU. Name the field/);
  const writing = await population(sheet(1), EULER, GPU);
  const { x } = writing.columns(Cell);
  writing.addSystem({ name: 'poke', uses: [], run: () => x.set([50], 1) });
  await expect(writing.step()).rejects.toThrow(/write would be lost/);
});

testOnGpu(
  'columns spread over several buffers, and workgroups over two dimensions, with no change of bits',
  async () => {
    const device = await deviceWith({ maxStorageBufferBindingSize: 48 * 1024, maxComputeWorkgroupsPerDimension: 7 });
    const runs = [
      await population(sheet(20), {}, { ...GPU, device }),
      await population(sheet(20), {}, GPU),
      await population(sheet(20)),
    ];
    for (const sim of runs) {
      sim.schedule('division', 0.05, { entity: sim.find(3) });
      await sim.run(0.1);
    }
    expect(runs[0].stateHash()).toBe(runs[1].stateHash());
    expect(farthest(coordinates(runs[0]), coordinates(runs[2]))).toBeLessThan(1e-4);
  },
);

testOnGpu('past a limit, the error names it and the CPU', async () => {
  const small = await population(sheet(20), EULER, {
    ...GPU,
    device: await deviceWith({ maxStorageBufferBindingSize: 32 * 1024 }),
  });
  await expect(small.step()).rejects.toThrow(/1261 entities.*maxStorageBufferBindingSize of 32768.*backend wasm/);
  const few = await population(sheet(2), EULER, {
    ...GPU,
    device: await deviceWith({ maxStorageBuffersPerShaderStage: 3 }),
  });
  await expect(few.step()).rejects.toThrow(/maxStorageBuffersPerShaderStage of 3.*backend wasm/);
});

testOnGpu('a lost device ends the run with a clear error, and the last snapshot carries on elsewhere', async () => {
  const device = await plainDevice();
  const sim = await population(sheet(2), EULER, { ...GPU, device });
  await sim.run(0.1);
  const snapshot = await sim.snapshot();
  await expect(sim.run(1e9, { pauseWhen: () => void (sim.steps === 10 && device.destroy()) })).rejects.toThrow(
    /GPU device was lost.*checkpoint/,
  );
  const [resumed, straight] = [await population([], EULER, GPU), await population(sheet(2), EULER, GPU)];
  resumed.restore(snapshot);
  for (const run of [resumed, straight]) await run.runUntil(0.3);
  expect(resumed.stateHash()).toBe(straight.stateHash());
});

testOnGpu('a scan and a reduction of several tiers are exact', async () => {
  const Dot = component('Dot', { near: 0 }, { requires: [Position] });
  const sim = await simulation({ ...GPU, dt: 1, device: await deviceWith({}) });
  const tally = reduction(
    { name: 'tally', over: [Dot], combine: { near: 'sum', low: 'min', high: 'max' } },
    ({ near, x }) => ({ near, low: x, high: x }),
  );
  sim.addSystem(neighbourSum({ name: 'near', over: [Dot], range: 1.5 }, () => ({ near: 1 })));
  expect(await sim.reduce(tally)).toEqual({ near: 0, low: Infinity, high: -Infinity });
  for (let x = -5; x < 9995; x++) sim.spawn([Dot], { x });
  await sim.step();
  expect(await sim.reduce(tally)).toEqual({ near: 19_998, low: -5, high: 9994 });
});

testOnGpu('auto leaves a software adapter alone', async () => {
  const isSoftware = describeAdapter((await plainDevice()).adapterInfo).isSoftware;
  expect((await simulation({ backend: 'auto', precision: 'f32', size: 1e6 })).backend).toBe(
    isSoftware ? 'wasm' : 'gpu',
  );
  expect((await simulation(GPU)).adapter).toMatch(isSoftware ? /swiftshader|llvmpipe/i : /\w/);
});

test('auto takes hardware alone, for a large problem that is to be in f32', async () => {
  const takes = async (options, info) => Boolean(await automaticAdapter(options, async () => describeAdapter(info)));
  const card = { vendor: 'nvidia', architecture: 'ampere', isFallbackAdapter: false };
  expect(await takes({ size: 1e5 }, card)).toBe(false);
  expect(await takes({ size: 1e5, precision: 'f32' }, card)).toBe(true);
  expect(await takes({ size: 1e5, precision: 'f64' }, card)).toBe(false);
  expect(await takes({ size: 1e5, precision: 'f32', backend: 'wasm' }, card)).toBe(false);
  expect(await takes({ size: 1000, precision: 'f32' }, card)).toBe(false);
  for (const info of [
    { architecture: 'swiftshader' },
    { device: 'llvmpipe-llvm-15' },
    { description: 'Microsoft Basic Render Driver' },
    { ...card, isFallbackAdapter: true },
  ]) {
    expect(await takes({ size: 1e5, precision: 'f32' }, info)).toBe(false);
  }
});

test('the GPU refuses f64', async () => {
  await expect(createSimulation({ backend: 'gpu', precision: 'f64' })).rejects.toThrow(/no f64.*backend wasm/);
});
