// A run's folder as pandas, NumPy and ParaView meet it.

import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { addBond, bonds, Cell, cells, cellTypes, component, Position, rule, scenario, Velocity } from 'cytoforge';
import { openRecording } from 'cytoforge/io';
import { exportRun, runScenario } from 'cytoforge/node';
import { parquetReadObjects } from 'hyparquet';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/command.ts';
import { testNeeding } from '../support/needs.ts';
import { SEEDED, textIn } from './support.ts';

const Late = component('Late', { late: 2.5 });

/** Two cells drift round a box of width 7 at a speed of 1.3, and a bond joins two points across its edge. */
const drifting = scenario({
  name: 'drifting',
  params: { duration: 10 },
  space: { dimensions: 2, x: { periodic: [0, 7] } },
  setup(sim) {
    sim.dt = 0.125;
    for (const each of [cells({ types: cellTypes({ T: {}, 'B, naive': {} }) }), bonds()]) sim.use(each);
    const [first] = [0, 1].map((type) => sim.spawn([Cell], { x: 1.05, y: 5 * type, type }));
    const ends = [0.25, 6.5].map((x) => sim.spawn([Position, Velocity], { x, y: -9, vx: x }));
    addBond(sim, ...ends, { stiffness: 1 });
    sim.addSystem(
      rule({ name: 'drift', over: [Cell] }, (cell) => {
        cell.fx += 1.3;
      }),
      { phase: 'force' },
    );
    sim.on('mark', () => sim.add(first, Late));
    sim.schedule('mark', 6);
    sim.addRaster({
      name: 'O2 / µM',
      origin: [0, 0, 0],
      spacing: [1, 2, 1],
      size: [3, 2, 1],
      plane: () => [0, 1, 2, 3, 4, sim.time],
    });
  },
});

async function record(frames = 10) {
  const out = temporaryFolder();
  await runScenario(drifting, { ...SEEDED, out, frames });
  return out;
}

test('cells over time are one table, alike in CSV and Parquet, with names and unwrapped positions', async () => {
  const out = await record();
  await exportRun(out);
  await expect(exportRun(out)).rejects.toThrow(/cells.csv exists.*--overwrite/);
  const [file] = await exportRun(out, { format: 'parquet', out: join(out, 'other') });
  const rows = await parquetReadObjects({ file: new Uint8Array(readFileSync(file)).buffer });
  expect(rows).toHaveLength(22);
  for (const { time, id, x, unwrappedX, typeName, late } of rows) {
    expect([x, unwrappedX]).toEqual(
      [(1.05 + 1.3 * time) % 7, 1.05 + 1.3 * time].map((value) => expect.closeTo(value, 9)),
    );
    expect([typeName, late]).toEqual([['B, naive', 'T'][id], id === 0 && time >= 6 ? 2.5 : null]);
  }
  const text = (row) => Object.fromEntries(Object.entries(row).map(([key, value]) => [key, String(value ?? '')]));
  expect(Papa.parse(textIn(out, 'export', 'cells.csv').trim(), { header: true }).data).toEqual(rows.map(text));
  const bytes = readFileSync(join(out, 'export', 'O2-µM.npy'));
  expect(bytes.toString('latin1', 10, 128)).toContain("'shape': (11, 1, 2, 3)");
  expect(bytes.readDoubleLE(bytes.length - 8)).toBe(10);
});

test('frames that are too far apart to unwrap are reported', async () => {
  const warnings = [];
  await exportRun(await record(4), { onWarning: (text) => warnings.push(text) });
  expect(warnings).toEqual([expect.stringMatching(/too far apart/)]);
});

const python = ['/usr/bin/python3', 'python3', 'python'].find(
  (name) =>
    spawnSync(name, ['-c', 'import importlib.util as u; assert u.find_spec("pandas") and u.find_spec("meshio")'])
      .status === 0,
);
const testInPython = testNeeding('Python with pandas and meshio', python);
const inPython = (code, cwd) =>
  JSON.parse(
    execFileSync(python, ['-B', '-c', `import json\n${code}`], {
      cwd,
      encoding: 'utf8',
      env: { ...process.env, PYTHONPATH: resolve('python') },
    }),
  );

testInPython('a frame has true vectors and no link across the box, and reads back as it was', async () => {
  const out = await record(1);
  const found = inPython(
    `import meshio
m = meshio.read("frames/frame-000000.vtu")
print(json.dumps([m.points[m.cells_dict["line"][0], 0].tolist(), m.point_data["velocity"][3].tolist()]))`,
    out,
  );
  expect(found).toEqual([
    [0.25, -0.5],
    [6.5, 0, 0],
  ]);
  const frame = await (await openRecording((name) => readFileSync(join(out, name)))).frame(0);
  expect([[...frame.lines], [...frame.pointFields.id], frame.pointFields.velocity]).toEqual([
    [2, 3],
    [0, 1, 2, 3],
    undefined,
  ]);
});

testInPython("the Python page's examples run, and the module loads what was written", async () => {
  const examples = [...readFileSync('docs/python.md', 'utf8').matchAll(/```python\n(.*?)```/gs)].map(
    ([, code]) => code,
  );
  const found = inPython(
    `import contextlib, io
with contextlib.redirect_stdout(io.StringIO()):
    exec(${JSON.stringify(examples.join('\n'))})
own = cytoforge.load(${JSON.stringify(await record())})
try:
    cytoforge.run("relax", {"duratoin": 1})
except cytoforge.CytoforgeError as error:
    refusal = str(error)
print(json.dumps([len(sweep.results), len(run.final) == run.results["cells"], own.cells.unwrappedX.max(), sorted(set(own.cells.typeName)), own.rasters["O2 / µM"].values[-1].tolist(), refusal]))`,
    temporaryFolder(),
  );
  expect(found).toEqual([
    4,
    true,
    expect.closeTo(14.05, 9),
    ['B, naive', 'T'],
    [
      [
        [0, 1, 2],
        [3, 4, 10],
      ],
    ],
    expect.stringContaining('Did you mean "duration"'),
  ]);
});
