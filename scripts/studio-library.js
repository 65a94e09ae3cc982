// What the studio's site holds beside its code: the sources that the editor's help reads, and the docs as pages.

import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Marked } from 'marked';

export const inProject = (...parts) => join(fileURLToPath(new URL('..', import.meta.url)), ...parts);

const textOf = (path) => readFileSync(path, 'utf8').replaceAll('\r', '');

/** The paths under a folder of the project, with "/" between their parts. */
export const pathsIn = (folder) =>
  readdirSync(inProject(folder), { recursive: true })
    .map((path) => path.replaceAll('\\', '/'))
    .sort();

/** The `Library` of apps/studio/language/service.ts. */
export function editorLibrary() {
  const folders = ['components', 'kits', 'scenarios', 'src', 'systems'];
  const sources = folders.flatMap((folder) => pathsIn(folder).map((path) => `${folder}/${path}`));
  const own = ['index.ts', 'engine.ts', 'compat.ts', ...sources].filter((path) => /^(?!src\/node\/).*\.ts$/.test(path));
  const files = Object.fromEntries(own.map((path) => [`/cytoforge/${path}`, textOf(inProject(path))]));
  files['/lib/lib.studio.d.ts'] =
    '/// <reference lib="es2024" />\n/// <reference lib="webworker" />\ninterface ImportMeta { url: string }';
  const libraries = dirname(createRequire(import.meta.url).resolve('typescript'));
  const wanted = new Set(['es2024', 'webworker']);
  for (const name of wanted) {
    files[`/lib/lib.${name}.d.ts`] = textOf(join(libraries, `lib.${name}.d.ts`));
    for (const [, other] of files[`/lib/lib.${name}.d.ts`].matchAll(/<reference lib="(.+?)"/g)) wanted.add(other);
  }
  const { paths } = JSON.parse(textOf(inProject('tsconfig.json'))).compilerOptions;
  const entries = Object.entries(paths).map(([name, [path]]) => [name, [path.replace('.', '/cytoforge')]]);
  return { files, entries: Object.fromEntries(entries) };
}

const STYLE = `:root{color-scheme:light dark}body{max-width:860px;margin:32px auto;padding:0 20px;font:16px/1.55 system-ui,sans-serif}
img{max-width:100%}table{display:block;overflow:auto;border-collapse:collapse}td,th{padding:5px 12px;border:1px solid #8885;text-align:left}
pre{padding:12px;overflow:auto;background:#8882;border-radius:6px}code{font-size:14px}nav a{margin-right:16px}`;

/** README.md becomes manual/README.html, and docs/ keeps its shape beneath it, so that their links hold. */
export function writeManual(outdir) {
  const markdown = new Marked({
    walkTokens(token) {
      if (token.type === 'link' && !/^[a-z]+:/.test(token.href))
        token.href = token.href.replace(/\.md(#|$)/, '.html$1');
    },
    renderer: {
      heading({ tokens, text, depth }) {
        const id = text
          .toLowerCase()
          .replace(/[^\w\- ]/g, '')
          .replaceAll(' ', '-');
        return `<h${depth} id="${id}">${this.parser.parseInline(tokens)}</h${depth}>\n`;
      },
    },
  });
  for (const path of ['README.md', 'CHANGELOG.md', ...pathsIn('docs').map((each) => `docs/${each}`)]) {
    const target = join(outdir, 'manual', path.replace(/\.md$/, '.html'));
    mkdirSync(dirname(target), { recursive: true });
    if (/\.(png|svg|webp|gif)$/.test(path)) cpSync(inProject(path), target);
    if (!path.endsWith('.md')) continue;
    const root = '../'.repeat(path.split('/').length - 1);
    const nav = `<nav><a href="${root}README.html">Contents</a><a href="${root}docs/studio.html">The studio</a><a href="${root}docs/api.html">API</a></nav>`;
    const head = `<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Cytoforge</title><link rel="icon" href="${root}../logo.svg">`;
    writeFileSync(
      target,
      `<!doctype html>\n<html lang="en">${head}<style>${STYLE}</style>\n${nav}\n${markdown.parse(textOf(inProject(path)))}</html>\n`,
    );
  }
}
