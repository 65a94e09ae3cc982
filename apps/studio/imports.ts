// Relative imports among a model's files, for the server that gathers them and the worker that runs them.

import type { Model } from './protocol.ts';

const SPECIFIER = /\b(?:from|import)\s*\(?\s*['"](\.\.?\/[^'"\n]+)['"]/g;

/** The path, with "/" between folders, of the source file that a relative specifier means. */
export function resolveImport(from: string, specifier: string, exists: (path: string) => boolean): string | undefined {
  if (!/^\.\.?\//.test(specifier)) return undefined;
  const parts = from.split('/').slice(0, -1);
  for (const part of specifier.split('/')) {
    if (part === '..' && parts.length > 0 && parts.at(-1) !== '..') parts.pop();
    else if (part !== '.') parts.push(part);
  }
  const path = parts.join('/');
  const candidates = [path, path.replace(/\.(m?)js$/, '.$1ts'), `${path}.ts`, `${path}.js`, `${path}/index.ts`];
  return candidates.find((candidate) => /\.(m?[jt]s|json)$/.test(candidate) && exists(candidate));
}

/** The entry and all that it imports. `read` gives undefined for a file that is not there. */
export function gatherModel(entry: string, read: (path: string) => string | undefined): Model {
  const files = new Map([[entry, read(entry) ?? '']]);
  for (const [path, source] of files) {
    const code = path.endsWith('.json') ? '' : source.replace(/^\s*\/\/.*$/gm, '');
    for (const [, specifier] of code.matchAll(SPECIFIER)) {
      const found = resolveImport(path, specifier, (candidate) => read(candidate) !== undefined);
      if (found && !files.has(found)) files.set(found, read(found) ?? '');
    }
  }
  return { entry, files: Object.fromEntries(files) };
}
