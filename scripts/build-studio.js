// Bundles the studio as a static site, with all that it needs inside it.

import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { licencesOf } from './licences.js';

const inProject = (...parts) => join(fileURLToPath(new URL('..', import.meta.url)), ...parts);
const inStudio = (...parts) => inProject('apps', 'studio', ...parts);

export const FOR_BROWSERS = {
  bundle: true,
  format: 'esm',
  target: 'es2023',
  logLevel: 'warning',
  external: ['node:*'],
  metafile: true,
};

function scenarioSources() {
  const paths = readdirSync(inProject('scenarios'), { recursive: true }).map((path) => path.replaceAll('\\', '/'));
  const files = paths.filter((path) => path.endsWith('.ts') && !path.endsWith('index.ts')).sort();
  return Object.fromEntries(
    files.map((path) => [path, readFileSync(inProject('scenarios', path), 'utf8').replaceAll('\r', '')]),
  );
}

export async function buildStudio(outdir) {
  const gallery = inStudio('public', 'gallery');
  const pictures = existsSync(gallery) ? readdirSync(gallery).map((file) => file.replace(/\.webp$/, '')) : [];
  cpSync(inStudio('public'), outdir, { recursive: true });
  const bundles = await Promise.all([
    build({
      ...FOR_BROWSERS,
      entryPoints: [inStudio('page', 'main.ts'), inStudio('styles', 'page.css')].map((path) => ({
        in: path,
        out: 'page',
      })),
      outdir,
      minify: true,
      loader: { '.woff2': 'file' },
      define: { SCENARIO_SOURCES: JSON.stringify(scenarioSources()), GALLERY_PICTURES: JSON.stringify(pictures) },
    }),
    // Kernels are compiled from their source and quoted in errors, so the engine keeps its names.
    build({ ...FOR_BROWSERS, entryPoints: { worker: inStudio('worker', 'main.ts') }, outdir, minifyWhitespace: true }),
  ]);
  writeFileSync(join(outdir, 'licences.txt'), licencesOf(bundles.map(({ metafile }) => metafile)));
}
