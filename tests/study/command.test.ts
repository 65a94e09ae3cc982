import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runStudy } from 'cytoforge';
import { localRunner } from 'cytoforge/node';
import { expect, test } from 'vitest';
import { cytoforge, temporaryFolder } from '../support/command.ts';
import { HELD_SWEEP, launch, read, rowsIn, startsIn, untilHeld, WALK } from './support.ts';

test('a sweep that is interrupted, and then killed, finishes to the same tables', async () => {
  const [straight, cwd] = [temporaryFolder(), temporaryFolder()];
  expect(cytoforge([...HELD_SWEEP, '--out', '.out', '--jobs', '1'], { cwd: straight }).status).toBe(0);
  const args = [...HELD_SWEEP, '--out', '.out', '--jobs', '2'];
  writeFileSync(join(cwd, 'hold'), '');

  const interrupted = launch(args, { cwd });
  await untilHeld(cwd, 2);
  interrupted.child.kill('SIGINT');
  expect(await interrupted.ended).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('4 of 6 runs are unfinished'),
  });
  expect(
    rowsIn(cwd, '.out', 'results.csv')
      .map(({ status }) => status)
      .join(),
  ).toBe('done,done,missing,missing,missing,missing');

  rmSync(join(cwd, 'held'));
  const killed = launch([...args, '--checkpoint-every', '0.01'], { cwd });
  await untilHeld(cwd, 2);
  killed.child.kill('SIGKILL');
  await killed.ended;

  rmSync(join(cwd, 'hold'));
  expect(cytoforge(args, { cwd }).status).toBe(0);
  for (const file of ['results.csv', 'means.csv', 'series.csv'])
    expect(read(cwd, '.out', file)).toBe(read(straight, '.out', file));
  // Each run began once, and the two that were under way were twice taken up past half way.
  expect(
    startsIn(cwd)
      .map((step) => (step === 0 ? 0 : Math.sign(step - 2000)))
      .sort(),
  ).toEqual([0, 0, 0, 0, 0, 0, 1, 1, 1, 1]);
});

test('runs that throw, exit or give NaN are recorded, the rest go on, and the status says so', () => {
  const out = temporaryFolder();
  const { status, stderr } = cytoforge([
    'sweep',
    WALK,
    '--vary',
    'fault=throw,exit,nan,none',
    '--jobs',
    '1',
    '--out',
    out,
  ]);
  expect([status, stderr]).toEqual([1, expect.stringContaining('2 of 4 runs failed')]);
  expect(stderr).toMatch(/results.value is NaN.*recorded as null/);
  const reasons = [/It broke/, /exited with status 3/].map((reason) => expect.stringMatching(reason));
  expect(rowsIn(out, 'results.csv').map(({ error }) => error)).toEqual([...reasons, null, null]);
});

test('cases from a file combine with a Latin hypercube', () => {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'cases.csv'), 'force,cycleTime\ngls,12\ncubic,\n');
  const args = ['--cases', 'cases.csv', '--vary', 'duration=1:16:log', '--lhs', '4', '--jobs', '1'];
  expect(cytoforge(['sweep', 'monolayer', ...args], { cwd }).status).toBe(0);
  const rows = rowsIn(cwd, 'runs', 'monolayer-sweep', 'results.csv');
  expect(
    rows.map(({ force, cycleTime, duration }) => `${force} ${cycleTime} ${Math.floor(Math.log2(duration))}`).sort(),
  ).toEqual(['cubic 24', 'gls 12'].flatMap((each) => [0, 1, 2, 3].map((octave) => `${each} ${octave}`)));
});

test.each([
  [['sweep', 'monolayer', '--vary', 'cycleTime=1,-1'], /cycleTime must be/],
  [['sweep', 'monolayer', '--partition', 'main'], /Add --executor slurm/],
  [['fit', 'monolayer', '--free', 'force=1:2', '--maximise', 'cells'], /no number/],
])('%j is bad input', (args, reason) => {
  expect(cytoforge(args, { cwd: temporaryFolder() })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(reason),
  });
});

test('fit finds a rate from a curve in a file', () => {
  const cwd = temporaryFolder();
  writeFileSync(
    join(cwd, 'data.csv'),
    `t,signal\n${[1, 2].map((time) => `${time},${Math.exp(-0.7 * time)}\n`).join('')}`,
  );
  const args = ['--data', 'data.csv', '--column', 't=time', '--column', 'signal=value', '--free', 'rate=0.1:10:log'];
  const { status, stdout } = cytoforge(['fit', WALK, ...args, '--jobs', '1', '--out', 'out'], { cwd });
  expect([status, stdout]).toEqual([0, expect.stringContaining('rate = 0.7 ')]);
});

test('worker processes give the results of runs made here', async () => {
  const { scenarios } = await import('cytoforge/scenarios');
  const run = (options) =>
    runStudy(scenarios.monolayer, { set: { duration: 50 }, replicates: 3 }, { seed: 1, threads: 1, ...options });
  expect(await run({ runner: localRunner('monolayer') })).toEqual(await run());
});
