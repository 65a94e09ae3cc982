// What every scenario must do on the CPU.

import { scenarios } from 'cytoforge/scenarios';
import { describe, expect, test } from 'vitest';
import { forcingThreads } from '../support/threads.ts';
import { QUICK } from './quick/index.ts';
import { disagreement, finish, start } from './support.ts';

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
});
