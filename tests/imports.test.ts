import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

/** From the bottom up. A file may import from its own layer and those below. */
const LAYERS = [['src'], ['components'], ['systems'], ['index.ts', 'node.ts'], ['scenarios'], ['apps']];
const ENTRIES = { cytoforge: 'index.ts', 'cytoforge/node': 'node.ts', 'cytoforge/scenarios': 'scenarios/index.ts' };
const STATEMENT = /^(?:import|export)( type)?\s(?:[^;'=]*?from )?'([^']+)';|\bimport\('([^']+)'\)/gm;

const layerOf = (file) => LAYERS.findIndex((names) => names.includes(file.split('/')[0]));
const filesIn = (name) => readdirSync(name, { recursive: true }).map((file) => `${name}/${file.replaceAll('\\', '/')}`);
const files = LAYERS.flat()
  .flatMap((name) => (name.endsWith('.ts') ? [name] : filesIn(name)))
  .filter((file) => file.endsWith('.ts'));

const imports = files.flatMap((from) =>
  [...readFileSync(from, 'utf8').matchAll(STATEMENT)].map(([, type, named, dynamic]) => {
    const specifier = named ?? dynamic;
    const to = specifier.startsWith('.') ? posix.join(posix.dirname(from), specifier) : ENTRIES[specifier];
    return { from, to, specifier, isType: Boolean(type) };
  }),
);
const internal = imports.filter(({ to }) => files.includes(to));
const offenders = (list, isWrong) => list.filter(isWrong).map(({ from, specifier }) => `${from} -> ${specifier}`);

function reachedFrom(start) {
  const reached = new Set([start]);
  for (const file of reached)
    for (const { from, to, isType } of internal) if (from === file && !isType) reached.add(to);
  return reached;
}

test('imports only point down', () => {
  expect(internal.length).toBeGreaterThan(files.length);
  expect(offenders(internal, ({ from, to }) => layerOf(to) > layerOf(from))).toEqual([]);
});

test('no file imports itself, by any path', () => {
  const reached = new Map(files.map((file) => [file, reachedFrom(file)]));
  expect(offenders(internal, ({ from, to, isType }) => !isType && reached.get(to).has(from))).toEqual([]);
});

test('built-in methods see the engine as users do', () => {
  const isPrivate = (to) => to.startsWith('src/') && to !== 'src/engine.ts';
  expect(offenders(internal, ({ from, to }) => from.startsWith('systems/') && isPrivate(to))).toEqual([]);
});

test('a scenario imports only the public API and the scenarios beside it, so that the studio can run its source', () => {
  const isScenario = (file) => file.startsWith('scenarios/') && !file.endsWith('/index.ts');
  const isAllowed = ({ to, specifier }) =>
    specifier === 'cytoforge' || (/^\.\/[^/]+$/.test(specifier) && isScenario(to));
  expect(offenders(imports, (each) => isScenario(each.from) && !isAllowed(each))).toEqual([]);
});

test('the main entry needs nothing from Node', () => {
  const reached = reachedFrom('index.ts');
  const isNode = ({ from, specifier, isType }) => reached.has(from) && !isType && specifier.startsWith('node:');
  const statics = imports.filter(({ from, specifier }) => readFileSync(from, 'utf8').includes(`from '${specifier}'`));
  expect(offenders(statics, isNode)).toEqual([]);
});
