// What every scenario must do.

import { Position, startScenario } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { describe, expect, onTestFinished, test } from 'vitest';
import { farthest, valuesOf } from '../support/simulation.ts';
import { GPU, testOnGpu } from '../support/targets.ts';
import { forcingThreads } from '../support/threads.ts';
import { QUICK } from './quick/index.ts';

async function start(name, options = {}) {
  const defaults = { seed: 7, backend: 'wasm', threads: 1, onWarning() {}, params: QUICK[name].params };
  const run = await startScenario(scenarios[name], { ...defaults, ...options });
  onTestFinished(() => run.sim.dispose());
  return run;
}

async function finish({ sim, duration }) {
  await sim.runUntil(duration);
  const placed = ['x', 'y', 'z'].flatMap((axis) => valuesOf(sim, Position, axis));
  // A model of fields alone is compared by its rasters.
  const positions = placed.length > 0 ? placed : sim.rasters.flatMap((raster) => Array.from(raster.plane(0)));
  return { hash: sim.stateHash(), steps: sim.steps, positions, series: await sim.measure() };
}

/** The greatest difference in any coordinate, over the greatest coordinate. */
function disagreement(a, b) {
  return farthest(a.positions, b.positions) / a.positions.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

test('every scenario has a quick case', () => {
  expect(Object.keys(QUICK).sort()).toEqual(Object.keys(scenarios).sort());
});

describe.each(Object.keys(QUICK))('%s', (name) => {
  let known: ReturnType<typeof finish>;
  const straight = () => {
    known ??= start(name).then(finish);
    return known;
  };

  test('gives the same bits on 1 and 3 threads', async () => {
    expect((await straight()).steps).toBeGreaterThan(1);
    const run = await forcingThreads(() => start(name, { threads: 3 }));
    expect(await finish(run)).toEqual(await straight());
    expect(run.sim.statistics.sharedChunks).toBeGreaterThan(0);
  });

  test('agrees between js and wasm', async () => {
    expect(disagreement(await straight(), await finish(await start(name, { backend: 'js' })))).toBeLessThan(1e-6);
  });

  test('resumes exactly', async () => {
    const { steps } = await straight();
    const first = await start(name);
    await first.sim.runUntil(first.duration, { pauseWhen: () => first.sim.steps >= steps / 2 });
    const second = await start(name);
    second.sim.restore(await first.sim.snapshot());
    expect(await finish(second)).toEqual(await straight());
  });

  testOnGpu('agrees on the GPU and resumes exactly there, or says why it cannot run there', async () => {
    const { gpuRefusal } = QUICK[name];
    if (gpuRefusal) return expect(start(name, GPU).then(finish)).rejects.toThrow(gpuRefusal);
    const { steps } = await straight();
    const run = await start(name, GPU);
    await run.sim.runUntil(run.duration, { pauseWhen: () => run.sim.steps >= 0.8 * steps });
    const snapshot = await run.sim.snapshot();
    const outcome = await finish(run);
    expect(disagreement(await straight(), outcome)).toBeLessThan(1e-3);
    run.sim.restore(snapshot);
    expect(await finish(run)).toEqual(outcome);
  });
});
