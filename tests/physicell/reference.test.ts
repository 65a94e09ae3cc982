// Against what PhysiCell 1.14.2 itself wrote.

import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openProject, physicellScenario } from 'cytoforge/kits/physicell';
import { runScenario } from 'cytoforge/node';
import { expect } from 'vitest';
import { referenceOf, traceDifferences } from '../../validate/physicell/reference.ts';
import { temporaryFolder } from '../support/command.ts';
import { sharedInput, testNeeding, testWithSharedInputs } from '../support/needs.ts';

const TRACED =
  'apoptosis attack chemotaxis fixed-cycles fusion inheritance initial-values mechanics necrosis phagocytosis rules secretion-2d splitting volume';

for (const name of TRACED.split(' ')) {
  testWithSharedInputs(`unit-${name} follows PhysiCell's trace`, async () => {
    const folder = sharedInput(`physicell/unit-${name}`);
    const differences = await traceDifferences(folder, referenceOf(folder, 'trace'));
    const beyond = differences.filter(({ error }) => !(error <= 1e-6));
    expect(differences.length).toBeGreaterThan(200);
    // PhysiCell's signal "contact with apoptotic cell" is always 0. One such neighbour gives a response of a half.
    const meant =
      name === 'rules'
        ? Array(4).fill({ where: expect.stringMatching(/^near_apoptotic of cell 4/), reference: 0, ours: 0.5 })
        : [];
    expect(beyond).toMatchObject(meant);
  });
}

const SAMPLE = sharedInput('physicell/unit-attack');
const python = ['/usr/bin/python3', 'python3'].find((name) => spawnSync(name, ['-c', 'import scipy.io']).status === 0);
const isReady =
  python !== undefined && spawnSync(python, ['-c', `import os; os.stat(${JSON.stringify(SAMPLE)})`]).status === 0;

testNeeding('SciPy and ../shared/inputs', isReady)("a MultiCellDS frame reads as PhysiCell's own does", async () => {
  const out = temporaryFolder();
  await runScenario(physicellScenario(openProject(SAMPLE)), {
    out,
    threads: 1,
    frames: 0,
    params: { multiCellDS: true, duration: 12 },
  });
  const [ours, theirs] = [out, SAMPLE].map((folder) =>
    JSON.parse(
      execFileSync(python, ['tests/physicell/read-frame.py', join(folder, 'output', 'output00000001.xml')], {
        encoding: 'utf8',
      }),
    ),
  );
  const nearly = (value) => (Array.isArray(value) ? value.map(nearly) : expect.closeTo(value, 9));
  expect(ours).toEqual({ ...theirs, cells: nearly(theirs.cells) });
  expect(theirs.cells).toHaveLength(93);
  const names = readdirSync(join(out, 'output'));
  expect(names.filter((name) => name.endsWith('.xml')).sort()).toEqual(
    ['PhysiCell_settings', 'final', 'initial', 'output00000000', 'output00000001', 'output00000002'].map(
      (stem) => `${stem}.xml`,
    ),
  );
  expect(readFileSync(join(out, 'output-files.txt'), 'utf8').trim().split('\n').sort()).toEqual(names.sort());
});
