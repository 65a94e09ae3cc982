import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scenarios } from 'cytoforge/scenarios';
import { expect, test } from 'vitest';
import { ProgressBar } from '../../apps/cli/progress.ts';
import { cytoforge, temporaryFolder } from '../support/command.ts';
import { sharedInput, testWithSharedInputs } from '../support/needs.ts';
import { testOnGpu } from '../support/targets.ts';

function run(args, options = {}) {
  const cwd = options.cwd ?? temporaryFolder();
  const outcome = cytoforge(['run', ...args, '--out', 'out'], { cwd, ...options });
  const read = (name) => readFileSync(join(cwd, 'out', name), 'utf8');
  const wrote = (name) => existsSync(join(cwd, 'out', name));
  return { ...outcome, read, wrote, summary: () => JSON.parse(read('summary.json')) };
}

function folderWith(name, text) {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, name), text);
  return { cwd };
}

test('list names every scenario, and describe gives defaults, units and ranges', () => {
  const { stdout } = cytoforge(['list']);
  for (const name of Object.keys(scenarios)) expect(stdout).toMatch(new RegExp(`^\\s*${name}  `, 'm'));
  expect(cytoforge(['describe', 'spheroid']).stdout).toMatch(/cycleTime = 24 +\[h.*\n.*\n.*above 0/);
});

test('a run records what ran, and lists its cells by lasting id', () => {
  const { status, summary, read } = run(['spheroid', '--set', 'maxCells=40', '--seed', '3', '--threads', '2']);
  expect(status).toBe(0);
  expect(summary()).toMatchObject({
    scenario: 'spheroid',
    params: { maxCells: 40 },
    seed: 3,
    backend: 'wasm',
    precision: 'f64',
    threads: 2,
    results: { cells: 40, radius: expect.any(Number) },
    timing: { setupSeconds: expect.any(Number), stepSeconds: expect.any(Number) },
  });
  const [header, ...rows] = read('final.csv').trim().split('\n');
  const ids = rows.map((row) => Number.parseInt(row, 10));
  expect(header).toMatch(/^id,x,y,z,/);
  expect([ids.length, ids]).toEqual([40, ids.toSorted((a, b) => a - b)]);
});

test("a user's model runs from a folder with no package in it", () => {
  const model = `
    import { component, Position, rule, scenario } from 'cytoforge';
    const Drug = component('Drug', { dose: 8 });
    export default scenario({
      name: 'decay',
      params: { duration: 3, keep: 0.9 },
      setup(sim, { keep }: { keep: number }) {
        sim.dt = 1;
        sim.addSystem(rule({ name: 'decay', over: [Drug], params: { keep } }, (drug, p) => { drug.dose *= p.keep; }));
        const entity = sim.spawn([Position, Drug]);
        sim.observe('dose', () => sim.get(entity, 'dose'));
      },
    });`;
  const { stderr, summary } = run(['my model.ts', '--set', 'keep=0.5'], folderWith('my model.ts', model));
  expect([stderr, summary().results]).toEqual(['', { dose: 1 }]);
});

test.each([
  [['spheriod'], /Did you mean "spheroid"/],
  [['spheroid', '--set', 'cycleTime=-1'], /cycleTime.*above 0.*-1/],
  [['spheroid', '--set', 'cycletime=1'], /Did you mean "cycleTime"/],
  [['spheroid', '--backend', 'gpu', '--precision', 'f64'], /no f64/],
  [['missing.ts'], /missing\.ts/],
])('run %j is bad input, and writes nothing', (args, message) => {
  const { status, stderr, wrote } = run(args);
  expect([status, stderr, wrote('')]).toEqual([2, expect.stringMatching(message), false]);
});

test('a blow-up fails the run with its time, entity and remedy, and leaves no result', () => {
  const { status, stderr, wrote } = run([
    'relax',
    '--set',
    'integrator=euler',
    '--set',
    'dt=5',
    '--set',
    'duration=50',
  ]);
  expect([status, wrote('final.csv')]).toEqual([1, false]);
  expect(stderr).toMatch(/t = 0.*entity \d+.*dt/s);
});

testWithSharedInputs("relax takes PhysiCell's own table of 1,300 cells", () => {
  const table = sharedInput('cells/physicell-v2-rules.csv');
  const { status, summary } = run(['relax', '--set', `cells=${table}`, '--set', 'force=physicell']);
  expect([status, summary().results.cells]).toEqual([0, 1300]);
});

testOnGpu('a run on the GPU records its adapter', () => {
  const { summary } = run(['relax', '--backend', 'gpu', '--set', 'duration=0.1']);
  expect(summary()).toMatchObject({ backend: 'gpu', precision: 'f32', adapter: expect.stringMatching(/\w/) });
});

test.runIf(process.platform === 'linux')('the gpu backend with no adapter is bad input', () => {
  const env = { ...process.env, VK_ICD_FILENAMES: join(temporaryFolder(), 'none.json') };
  const { status, stderr } = run(['relax', '--backend', 'gpu'], { env });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/no WebGPU adapter.*Use backend wasm/)]);
});

testOnGpu('doctor checks every backend', () => {
  const { status, stdout } = cytoforge(['doctor']);
  expect([status, stdout.match(/ ok: /g).length]).toEqual([0, 5]);
});

test('the progress bar gives the time remaining on a terminal, and nothing elsewhere', () => {
  const printed = (isTTY) => {
    const lines = [];
    const times = [0, 2000];
    const bar = new ProgressBar({ isTTY, columns: 80, write: (text) => lines.push(text) }, () => times.shift());
    for (const fraction of [0.1, 0.2]) bar.update(fraction, () => 'detail');
    return lines;
  };
  expect(printed(true).at(-1)).toMatch(/20 % {2}16 s left {2}detail/);
  expect(printed(false)).toEqual([]);
});
