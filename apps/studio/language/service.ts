// Completion, documentation and type errors for a model, from TypeScript's own language service.

import ts from 'typescript';

/** The text of the package's sources and of TypeScript's libraries by path, and the file of each entry. */
export interface Library {
  readonly files: Readonly<Record<string, string>>;
  readonly entries: Readonly<Record<string, string[]>>;
}

export interface Query {
  readonly ask: 'completions' | 'details' | 'hover' | 'errors';
  /** The model's files, and the one in view. */
  readonly files: Readonly<Record<string, string>>;
  readonly path: string;
  readonly at?: number;
  readonly name?: string;
}

export interface Help {
  readonly signature: string;
  readonly about: string;
}

export interface Answers {
  completions: { label: string; kind: string }[];
  details: Help | undefined;
  hover: (Help & { from: number; to: number }) | undefined;
  errors: { from: number; to: number; message: string }[];
}

const MODEL = '/model/of/the/studio/';

function helpOf({
  displayParts,
  documentation,
  tags = [],
}: Pick<ts.QuickInfo, 'displayParts' | 'documentation' | 'tags'>): Help {
  const notes = tags.map(({ name, text }) => `${name}: ${ts.displayPartsToString(text)}`);
  return {
    signature: ts.displayPartsToString(displayParts),
    about: [ts.displayPartsToString(documentation), ...notes].join('\n\n').trim(),
  };
}

export function languageService({ files: library, entries }: Library): (query: Query) => Answers[Query['ask']] {
  let model = new Map<string, string>();
  const read = (path: string): string | undefined =>
    model.get(path) ?? (Object.hasOwn(library, path) ? library[path] : undefined);
  const options: ts.CompilerOptions = {
    ...{
      target: ts.ScriptTarget.ES2023,
      module: ts.ModuleKind.Preserve,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
    },
    ...{
      strict: true,
      noImplicitAny: false,
      noEmit: true,
      allowJs: true,
      allowImportingTsExtensions: true,
      resolveJsonModule: true,
    },
    ...{ paths: entries, types: [] },
  };
  const service = ts.createLanguageService({
    getCompilationSettings: () => options,
    getScriptFileNames: () => [...model.keys()].filter((path) => /\.m?[jt]s$/.test(path)),
    // The text itself serves as its version.
    getScriptVersion: (path) => model.get(path) ?? '',
    getScriptSnapshot: (path) =>
      read(path) === undefined ? undefined : ts.ScriptSnapshot.fromString(read(path) as string),
    getCurrentDirectory: () => '/',
    getDefaultLibFileName: () => '/lib/lib.studio.d.ts',
    fileExists: (path) => read(path) !== undefined,
    readFile: read,
  });
  const placeOf = (path: string): string => decodeURI(new URL(encodeURI(path), `file://${MODEL}`).pathname);

  return ({ ask, files, path: shown, at = 0, name = '' }) => {
    model = new Map(Object.entries(files).map(([path, text]) => [placeOf(path), text]));
    const path = placeOf(shown);
    if (ask === 'completions') {
      const found = service.getCompletionsAtPosition(path, at, {})?.entries ?? [];
      return found
        .filter(({ kind, name: label }) => kind !== 'warning' && !label.startsWith('$'))
        .map(({ name: label, kind }) => ({ label, kind }));
    }
    if (ask === 'details') {
      const details = service.getCompletionEntryDetails(path, at, name, undefined, undefined, undefined, undefined);
      return details && helpOf(details);
    }
    if (ask === 'hover') {
      const info = service.getQuickInfoAtPosition(path, at);
      return info && { ...helpOf(info), from: info.textSpan.start, to: ts.textSpanEnd(info.textSpan) };
    }
    return [...service.getSyntacticDiagnostics(path), ...service.getSemanticDiagnostics(path)].map(
      ({ start = 0, length = 0, messageText }) => ({
        from: start,
        to: start + length,
        message: ts.flattenDiagnosticMessageText(messageText, '\n'),
      }),
    );
  };
}
