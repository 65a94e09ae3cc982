// Against the one-node Slurm of .ci/slurm, and never a cluster that happens to be at hand.

import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parseArrayLimit, resourceArguments } from '../../src/node/study/slurm-commands.ts';
import { cytoforge, temporaryFolder } from '../support/command.ts';
import { testNeeding } from '../support/needs.ts';
import { HELD_SWEEP, launch, read, rowsIn, startsIn, until, untilHeld, WALK } from './support.ts';

const SLURM_CONF = process.env.CYTOFORGE_TEST_SLURM_CONF;
const testOnSlurm = testNeeding('the Slurm that .ci/slurm starts', Boolean(SLURM_CONF));
const env = { ...process.env, SLURM_CONF };
const ON_SLURM = ['--executor', 'slurm'];
const slurm = (command, ...args) => execFileSync(command, args, { env, encoding: 'utf8' }).trim();

/** A folder to work in, and the local table of the sweep that can be held. */
function prepare() {
  const [local, cwd] = [temporaryFolder(), temporaryFolder()];
  onTestFinished(() => void slurm('scancel', '--me'));
  cytoforge([...HELD_SWEEP, '--out', 'out', '--jobs', '1'], { cwd: local });
  writeFileSync(join(cwd, 'hold'), '');
  return { cwd, table: read(local, 'out', 'results.csv') };
}

testOnSlurm('arrays give the local table, after a scancel midway and a second call', async () => {
  const { cwd, table } = prepare();
  const resources = ['--partition', 'main', '--account', 'lab', '--time', '7', '--mem', '300M'];
  const args = [...HELD_SWEEP, ...ON_SLURM, ...resources, '--out', 'out'];
  const first = launch(args, { cwd, env });
  await untilHeld(cwd, 2);
  const queued = slurm('squeue', '--noheader', '--array', '--format=%P %a %l %m').split('\n');
  expect(queued).toEqual(Array(4).fill('main lab 7:00 300M'));
  // Six tasks, at a MaxArraySize of 3.
  expect(readdirSync(join(cwd, 'out', 'slurm'))).toHaveLength(2);
  slurm('scancel', '--me');
  expect(await first.ended).toMatchObject({ status: 1, stderr: expect.stringContaining('A task was cancelled') });

  rmSync(join(cwd, 'hold'));
  expect(cytoforge(args, { cwd, env }).status).toBe(0);
  expect(read(cwd, 'out', 'results.csv')).toBe(table);
  expect(startsIn(cwd).filter((step) => step > 2000)).toHaveLength(2);
});

testOnSlurm('a study that is left is picked up, and a task that is pre-empted carries on', async () => {
  const { cwd, table } = prepare();
  const args = [...HELD_SWEEP, '--out', 'out'];
  const onSlurm = [...args, ...ON_SLURM, '--runs-per-task', '6'];
  expect(cytoforge([...onSlurm, '--no-wait'], { cwd, env }).status).toBe(0);
  await untilHeld(cwd, 1);
  expect(cytoforge(args, { cwd, env })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('still has tasks'),
  });

  const second = launch(onSlurm, { cwd, env });
  await until(() => second.said().includes('Following 1 task'));
  slurm('sbatch', '--partition=urgent', '--cpus-per-task=2', `--chdir=${cwd}`, '--wrap=rm hold');
  expect(await second.ended).toMatchObject({ status: 0, stderr: expect.stringContaining('PREEMPTED') });
  expect(read(cwd, 'out', 'results.csv')).toBe(table);
  expect(startsIn(cwd).map((step) => step > 2000)).toEqual([false, false, false, true, false, false, false]);
});

testOnSlurm('text in parameters and paths never reaches a shell', () => {
  const text = `a b'; touch x; "$(touch x)" \`touch x\` %a|`;
  const cwd = join(temporaryFolder(), text);
  mkdirSync(cwd);
  const args = ['sweep', WALK, '--set', `label=${text}`, '--sbatch', `--comment=${text}`, '--out', 'out'];
  expect(cytoforge([...args, ...ON_SLURM], { cwd, env }).status).toBe(0);
  expect(rowsIn(cwd, 'out', 'results.csv')[0].said).toBe(text);
  expect(readdirSync(cwd, { recursive: true }).filter((path) => /(^|\/)x$/.test(path))).toEqual([]);
});

testOnSlurm("what sbatch refuses is bad input, in sbatch's words", () => {
  const cwd = temporaryFolder();
  const { status, stderr } = cytoforge(['sweep', 'monolayer', ...ON_SLURM, '--partition', 'none'], { cwd, env });
  expect([status, stderr]).toEqual([2, expect.stringContaining('invalid partition')]);
  expect(existsSync(join(cwd, 'runs', 'monolayer-sweep', 'results.csv'))).toBe(false);
});

test('without Slurm, the error says what to do', () => {
  const cwd = temporaryFolder();
  const { status, stderr } = cytoforge(['sweep', 'monolayer', ...ON_SLURM], { cwd, env: { PATH: cwd } });
  expect([status, stderr]).toEqual([2, expect.stringContaining('use the local executor')]);
});

test("options become sbatch's, except those that the study needs for itself", () => {
  expect(resourceArguments({ gpus: 'a100:1', gres: 'gpu:1', sbatch: ['--exclusive'] })).toEqual([
    '--gpus=a100:1',
    '--gres=gpu:1',
    '--exclusive',
  ]);
  for (const argument of ['--arr=1-2', '--wrap=ls', 'script.sh'])
    expect(() => resourceArguments({ sbatch: [argument] })).toThrow(/sbatch/);
});

test('an array is as large as both of the limits allow', () => {
  expect(parseArrayLimit('MaxArraySize            = 1001\n')).toBe(1001);
  expect(parseArrayLimit('MaxArraySize = 9001\nSchedulerParameters = defer,max_array_tasks=50\n')).toBe(50);
  expect(() => parseArrayLimit('MaxArraySize = 0\n')).toThrow(/no job arrays/);
});
