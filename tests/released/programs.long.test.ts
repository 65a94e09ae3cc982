// Programs written for release 0.1.0 still compile and run. See tests/fixtures/released/README.md.

import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { entryFiles } from '../../scripts/api/declarations.ts';
import { runExample } from '../support/examples.ts';

const FOLDER = 'tests/fixtures/released/examples';
const examples = readdirSync(FOLDER).map((page) => ({
  page,
  number: 0,
  code: readFileSync(join(FOLDER, page), 'utf8'),
}));
const released = readFileSync('tests/fixtures/released/api.txt', 'utf8').trim().split('\n');

test.each(examples)('the example $page runs as it was written', runExample);

/** The snapshot has these under the names that they were declared with. */
const EXPORTED_AS = { element: 'markupElement', Point: 'ShapePoint' };

const entries = entryFiles();
const program = ts.createProgram([...entries.values(), ...examples.map(({ page }) => join(FOLDER, page))], {
  ...{ strict: true, skipLibCheck: true, noEmit: true, types: ['node'] },
  ...{ module: ts.ModuleKind.Preserve, target: ts.ScriptTarget.ES2023 },
  paths: Object.fromEntries([...entries].map(([entry, file]) => [entry, [resolve(file)]])),
});

test("the examples pass today's types", () => {
  const faults = examples.flatMap(({ page }) =>
    program.getSemanticDiagnostics(program.getSourceFile(join(FOLDER, page))),
  );
  expect(
    faults.map(({ file, messageText }) => `${file.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`),
  ).toEqual([]);
});

test('every name is still exported where it was, with all its members', () => {
  const checker = program.getTypeChecker();
  const exportsOf = (entry) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entries.get(entry))));
  const promised = released.flatMap((line) => {
    const [, entry, name] = /^(cytoforge[/\w]*): (?:interface|type|class|function|const) (\w+)/.exec(line) ?? [];
    const member = /^(cytoforge[/\w]*): (\w+)\.(?:readonly |get |set )?(\w+)/.exec(line);
    return name ? [[entry, name]] : member && !/^(constructor|private)$/.test(member[3]) ? [member.slice(1)] : [];
  });
  expect(promised.length).toBeGreaterThan(1000);
  const lost = promised.filter(([entry, name, member]) => {
    const found = exportsOf(entry).find((symbol) => symbol.name === (EXPORTED_AS[name] ?? name));
    if (!found || !member) return !found;
    const type = checker.getDeclaredTypeOfSymbol(
      found.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(found) : found,
    );
    return !checker.getApparentType(type).getProperty(member);
  });
  expect(lost.map((parts) => parts.join(' '))).toEqual([]);
});

test('every command, flag and parameter of a scenario is still there, with its default', () => {
  const promise = (line) => line.replace(/^(scenario: .*?), (a|one|true|text|the) .*$/, '$1');
  const kept = new Set(readFileSync('tests/api/snapshot.txt', 'utf8').split('\n').map(promise));
  const promised = released.filter((line) => /^(command|scenario):/.test(line)).map(promise);
  expect(promised.length).toBeGreaterThan(400);
  // A command may take further optional arguments.
  const isKept = (line) =>
    kept.has(line) || [...kept].some((each) => each.startsWith(`${line} [`) && each.endsWith(']'));
  expect(promised.filter((line) => !isKept(line))).toEqual([]);
});
