// If these fail, run `npm run api` and read the difference: the API may grow, but what it had must keep working.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readDeclarations } from '../../scripts/api/declarations.ts';
import { reference } from '../../scripts/api/reference.ts';
import { snapshot } from '../../scripts/api/snapshot.ts';

const declarations = await readDeclarations();
const read = (path) => readFileSync(path, 'utf8').replaceAll('\r\n', '\n');

test('the public API is the one in the snapshot', () => {
  expect(snapshot(declarations).split('\n')).toEqual(read('tests/api/snapshot.txt').split('\n'));
});

test('the API reference is up to date', () => {
  const stale = Object.entries(reference(declarations)).filter(([path, text]) => read(path) !== text);
  expect(stale.map(([path]) => path)).toEqual([]);
});
