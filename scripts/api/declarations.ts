// Reads the public API from the declarations that the package ships.

import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';

export interface Declaration {
  readonly name: string;
  /** The entry that exports it, or none for a type that only other declarations name. */
  readonly entry: string | undefined;
  /** The source file that it is written in. */
  readonly source: string;
  readonly node: ts.Statement;
  /** What it is when the entry is imported. Undefined for a type. */
  readonly value: unknown;
}

export function entryFiles(): Map<string, string> {
  const { name, exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const typed = Object.entries<{ types?: string }>(exports).filter(([, { types }]) => types);
  return new Map(typed.map(([path, { types }]) => [name + path.slice(1), types as string]));
}

function statementOf(node: ts.Node): ts.Statement {
  return ts.isSourceFile(node.parent) ? (node as ts.Statement) : statementOf(node.parent);
}

/** The bundler heads each source file's declarations with its name. */
function sourceOf(node: ts.Node): string {
  const before = node.getSourceFile().text.slice(0, node.getStart());
  return before.slice(before.lastIndexOf('//#region ')).split(/\s/)[1].replace('.d.ts', '.ts');
}

/** Everything that is exported, and every type of ours that those declarations reach, in order of name. */
export async function readDeclarations(): Promise<Declaration[]> {
  const entries = entryFiles();
  const modules = new Map<string | undefined, Record<string, unknown>>();
  // The view can be loaded only in a browser.
  for (const [entry, file] of [...entries].filter(([name]) => name !== 'cytoforge/view'))
    modules.set(entry, await import(pathToFileURL(file.replace('.d.ts', '.js')).href));
  const options = { module: ts.ModuleKind.Preserve, noLib: true, types: [] };
  const program = ts.createProgram([...entries.values()], options);
  const checker = program.getTypeChecker();
  const found = new Map<ts.Statement, Declaration>();
  const note = (symbol: ts.Symbol | undefined, entry?: string): void => {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    for (const declaration of target?.declarations ?? []) {
      if (ts.isSourceFile(declaration) || declaration.getSourceFile().fileName.includes('node_modules')) continue;
      const node = statementOf(declaration);
      const name = (entry ? symbol : target)?.name as string;
      if (!found.has(node))
        found.set(node, {
          name,
          entry,
          source: sourceOf(node),
          node,
          value: modules.get(entry)?.[name] ?? (entry && ts.isFunctionDeclaration(node) ? node : undefined),
        });
    }
  };
  for (const [entry, file] of entries) {
    const module = checker.getSymbolAtLocation(program.getSourceFile(file) as ts.SourceFile) as ts.Symbol;
    for (const symbol of checker.getExportsOfModule(module)) note(symbol, entry);
  }
  const visit = (node: ts.Node): void => {
    if (ts.isTypeReferenceNode(node)) note(checker.getSymbolAtLocation(node.typeName));
    if (ts.isTypeQueryNode(node)) note(checker.getSymbolAtLocation(node.exprName));
    if (ts.isExpressionWithTypeArguments(node)) note(checker.getSymbolAtLocation(node.expression));
    node.forEachChild(visit);
  };
  // A map's iteration reaches the entries added on the way.
  for (const node of found.keys()) visit(node);
  const order = (a: string, b: string): number => a.localeCompare(b, 'en');
  return [...found.values()].sort((a, b) => order(a.name, b.name) || order(a.source, b.source));
}

/** The order of an inferred union changes from one build to the next. */
function withSortedUnion(_: ts.EmitHint, node: ts.Node): ts.Node {
  if (!ts.isUnionTypeNode(node) || node.pos < 0) return node;
  const keyOf = (type: ts.TypeNode): string => type.getText().replace(/^(null|undefined)$/, '~$1');
  return ts.factory.createUnionTypeNode(node.types.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1)));
}

/** A declaration as text, without the numbers by which the bundler tells equal names apart. */
export function print(node: ts.Node, removeComments: boolean): string {
  return (
    ts
      .createPrinter({ removeComments, newLine: ts.NewLineKind.LineFeed }, { substituteNode: withSortedUnion })
      .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
      .replace(/^\/\/#(end)?region.*\n/gm, '')
      .replace(/^declare /m, '')
      .replace(/(?<=\w)\$\d+/g, '')
      // The order of an inferred union changes from build to build.
      .replace(/"[^"]*"( \| "[^"]*")+/g, (union) => union.split(' | ').sort().join(' | '))
  );
}
