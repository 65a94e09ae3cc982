// What users stored with release 0.1.0 opens and carries on. See tests/fixtures/released/README.md.

import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { createSimulation, decodeCheckpoint, Position, resumeScenario, startScenario } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { expect, onTestFinished, test } from 'vitest';
import { readLink } from '../../apps/studio/page/link.ts';
import model from '../fixtures/released/model.ts';
import { read, rowsIn } from '../study/support.ts';
import { cytoforge, temporaryFolder } from '../support/command.ts';

const FIXTURES = 'tests/fixtures/released';
const EXPECTED = JSON.parse(read(FIXTURES, 'checkpoints.json'));
const { version } = JSON.parse(read('package.json'));
const QUIET = { threads: 1, onWarning() {} };

/** The hash as 0.1.0 took it, when a membrane's face held its own corners and those of a loaded face were private. */
async function releasedHash(sim) {
  const { columns, entities, ...rest } = await sim.snapshot();
  const { Face2D, Face3D, ...holders } = entities.holders;
  if (!Face2D && !Face3D) return sim.stateHash();
  const owners = { Face2D: 'MembraneSegment', Face3D: 'MembraneTriangle' };
  const bare = await createSimulation({ ...QUIET, space: { dimensions: rest.dimensions }, precision: rest.precision });
  onTestFinished(() => bare.dispose());
  const before = columns.map((column) => ({ ...column, owner: owners[column.owner] ?? column.owner }));
  bare.restore({ ...rest, model: undefined, columns: before, entities: { ...entities, holders } });
  return bare.stateHash();
}

test.each(Object.keys(EXPECTED))('the checkpoint of %s opens whole, and ends where it did', async (name) => {
  const { saved, end } = EXPECTED[name];
  const checkpoint = decodeCheckpoint(gunzipSync(readFileSync(join(FIXTURES, 'checkpoints', `${name}.bin.gz`))));
  const { sim, duration } = await resumeScenario(scenarios[name] ?? model, checkpoint, QUIET);
  onTestFinished(() => sim.dispose());
  expect({ time: sim.time, entities: sim.count(), stateHash: await releasedHash(sim) }).toEqual(saved);
  await sim.runUntil(duration);
  expect({ time: sim.time, dt: sim.dt, steps: sim.steps }).toEqual({ time: end.time, dt: end.dt, steps: end.steps });
  const { x, y, z } = sim.columns(Position);
  const spread = sim.query(Position).reduce((total, entity) => total + Math.hypot(x[entity], y[entity], z[entity]), 0);
  // In the user's model, 0.1.0 gave daughters a whole period of growth, so it is not followed as closely.
  expect(Math.abs(spread / end.spread - 1)).toBeLessThan(name === 'model' ? 0.05 : 1e-6);
});

function copied() {
  const cwd = temporaryFolder();
  cpSync(FIXTURES, cwd, { recursive: true });
  return { cwd, run: (line) => cytoforge(line.split(' '), { cwd }) };
}

test("a run's folder is extended, and keeps its rows", () => {
  const { cwd, run } = copied();
  const before = read(cwd, 'run', 'series.csv');
  expect(run('resume run --set duration=3')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('began with Cytoforge 0.1.0'),
  });
  expect(read(cwd, 'run', 'series.csv').startsWith(before)).toBe(true);
  expect(rowsIn(cwd, 'run', 'series.csv').at(-1).time).toBe(3);
});

test('a finished sweep and a finished fit are read again without a new run', () => {
  const { cwd, run } = copied();
  const files = ['sweep/results.csv', 'sweep/means.csv', 'sweep/series.csv', 'fit/best.json', 'fit/results.csv'];
  const before = files.map((file) => read(cwd, file));
  const sweep = 'sweep model.ts --vary switchRate=0.1,0.4 --replicates 2 --set duration=2 --series 4 --out sweep';
  const fit = 'fit model.ts --free switchRate=0.05:1 --target cells=6 --set duration=2.5 --tolerance 0.1 --out fit';
  expect([run(sweep).status, run(fit).status]).toEqual([0, 0]);
  expect(files.map((file) => read(cwd, file))).toEqual(before);
});

test("a half-done sweep goes on from its checkpoint, and records each run's version", () => {
  const { cwd, run } = copied();
  const sweep = 'sweep monolayer --vary cycleTime=300,400 --replicates 2 --set duration=900 --set dt=0.005 --series 4';
  expect(run(`${sweep} --out half-sweep`)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('begun with Cytoforge 0.1.0'),
  });
  const rows = rowsIn(cwd, 'half-sweep', 'results.csv');
  expect(rows.map((row) => [row.status, row.cytoforge])).toEqual(
    ['0.1.0', '0.1.0', version, version].map((made) => ['done', made]),
  );
});

test.each(['extinct', 'fresh'])('a colony that died out stays in the curves of the %s sweep', (out) => {
  const { cwd, run } = copied();
  const sweep = 'sweep monolayer --vary deathRate=0.01 --set duration=96 --replicates 8 --series 8 --seed 1 --jobs 1';
  expect(run(`${sweep} --out ${out}`).status).toBe(0);
  const last = rowsIn(cwd, out, 'series.csv').findLast(({ observer }) => observer === 'cells');
  expect(last).toMatchObject({ time: 96, n: 8, mean: expect.closeTo(6.25, 9) });
  expect(read(cwd, out, 'report.html')).toMatch(/stopped early: every cell died \(1\)/);
});

test('studio links open, and name systems that still exist', async () => {
  const [builtIn, edited] = JSON.parse(read(FIXTURES, 'links.json')).map(readLink);
  expect(builtIn).toMatchObject({ scenario: 'monolayer', seed: 5, time: 12, look: { colour: 'generation' } });
  expect(edited.code.files['model.ts']).toBe(read(FIXTURES, 'model.ts'));
  const { sim } = await startScenario(scenarios[builtIn.scenario], { ...QUIET, params: builtIn.params });
  onTestFinished(() => sim.dispose());
  expect(sim.systems.map(({ name }) => name)).toEqual(expect.arrayContaining(builtIn.off));
});
