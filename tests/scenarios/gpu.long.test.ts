// The part of the shared suite that needs a GPU.

import { describe, expect } from 'vitest';
import { GPU, testOnGpu } from '../support/targets.ts';
import { QUICK } from './quick/index.ts';
import { disagreement, finish, start } from './support.ts';

describe.each(Object.keys(QUICK))('%s', (name) => {
  testOnGpu('agrees on the GPU and resumes exactly there, or says why it cannot run there', async () => {
    const { gpuRefusal } = QUICK[name];
    if (gpuRefusal) return expect(start(name, GPU).then(finish)).rejects.toThrow(gpuRefusal);
    const straight = await finish(await start(name));
    const { steps } = straight;
    const run = await start(name, GPU);
    await run.sim.runUntil(run.duration, { pauseWhen: () => run.sim.steps >= 0.8 * steps });
    const snapshot = await run.sim.snapshot();
    const outcome = await finish(run);
    expect(disagreement(straight, outcome)).toBeLessThan(1e-3);
    run.sim.restore(snapshot);
    expect(await finish(run)).toEqual(outcome);
  });
});
