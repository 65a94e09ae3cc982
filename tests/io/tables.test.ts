import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { Cell, cells, component, createSimulation, spawnTable } from 'cytoforge';
import { decodeText, readCellTable, readTable } from 'cytoforge/io';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { sharedInput, testWithSharedInputs } from '../support/needs.ts';
import { valuesOf } from '../support/simulation.ts';
import { fileOf } from './support.ts';

const read = (content, options) => readCellTable(fileOf(content), options);
const lists = ({ columns }, names = ['x', 'y', 'z']) => names.map((name) => [...columns[name]]);
const sum = (values) => values.reduce((total, value) => total + value, 0);

testWithSharedInputs('real tables are read as their reference describes them', () => {
  const references = Object.entries(JSON.parse(readFileSync(sharedInput('cells/expected.json'), 'utf8')));
  expect(references).toHaveLength(6);
  for (const [name, expected] of references) {
    const file = { name, bytes: readFileSync(sharedInput(`cells/${name}`)) };
    const table = readCellTable(file, { frame: 'all' });
    const axes = lists(table);
    const { format, lengthUnit, rows, min, max, first, last } = expected;
    expect({
      ...table,
      min: axes.map((values) => Math.min(...values)),
      max: axes.map((values) => Math.max(...values)),
      first: axes.map((values) => values[0]),
      last: axes.map((values) => values.at(-1)),
    }).toMatchObject({ format, lengthUnit, rows, min, max, first, last });
    for (const [k, values] of axes.entries())
      expect(Math.abs(sum(values) - expected.sum[k])).toBeLessThanOrEqual(1e-12 * expected.sumAbs[k]);
    const types = {};
    for (const type of table.columns.type ?? [])
      types[table.typeNames[type] ?? type] = 1 + (types[table.typeNames[type] ?? type] ?? 0);
    expect(types).toEqual(expected.types ?? {});
    for (const [label, extra] of Object.entries(expected.extraColumns ?? {})) {
      const given = table.columns[label].filter((value) => !Number.isNaN(value));
      expect({ given: given.length, sum: sum(given) }).toEqual({
        given: extra.given,
        sum: expect.closeTo(extra.sum, 9),
      });
    }
    const radiusSum = expected.radiusSum ?? expected.equivalentDiameterSum / 2;
    if (radiusSum) expect(sum(table.columns.radius)).toBeCloseTo(radiusSum, 8);
    for (const [frame, count] of Object.entries(expected.rowsPerFrame ?? {}))
      expect(readCellTable(file, { frame: Number(frame) }).rows).toBe(count);
    if (expected.frame0)
      expect(lists(readCellTable(file, { frame: 0 })).map(sum)).toEqual(
        expected.frame0.sum.map((value) => expect.closeTo(value, 8)),
      );
  }
});

describe('a file as people save it reads like a clean one', () => {
  const CLEAN = 'x,y,z\n1.5,-2,0.25\n1200,4.5,6\n';
  const SPACED = '1.5 -2 0.25\n1200 4.5 6\n';
  test.each(
    Object.entries({
      'byte-order mark': `\uFEFF${CLEAN}`,
      'UTF-16': Buffer.from(`\uFEFF${CLEAN}`, 'utf16le'),
      'UTF-16, big-endian with no mark': Buffer.from(CLEAN, 'utf16le').swap16(),
      'Windows-1252': Buffer.from(CLEAN.replace('x,y,z', 'x (µm),y (µm),z (µm)'), 'latin1'),
      'mixed line ends': 'x,y,z\r1.5,-2,0.25\r\n1200,4.5,6',
      'decimal commas': 'x;y;z\n1,5;-2;0,25\n1200;4,5;6\n',
      'quoted decimal commas': 'x,y,z\n"1,5",-2,"0,25"\n1200,"4,5",6\n',
      'grouped thousands': 'x;y;z\n1,5;−2;0,25\n1.200,0;4,5;6\n',
      'sep= line': `sep=|\n${CLEAN.replaceAll(',', '|')}`,
      tabs: CLEAN.replaceAll(',', '\t'),
      'aligned spaces': '   x [um]   y [um]  z [um]\n   1.5  -2 \t0.25\n  1200 4.5     6\n',
      'case and order': 'Z, X ,Y\n0.25,1.5,-2\n6,1200,4.5\n',
      'mixed units': 'x_um,y_um,z_nm\n1.5,-2,250\n1200,4.5,6000\n',
      'a row of units': CLEAN.replace('\n', '\nµm,µm,µm\n'),
      title: `Nuclei, "day 3\nx and y are centres\n\n${CLEAN}`,
      'empty rows': '\n,,\nx,y,z\n\n1.5,-2,0.25\n,,\n  \n1200,4.5,6\n\n',
      "pandas's index": ',x,y,z\n0,1.5,-2,0.25\n1,1200,4.5,6\n',
      "R's row names": '"x" "y" "z"\n"1" 1.5 -2 0.25\n"2" 1200 4.5 6\n',
      "NumPy's header": `# x y z\n${SPACED}`,
      "NumPy's header with another separator": `# x,y,z\n${SPACED}`,
      'no header': SPACED,
      'trailing separators': CLEAN.replaceAll('\n', ',\n'),
      gzip: gzipSync(CLEAN),
      'gzip in two members': Buffer.concat([gzipSync(CLEAN.slice(0, 9)), gzipSync(CLEAN.slice(9))]),
    }),
  )('%s', (_, content) => {
    expect(lists(read(content))).toEqual([
      [1.5, 1200],
      [-2, 4.5],
      [0.25, 6],
    ]);
  });

  test('any numbers, in any dialect, keep every digit', () => {
    const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
    const rows = fc.array(fc.tuple(number, number), { minLength: 1 });
    const dialects = fc.constantFrom([',', '.'], [';', '.'], [';', ','], ['\t', '.'], ['  ', '.']);
    const keepsDigits = (points, [separator, mark], end) => {
      const lines = [['x', 'y'], ...points].map((row) => row.join(separator).replaceAll('.', mark));
      expect(lists(read(lines.join(end)), ['x', 'y'])).toEqual([0, 1].map((k) => points.map((point) => point[k])));
    };
    fc.assert(fc.property(rows, dialects, fc.constantFrom('\n', '\r\n', '\r'), keepsDigits), { seed: 1 });
  });
});

test('whatever is put in a row, it is read, refused or reported', () => {
  const junk = fc.string({ unit: fc.constantFrom(...'019.,;-e"# \tx'), maxLength: 4 });
  const isAccountedFor = (header, row, at, inserted) => {
    const lines = ['10,20', '30,40', '50,60'];
    lines[row] = lines[row].slice(0, at) + inserted + lines[row].slice(at);
    let table: ReturnType<typeof read>;
    try {
      table = read(header + lines.join('\n'));
    } catch (error) {
      return error.name === 'InputError' && /cells\.csv, line \d/.test(error.message);
    }
    return table.rows === 3 || table.notes.length > 0;
  };
  const property = fc.property(fc.constantFrom('', 'x,y\n'), fc.nat(2), fc.nat(5), junk, isAccountedFor);
  fc.assert(property, { seed: 2, numRuns: 300 });
});

test.each([
  ['x,y\n1,2\n\n3,abc\n', /cells.csv, line 4, column 2 \(y\): "abc" is not a finite number/],
  ['x,y,note\n1,2,"two\nlines"\n3,,\n', /line 4, column 2 \(y\): the value is missing/],
  ['x,y\n#N/A,2\n', /line 2, column 1 \(x\): "#N\/A"/],
  ['x,y\n0x10,1\n', /"0x10" is not/],
  ['x,y\n1e999,1\n', /"1e999" is not/],
  ['x,y\n1,5,2,5\n', /line 2 has 4 fields.*decimal commas/],
  ['x y radius\n1 2 3\n4 5\n', /line 3 has 2 fields/],
  ['x\ty\n1,234\t5\n', /"1,234" may have a decimal comma or a thousands separator/],
  ['x;y\n1,5;2\n3;1.234\n', /"1,5" has a comma, but "1.234" on line 3 has a point/],
  ['x,y,X\n1,2,3\n', /"x" and "X" mean the same/],
  ['x (px),y (µm)\n1,2\n', /is in µm, but "x \(px\)" is in px/],
  ['x,y,radius\n1,2,-1\n', /line 2, column 3 \(radius\): -1 is no size/],
  ['x,y,note\n1,2,"open\n3,4,b\n', /line 2: a quotation mark is not closed/],
  ['a,b\n1,2\n', /line 1: "a,b" is neither/],
  ['1,2\nx,y\n3,4\n', /line 1 is a row of numbers above the header/],
  ['1,2,3,0.5\n', /add a header such as x,y,z,radius/],
  ['1,2,3,4,5\n', /5 numbers, and there is no header/],
  ['x,y,frame\n1,2,0\n3,4,1\n', /from 0 to 1. Choose one with the parameter frame/],
  ['x,y\n', /no rows/],
  ['\n', /is empty/],
  ['PK\x03\x04', /workbook/],
  [gzipSync('x,y\n1,2\n').subarray(0, -3), /truncated or damaged gzip/],
])('a faulty or ambiguous table is refused: %#', (content, message) => {
  expect(() => read(content)).toThrow(message);
});

test('what is past the limits is refused', () => {
  expect(() => read(gzipSync(Buffer.alloc(20e6, '0'), { level: 3 }))).toThrow(/gzip bomb/);
  expect(() => readCellTable({ name: 'big.csv', bytes: new Uint8Array(501e6) })).toThrow(/limit of 500 MB/);
  expect(() => decodeText(fileOf(gzipSync('1,2\n'.repeat(1000))), 1000)).toThrow(/more than the limit/);
  expect(() => read(`x,y\n1,2${'\n'.repeat(8_000_000)}3,4`)).toThrow(/limits are 8000000 lines/);
});

test('a size in any measure becomes a scaled radius', () => {
  const table = read(`x,y,radius,diameter,volume\n1,2,3,,\n1,2,,5,\n1,2,,,${36 * Math.PI}\n1,2,,,\n`, { scale: 2 });
  expect(lists(table, ['x', 'radius'])).toEqual([
    [2, 2, 2, 2],
    [6, 5, expect.closeTo(6, 12), Number.NaN],
  ]);
  expect(read('x (px),y (px)\n1,2').notes).toEqual([expect.stringMatching(/pixels.*scale/)]);
});

test('a table of any numbers gives the columns asked for', () => {
  const table = readTable(fileOf('Growth\nTime (h);Radius;note\n0;1,5;a\n2;;b\n'), ['time']);
  expect(lists(table, ['time', 'Radius'])).toEqual([
    [0, 2],
    [1.5, Number.NaN],
  ]);
  expect(table).toMatchObject({ units: { time: 'h' }, faults: { note: expect.stringMatching(/line 3, column 3/) } });
});

describe('spawning a table', () => {
  const Signal = component('Signal', { GFP: 7, migrationSpeed: 1 });
  async function spawn(content, options) {
    const sim = await createSimulation({ threads: 1, onWarning() {} });
    onTestFinished(() => sim.dispose());
    sim.use(cells());
    spawnTable(sim, read(content), [Cell, Signal], options);
    return sim;
  }

  test('fills fields by name, keeps defaults and warns of what is unused', async () => {
    const sim = await spawn(
      'x,y,z,type,Drag,custom:GFP,migration speed,odd\n1,2,3,T cell,2,skip,0,1\n4,5,6,B\u00a0cell,,3\n',
    );
    const fields = ['id', 'x', 'type', 'drag', 'GFP', 'migrationSpeed'];
    expect([...sim.query(Cell)].map((cell) => fields.map((field) => sim.get(cell, field)))).toEqual([
      [0, 1, 1, 2, 7, 0],
      [1, 4, 0, 1, 3, 1],
    ]);
    expect(sim.warnings).toEqual([expect.stringMatching(/not used: odd/)]);
  });

  test('numbers types as the model does, and names the line of a value that it cannot take', async () => {
    const content = 'x,y,type\n0,0,stroma\n1,0,Tumour\n';
    expect(valuesOf(await spawn(content, { types: ['tumour', 'immune', 'stroma'] }), Cell, 'type')).toEqual([2, 0]);
    await expect(spawn(content, { types: ['stroma', 'tumor'] })).rejects.toThrow(/line 3: Unknown type "Tumour"/);
    await expect(spawn('x,y,GFP\n0,0,1\n1,0,dim\n')).rejects.toThrow(/line 3, column 3 \(GFP\)/);
    await expect(spawn('x,y,generation\n0,0,1\n1,0,1.5\n')).rejects.toThrow(/line 3: Field "generation"/);
  });
});
