import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cytoforge, temporaryFolder } from '../support/command.ts';
import { BUSY, named, variable, write } from './support.ts';

function inProject(description) {
  const home = temporaryFolder();
  const cwd = write(home, description);
  const command = (args, options = { cwd }) => {
    const result = cytoforge(args, options);
    expect(result.status, result.stderr).toBe(0);
    return result;
  };
  return { home, cwd, command, json: (path) => JSON.parse(readFileSync(join(cwd, path), 'utf8')) };
}

test('a project is described, run, resumed from elsewhere, and loaded by the model that init writes', () => {
  const { home, cwd, command, json } = inProject({ ...BUSY, files: { 'demo/main.cpp': '' } });
  expect(command(['describe', '.']).stdout).toMatch(
    /main.cpp\) is not run[\s\S]*cell_definitions.killer.phenotype.motility.speed = 1.3/,
  );
  expect(command(['run', 'config/PhysiCell_settings.xml', '--out', 'whole']).stderr).toMatch(/Warning: .*main.cpp/);
  const whole = json('whole/summary.json');
  expect(whole).toMatchObject({
    scenario: 'demo',
    seed: 5,
    time: 30,
    results: { live: { tumour: expect.any(Number) } },
  });
  expect(readdirSync(join(cwd, 'whole/frames')).filter((name) => name.endsWith('.vtu'))).toHaveLength(6);

  command(['run', '.', '--set', 'duration=13', '--set', 'multiCellDS=true', '--out', 'part']);
  expect(command(['resume', 'demo/part', '--set', 'duration=30'], { cwd: home }).stderr).not.toMatch(/has changed/);
  expect(json('part/summary.json')).toMatchObject({ stateHash: whole.stateHash, results: whole.results });
  expect(existsSync(join(cwd, 'part/output/output00000005_cells.mat'))).toBe(true);

  command(['init', '.', 'own/model.ts']);
  command(['run', 'demo/own/model.ts', '--out', 'demo/loaded'], { cwd: home });
  expect(json('loaded/summary.json').results).toEqual(whole.results);
  writeFileSync(join(cwd, 'config/rules.csv'), `${BUSY.rules}\n// edited`);
  expect(command(['resume', 'whole', '--set', 'duration=31']).stderr).toMatch(/has changed since the run began/);
});

test("PhysiCell's own results are never overwritten", () => {
  const { cwd } = inProject(BUSY);
  mkdirSync(join(cwd, 'output'));
  writeFileSync(join(cwd, 'output/initial.xml'), 'theirs');
  const { status, stderr } = cytoforge(['run', '.', '--set', 'multiCellDS=true', '--out', '.', '--overwrite'], { cwd });
  expect([status, stderr, readFileSync(join(cwd, 'output/initial.xml'), 'utf8')]).toEqual([
    2,
    expect.stringMatching(/is in the way/),
    'theirs',
  ]);
});

test('a setting is swept and fitted by its path', () => {
  const types = { a: { secretion: named('substrate', { s: { net_export_rate: 1 } }) } };
  const { cwd, command } = inProject({ types, substrates: { s: variable(100, 0, 0) }, cells: '50,40,0,0' });
  const path = 'cell_definitions.a.phenotype.secretion.s.net_export_rate';
  command(['sweep', '.', '--vary', `${path}=2,5`, '--jobs', '2', '--out', 'sweep']);
  const [header, ...rows] = readFileSync(join(cwd, 'sweep/results.csv'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  expect(rows.map((row) => Number(row[header.indexOf('substrates.s')]))).toEqual([
    expect.closeTo(24, 6),
    expect.closeTo(60, 6),
  ]);
  const { stdout } = command([
    'fit',
    '.',
    '--free',
    `${path}=1:9`,
    '--target',
    'substrates.s=42',
    '--jobs',
    '1',
    '--out',
    'fit',
  ]);
  expect(Number(/net_export_rate\D+([\d.]+)/.exec(stdout)[1])).toBeCloseTo(3.5, 2);
});
