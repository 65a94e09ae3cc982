import { scenarios } from 'cytoforge/scenarios';
import { expect, test } from 'vitest';
import { readParamFile } from '../../src/io/data-file.ts';
import { fileOf } from './support.ts';

const read = (content) => readParamFile(fileOf(content, 'p.txt'), scenarios.monolayer.params).data;
const JSON_TEXT = '{\r\n\t"dt": 1e-2,\r\n\t"forceParams": {\r\n\t\t"mu":3\r\n},\r\n\t"force": "gls"\r\n}\r\n';

test.each([
  JSON_TEXT,
  `\uFEFF${JSON_TEXT}`,
  Buffer.from(`\uFEFF${JSON_TEXT}`, 'utf16le'),
  '// trial\n{"dt": .01, // hours\n"forceParams": {"mu": 3}, /* the law */ "force": "gls",}',
  Buffer.from('---\n# µm\ndt: 0.01\nforceParams:\n  mu: 3\nforce: gls\n', 'latin1'),
  'dt:\u00a00.01\nforceParams:\n\u00a0\u00a0mu: 3\nforce: gls',
  `{"format": "cytoforge-summary", "params": ${JSON_TEXT}}`,
])('parameters are read however they were saved: %#', (content) => {
  expect(read(content)).toEqual({ dt: 0.01, forceParams: { mu: 3 }, force: 'gls' });
});

test.each([
  ['dt: 1\nduraton: 2\n', /p.txt, line 2: Unknown parameter "duraton". Did you mean "duration"/],
  ['dt: 0,5\n', /line 1: Parameter dt must be.*decimal point/],
  ['{"dt": 1,5}', /line 1.*decimal point/],
  ['{"dt": 1,\n"dt": 2}', /line 2.*unique/],
  ['{"dt": 1,\n"force": "gls"', /line 2/],
  ['dt: 1\nduration:\n', /line 2: Parameter duration must be/],
  ['dt: 1\n---\ndt: 2\n', /line 2: a second document/],
  ['dt: .nan\n', /dt is NaN/],
  ['[1, 2]', /names and values/],
  ['', /names and values/],
])('a faulty parameter file is refused: %#', (content, message) => {
  expect(() => read(content)).toThrow(message);
});
