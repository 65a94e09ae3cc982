import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs, { cpSync, existsSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Interrupted, readCheckpoint, resumeRun, runScenario } from 'cytoforge/node';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { INTEGRATORS } from '../../systems/motion/overdamped.ts';
import { COMMAND, cytoforge, temporaryFolder } from '../support/command.ts';
import { testNeeding } from '../support/needs.ts';
import { GPU, plainDevice, testOnGpu } from '../support/targets.ts';
import model from './model.ts';
import { contentsOf, interruptAt, QUIET, resultsIn, rowsIn, SEEDED, textIn } from './support.ts';

const FEW = { ...SEEDED, frames: 6, samples: 12 };
const summaryIn = (folder) => JSON.parse(textIn(folder, 'summary.json'));
const outcomeIn = (folder) => ({ hash: summaryIn(folder).stateHash, ...resultsIn(folder) });

async function runTo(scenario, options) {
  const out = temporaryFolder();
  await runScenario(scenario, { ...FEW, out, ...options });
  return out;
}

async function interrupted(options = {}, time = 1.3) {
  const out = temporaryFolder();
  await expect(runScenario(model, { ...FEW, out, ...options, ...interruptAt(time) })).rejects.toThrow(Interrupted);
  return out;
}

test('with each integrator, a new process resumes to the hash and the files of an unbroken run', async () => {
  const names = [...INTEGRATORS, 'semi-implicit-euler', 'leapfrog', 'trapezoidal'];
  const folders = [];
  for (const integrator of names) folders.push(await interrupted({ params: { integrator } }));
  const script = `import { resumeRun } from 'cytoforge/node';
    for (const folder of process.argv.slice(1)) await resumeRun(folder, { model: 'tests/io/model.ts', onWarning() {} });`;
  execFileSync(process.execPath, ['--input-type=module', '-e', script, ...folders]);
  for (const [k, integrator] of names.entries()) {
    expect(outcomeIn(folders[k]), integrator).toEqual(outcomeIn(await runTo(model, { params: { integrator } })));
    const fates = new Set(rowsIn(folders[k], 'lineage.csv').map(({ fate }) => fate));
    expect(fates).toEqual(new Set(['divided', 'died', 'alive']));
  }
});

test.each(['adams-bashforth', 'adaptive'])(
  '%s: an extension is exact even if the first run ended within a step',
  async (integrator) => {
    const straight = await runTo(model, { params: { integrator, duration: 2.026 }, frames: 4, samples: 8 });
    const first = await runTo(model, { params: { integrator, duration: 1.013 }, frames: 2, samples: 4 });
    const [before, out] = [contentsOf(first), temporaryFolder()];
    await resumeRun(first, { ...QUIET, model, params: { duration: 2.026 }, out });
    expect(outcomeIn(out)).toEqual(outcomeIn(straight));
    await resumeRun(first, { ...QUIET, model });
    expect(contentsOf(first)).toEqual(before);
  },
);

test('a run that stopped goes on only if its limit is raised', async () => {
  const params = { duration: 20, cycleTime: 1, maxCells: 5 };
  const out = await runTo('monolayer', { params });
  const { stateHash } = summaryIn(out);
  expect(await resumeRun(out, { ...QUIET, params: { duration: 40 } })).toMatchObject({
    stateHash,
    stopped: expect.stringMatching(/maxCells/),
  });
  const straight = await runScenario('monolayer', { ...SEEDED, params: { ...params, maxCells: 20 } });
  expect((await resumeRun(out, { ...QUIET, params: { maxCells: 20 } })).stateHash).toBe(straight.stateHash);
});

test('resume keeps the backend and precision, and needs no input file', async () => {
  for (const how of [{ backend: 'js' }, { backend: 'wasm', precision: 'f32' }]) {
    const cells = join(temporaryFolder(), 'cells.csv');
    writeFileSync(cells, 'x,y\n0,0\n0.5,0.1\n');
    const { stateHash } = await runScenario('relax', { ...SEEDED, ...how, params: { cells, duration: 0.2 } });
    const out = await runTo('relax', { ...how, params: { cells, duration: 0.1 } });
    rmSync(cells);
    expect(await resumeRun(out, { ...QUIET, params: { duration: 0.2 } })).toMatchObject({ ...how, stateHash });
  }
});

test('what cannot be resumed is refused, and the folder is left as it was', async () => {
  const out = await interrupted();
  const before = contentsOf(out);
  const resume = (options) => resumeRun(out, { ...QUIET, model, ...options });
  await expect(resume({ params: { duration: 1 } })).rejects.toThrow(/has reached t = 1.3/);
  await expect(resume({ params: { integrator: 'heun' } })).rejects.toThrow(/only duration and maxCells/);
  await expect(resume({ model: undefined })).rejects.toThrow(/--model/);
  await expect(resume({ model: 'relax' })).rejects.toThrow(/is of "everything", not "relax"/);
  expect(contentsOf(out)).toEqual(before);
  truncateSync(join(out, 'series.csv'), 20);
  await expect(resume()).rejects.toThrow(/series.csv is missing, or shorter/);
  await expect(resumeRun(temporaryFolder())).rejects.toThrow(/holds no run/);
});

test('a damaged or newer checkpoint is an error, and the one before it still leads to the same end', async () => {
  const out = await interrupted();
  const path = join(out, 'checkpoint.bin');
  const bytes = new Uint8Array(readFileSync(path));
  const damage = {
    truncated: bytes.subarray(0, 900),
    corrupt: bytes.with(900, ~bytes[900]),
    newer: bytes.with(20, 99),
  };
  for (const [cause, damaged] of Object.entries(damage)) {
    writeFileSync(path, damaged);
    const before = contentsOf(out);
    await expect(resumeRun(out, { ...QUIET, model })).rejects.toThrow(new RegExp(`${cause}.*previous.bin, is intact`));
    expect(contentsOf(out)).toEqual(before);
  }
  const straight = outcomeIn(await runTo(model));
  for (const lost of [['checkpoint.bin'], ['checkpoint.bin', 'checkpoint.previous.bin', 'summary.json']]) {
    for (const name of lost) rmSync(join(out, name));
    await resumeRun(out, { ...QUIET, model });
    expect(outcomeIn(out)).toEqual(straight);
  }
});

/** Runs `work` on a disk that takes only so many more bytes, and gives the number that it took. */
async function withRoomFor(room, work) {
  const { writeSync } = fs;
  let used = 0;
  function write(file, bytes, offset = 0, _length, position) {
    const length = Math.min(bytes.length - offset, room - used);
    if (length === 0 && bytes.length > 0) throw Object.assign(new Error('full'), { code: 'ENOSPC', syscall: 'write' });
    used += length;
    return writeSync(file, bytes, offset, length, position);
  }
  const { writeFileSync: writeNamed } = fs;
  const spies = [
    vi.spyOn(fs, 'writeSync').mockImplementation(write),
    vi.spyOn(fs, 'writeFileSync').mockImplementation((file, data, options) => {
      if (typeof file !== 'number') return writeNamed(file, data, options);
      for (let done = 0, bytes = Buffer.from(data); done < bytes.length; ) done += write(file, bytes, done);
    }),
  ];
  syncBuiltinESMExports();
  try {
    await work();
    return used;
  } finally {
    for (const spy of spies) spy.mockRestore();
    syncBuiltinESMExports();
  }
}

test('wherever the disk fills, the error says so and the run resumes from its last good checkpoint', async () => {
  const [start, straight] = [await interrupted(), temporaryFolder()];
  cpSync(start, straight, { recursive: true });
  const needed = await withRoomFor(Infinity, () => resumeRun(straight, { ...QUIET, model }));
  for (const share of [0.001, 0.05, 0.15, 0.4, 0.999]) {
    const out = temporaryFolder();
    cpSync(start, out, { recursive: true });
    const filling = withRoomFor(Math.floor(share * needed), () => resumeRun(out, { ...QUIET, model }));
    await expect(filling).rejects.toThrow(/Cannot write .*the disk is full/);
    expect(readCheckpoint(out).snapshot.clock.time).toBeGreaterThanOrEqual(1.3);
    await resumeRun(out, { ...QUIET, model });
    expect(outcomeIn(out)).toEqual(outcomeIn(straight));
  }
});

testOnGpu('a lost GPU ends the run clearly, and it resumes on the GPU with what was written', async () => {
  const [device, out] = [await plainDevice(), temporaryFolder()];
  const options = { ...SEEDED, ...GPU, frames: 4, samples: 4, params: { duration: 0.4 } };
  const onProgress = ({ sim }) => sim.time > 0.25 && device.destroy();
  await expect(runScenario('relax', { ...options, device, out, onProgress })).rejects.toThrow(
    /GPU device was lost.*kept.*cytoforge resume/s,
  );
  expect(rowsIn(out, 'series.csv').map(({ time }) => time)).toEqual(['0', '0.1', '0.2']);
  expect(await resumeRun(out, QUIET)).toMatchObject({ backend: 'gpu', adapter: expect.stringMatching(/\w/) });
  expect(outcomeIn(out)).toEqual(outcomeIn(await runTo('relax', options)));
});

const testWithSignals = testNeeding('POSIX signals', process.platform !== 'win32');
const COLONY = { duration: 8, cycleTime: 2, deathRate: 0.05 };
const RUN_COLONY = [
  ...['run', 'monolayer', '--seed', '5', '--threads', '1', '--frames', '6', '--samples', '12'],
  ...Object.entries(COLONY).flatMap(([key, value]) => ['--set', `${key}=${value}`]),
];

/** Starts the command, signals it `delay` milliseconds after `isReady`, and says how it ended. */
async function signalled(args, signal, isReady, delay = 0) {
  const child = spawn(process.execPath, [COMMAND, ...args]);
  const closed = once(child, 'close');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  while (!isReady(output) && child.exitCode === null) await sleep(1);
  await sleep(delay);
  child.kill(signal);
  const [status, endedBy] = await closed;
  return { status, endedBy, output };
}

testWithSignals('killed at 20 random moments, of runs and of resumes, it ends the same each time', async () => {
  const straight = outcomeIn(await runTo('monolayer', { params: COLONY }));
  let [out, kills] = [temporaryFolder(), 0];
  for (const delay of fc.sample(fc.noBias(fc.nat(100)), { seed: 3, numRuns: 100 })) {
    if (existsSync(join(out, 'summary.json')) || kills % 7 === 6) out = temporaryFolder();
    const hasBegun = () => existsSync(join(out, 'run.json'));
    // With checkpoints this close, most kills fall within a write.
    const { endedBy } = await (hasBegun()
      ? signalled(['resume', out], 'SIGKILL', (output) => output.includes('Resuming'), delay)
      : signalled([...RUN_COLONY, '--checkpoint-every', '0.002', '--out', out], 'SIGKILL', hasBegun, delay));
    if (endedBy !== 'SIGKILL' || existsSync(join(out, 'summary.json'))) continue;
    const copy = temporaryFolder();
    cpSync(out, copy, { recursive: true });
    await resumeRun(copy, { ...QUIET, checkpointEvery: 1000 });
    expect(outcomeIn(copy)).toEqual(straight);
    if (++kills === 20) break;
  }
  expect(kills).toBe(20);
});

testWithSignals('Ctrl-C and SIGTERM save a checkpoint, and a folder has one writer at a time', async () => {
  for (const signal of ['SIGINT', 'SIGTERM']) {
    const out = temporaryFolder();
    let second: Promise<unknown> | undefined;
    const isStepping = () => {
      if (existsSync(join(out, 'frames', 'frame-000001.vtu')))
        second ??= resumeRun(out).catch((error) => error.message);
      return second !== undefined;
    };
    const endless = ['run', 'relax', '--threads', '1', '--set', 'duration=1e6', '--frames', '1e6', '--out', out];
    expect(await signalled(endless, signal, isStepping)).toMatchObject({
      status: 1,
      output: expect.stringMatching(/interrupted.*cytoforge resume/),
    });
    expect(await second).toMatch(/in use by process/);
    const { time } = readCheckpoint(out).snapshot.clock;
    expect(time).toBeGreaterThanOrEqual(1);
    const duration = Math.ceil(time) + 1;
    expect(cytoforge(['resume', out, '--set', `duration=${duration}`]).status).toBe(0);
    expect(rowsIn(out, 'series.csv').map((row) => Math.round(row.time))).toEqual([...Array(duration + 1).keys()]);
  }
});
