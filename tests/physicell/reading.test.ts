import { openProject, readProject } from 'cytoforge/kits/physicell';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { matrixPieces } from '../../kits/physicell/mat-file.ts';
import { temporaryFolder } from '../support/command.ts';
import { sharedInput, testWithSharedInputs } from '../support/needs.ts';
import { BUSY, filesOf, named, read, SETTINGS, texts, variable, write } from './support.ts';

const behaviourOf = ({ definitions, words }, type, name) => definitions[type].values[words.behaviours.get(name)];
const essence = ({ definitions, rules, listedCells, substrates, domain }) => ({
  definitions,
  rules,
  listedCells,
  substrates,
  domain,
});
const edited = (description, from, to) => {
  const all = texts(description);
  expect(all[SETTINGS]).toContain(from);
  return () => readProject(filesOf({ ...all, [SETTINGS]: all[SETTINGS].replace(from, to) }));
};
const lineOf = (description, text) =>
  texts(description)
    [SETTINGS].split('\n')
    .findIndex((line) => line.includes(text)) + 1;
const OXYGEN = { substrates: { oxygen: variable(10, 0, 1) } };
const LISTED = { ...BUSY, cells: 'x,y,z,type,volume\n1.5,2,0,tumour,3000.5\n4,5.25,0,killer\n' };

describe('rules', () => {
  test('read alike in all four versions', () => {
    const rows = {
      3: 'a,oxygen,decreases,migration speed,0.25,5,4,1',
      2: 'a,oxygen,decreases,migration speed,0.25,5,4,1',
      1: 'a,oxygen,decreases,migration speed,1,0.25,5,4,1',
      0: 'a,migration speed,0.25,1,7,oxygen,decreases,5,4,1',
    };
    for (const [version, rules] of Object.entries(rows)) {
      const project = read({ ...OXYGEN, rules, version });
      expect(project.rules[0]).toMatchObject([
        { base: 1, lower: 0.25, appliesToDead: true, terms: [{ halfMax: 5, power: 4, isUp: false }] },
      ]);
      expect(project.notes).toEqual([]);
    }
  });

  test('of version 2 keep the meaning that their words had', () => {
    const rules = 'a,time,increases,phagocytose dead cell,1,1,1,0\na,time,increases,damage rate,2,1,1,0';
    const { rules: found, words } = read({ rules, version: 2 });
    expect(found[0].map(({ behaviour }) => words.names[behaviour])).toEqual([
      ...['apoptotic', 'necrotic', 'other dead'].map((kind) => `phagocytose ${kind} cell`),
      'attack damage rate',
    ]);
  });

  test.each([
    ['a,oxygn,increases,apoptosis,1,1,1,0', /no signal "oxygn". Did you mean "oxygen"/],
    ['a,oxygen,increases,cycle entri,1,1,1,0', /Did you mean "cycle entry"/],
    ['aa,oxygen,increases,apoptosis,1,1,1,0', /no cell type "aa". Did you mean "a"/],
    ['a,oxygen,increase,apoptosis,1,1,1,0', /Did you mean "increases"/],
    ['a,oxygen,increases,apoptosis,1,1,1', /has 8 fields .* this has 7/],
    ['a,oxygen,increases,apoptosis,1,,1,0', /this has 7/],
    ['a,oxygen,increases,apoptosis,fast,1,1,0', /saturation must be a number/],
    ['a,oxygen,increases,apoptosis,1,0,1,0', /half-max must be above 0/],
    ['a,oxygen,increases,apoptosis,-1,1,1,0', /cannot saturate below 0/],
    ['a,oxygen,increases,exit from cycle phase 2,1,1,1,0', /phases 0 to 0/],
    ['a,time,increases,necrosis,2,2,2,0', /repeats .* line 2/],
  ])('refuse %s, by file and line', (row, message) => {
    const reading = () => read({ ...OXYGEN, rules: `// a comment\na,time,increases,necrosis,1,1,1,0\n\n${row}\n` });
    expect(reading).toThrow(/demo\/config\/rules.csv, line 4: /);
    expect(reading).toThrow(message);
  });

  testWithSharedInputs('of PhysiCell 1.13 are read', () => {
    const [older, newer] = ['older-format', 'rules-sample'].map((name) =>
      readProject(openProject(sharedInput(`physicell/${name}`))),
    );
    const terms = ({ rules }) => rules.flat().reduce((sum, rule) => sum + rule.terms.length, 0);
    // Three rules on dead cells become three each, where the newer file lists two each.
    expect(terms(older)).toBe(terms(newer) + 3);
    expect(older.listedCells).toHaveLength(1300);
  });
});

describe('settings', () => {
  test('that are wrong give the file, the line and the nearest name', () => {
    expect(edited(BUSY, '<speed>1.3', '<speed>1,3')).toThrow(
      `${SETTINGS}, line ${lineOf(BUSY, '<speed>')}: "1,3" is not a finite number`,
    );
    expect(edited(BUSY, '</speed>', '</sped>')).toThrow(`${SETTINGS}, line ${lineOf(BUSY, '<speed>')}`);
    expect(edited(BUSY, '>scent<', '>sent<')).toThrow(/line \d+: there is no substrate "sent". Did you mean "scent"/);
    expect(edited(BUSY, 'ID="1"', 'ID="1" parent_type="tumor"')).toThrow(/Did you mean "tumour"/);
    expect(edited(BUSY, 'code="5"', 'code="9"')).toThrow(/no cycle of code "9"/);
    expect(edited(BUSY, '<dx>20', '<dx>0.00001')).toThrow(/over the limit/);
    expect(edited(BUSY, '>25<', '>1e9<')).toThrow(/number_of_cells must be .* at most/);
    expect(edited(BUSY, '<uptake_rate>3', '<uptake_rate>-3')).toThrow(/uptake_rate must be .* at least 0/);
    expect(edited(BUSY, 'rules.csv', 'lost.csv')).toThrow(/line \d+: there is no file "config\/lost.csv"/);
    expect(edited(BUSY, '<max_time>30', '<max_time>&big;')).toThrow(/Entities are not expanded/);
  });

  test('that are not honoured are all named, and a clean project draws no note', () => {
    expect(read(BUSY).notes).toEqual([]);
    const { notes } = read({
      types: {
        a: {
          'intracellular type="maboss"': { bnd_filename: 'x.bnd' },
          motility: { sped: 3 },
          cell_interactions: { attack_rates: named('attack_rate', { b: 2, stale: 0 }) },
          custom_data: { list: '1,2,3' },
        },
      },
      options: { physimess: true },
      fieldOptions: { 'dirichlet_nodes enabled="true"': { filename: 'nodes.mat' } },
      rules: 'a,contact with apoptotic cell,increases,apoptosis,1,1,1,0 ,',
      cells: 'x,y,z,type,colour\n1,1,0,a,3',
      files: { 'demo/custom_modules/custom.cpp': '' },
    });
    const expected = [
      /C\+\+ \(custom_modules\/custom.cpp\) is not run/,
      /dirichlet_nodes is not honoured/,
      /variable list is not one number/,
      /attack_rate is not honoured, since there is no cell type "b"/,
      /intracellular model \(maboss\)/,
      /may drop or refuse a rule with stray/,
      /always reads "contact with apoptotic cell" as 0/,
      /line 2: column 5 is not honoured/,
      /<physimess> in <options> is not honoured/,
      /<sped> in <motility> is not honoured. Did you mean "speed"/,
    ];
    expect(notes).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
  });

  test('can be changed by path, whether or not the file has them, and children follow', () => {
    const description = {
      types: { a: { motility: { speed: 2 } }, b: { parent: 'a' }, c: { parent: 'a' } },
      rules: 'a,time,increases,apoptosis,1,1,1,0',
    };
    const project = read(description, {
      'cell_definitions.a.phenotype.motility.speed': 3,
      'cell_definitions.c.phenotype.motility.speed': 5,
      'rules.a.time increases apoptosis.half_max': 7,
    });
    expect([0, 1, 2].map((type) => behaviourOf(project, type, 'migration speed'))).toEqual([3, 3, 5]);
    expect(project.rules[0][0].terms[0].halfMax).toBe(7);
    expect(() => read(description, { 'domain.ddx': 3 })).toThrow(/Did you mean "domain.dx"/);
  });

  test("are inherited with PhysiCell's quirks", () => {
    const chemotaxis = (enabled) => ({
      options: { enabled: true, chemotaxis: { enabled, substrate: 'oxygen', direction: -1 } },
    });
    const types = {
      a: {
        'cycle code="1"': { phase_durations: { 'duration index="1" fixed_duration="false"': 50 } },
        motility: chemotaxis(true),
        mechanics: { options: { 'set_relative_equilibrium_distance enabled="true"': 1.8 } },
      },
      b: { parent: 'a', 'cycle code="1"': {}, motility: chemotaxis(false) },
      c: {},
    };
    const project = read({ ...OXYGEN, types });
    const [a, b, c] = project.definitions;
    expect([a.cycle.isFixed[1], b.cycle.isFixed[1], b.cycle.rates[1]]).toEqual([false, true, 1 / 50]);
    expect([b.chemotaxis, b.direction, c.chemotaxis, c.isMotile]).toEqual(['simple', -1, 'none', false]);
    expect(behaviourOf(project, 2, 'cell-cell adhesion')).toBeCloseTo(10 * (0.1 / 0.28) ** 2, 12);
    expect(read({ ...OXYGEN, types, options: { legacy_cell_defaults_copy: true } }).definitions[2].isMotile).toBe(true);
  });

  test('give the first concentrations from a table or a MATLAB file', () => {
    const rows = [
      [30, 10, 0, 8000, 2],
      [10, 10, 0, 8000, 7],
    ];
    const matrix = Buffer.concat(matrixPieces('m', { rows: 5, columns: 2, values: Float64Array.from(rows.flat()) }));
    const project = (type, contents) =>
      read({
        ...OXYGEN,
        size: [2, 1],
        fieldOptions: { [`initial_condition type="${type}" enabled="true"`]: { filename: './config/start' } },
        files: { 'demo/config/start': contents },
      });
    for (const { substrates } of [project('matlab', matrix), project('csv', 'x,y,z,oxygen\n30,10,0,2\n10,10,0,7')])
      expect([...substrates[0].initial]).toEqual([7, 2]);
    expect(() => project('csv', 'x,y,z,oxygen\n30,10,0,2')).toThrow(/gives 1 of the domain's 2 voxels/);
    expect(() => project('matlab', matrix.subarray(0, 50))).toThrow(/not a whole MATLAB level 4 matrix/);
  });
});

describe('files', () => {
  const clean = essence(read(LISTED));
  const tables = (change) => (text, path) => (path.endsWith('.csv') ? change(text) : text);

  test.each([
    ['Windows line ends and a byte-order mark', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['semicolons and decimal commas', tables((text) => text.replaceAll(',', ';').replaceAll('.', ','))],
    ['tabs', tables((text) => text.replaceAll(',', '\t'))],
    ['quoted fields', tables((text) => text.replace(/[^,\n]+/g, '"$&"'))],
    [
      'padded fields and empty columns',
      tables((text) => `${text.replaceAll(',', ', ').replaceAll('\n', ',,\n')}\n,,,\n`),
    ],
    ['backslashes in paths', (text) => text.replace('./config', '.\\config')],
  ])('with %s read like clean ones', (_, change) => {
    const changed = Object.entries(texts(LISTED)).map(([path, text]) => [path, change(text, path)]);
    expect(essence(readProject(filesOf(Object.fromEntries(changed))))).toEqual(clean);
  });

  test('are found by folder, by settings file and in a zip', () => {
    const folder = write(temporaryFolder(), LISTED);
    const bytes = zipSync(
      Object.fromEntries(Object.entries(texts(LISTED)).map(([path, text]) => [path, Buffer.from(text)])),
    );
    for (const place of [
      folder,
      `${folder}/config`,
      `${folder}/config/PhysiCell_settings.xml`,
      [{ name: 'packed.zip', bytes }],
    ]) {
      const { name, listedCells } = readProject(openProject(place));
      expect([name, listedCells]).toEqual(['demo', clean.listedCells]);
    }
    expect(() => openProject(temporaryFolder())).toThrow(/holds no PhysiCell project/);
  });

  test('of cells refuse an unknown type or a doubtful number, and take IDs without a header', () => {
    expect(() => read({ ...BUSY, cells: 'x,y,z,type\n1,1,0,kiler' })).toThrow(
      /cells.csv, line 2: .*Did you mean "killer"/,
    );
    expect(() => read({ ...BUSY, cells: 'x,y,z,type\n#REF!,1,0,killer' })).toThrow(/line 2: x must be a number/);
    expect(() => read({ ...BUSY, cells: 'x;y;z;type\n1.200;1,5;0;killer' })).toThrow(/decimals or thousands/);
    expect(read({ ...BUSY, cells: '1,2,0,1.0\n3,4,0, 0' }).listedCells.map(({ type }) => type)).toEqual([1, 0]);
  });
});
