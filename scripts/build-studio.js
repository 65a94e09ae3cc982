// Bundles the studio as a static site, with all that it needs inside it.

import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { licencesOf } from './licences.js';
import { editorLibrary, inProject, pathsIn, writeManual } from './studio-library.js';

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
  const files = pathsIn('scenarios').filter((path) => /\.(ts|json)$/.test(path) && !path.endsWith('index.ts'));
  return Object.fromEntries(
    files.map((path) => [path, readFileSync(inProject('scenarios', path), 'utf8').replaceAll('\r', '')]),
  );
}

export async function buildStudio(outdir) {
  const gallery = inStudio('public', 'gallery');
  const pictures = existsSync(gallery) ? readdirSync(gallery).map((file) => file.replace(/\.webp$/, '')) : [];
  cpSync(inStudio('public'), outdir, { recursive: true });
  writeManual(outdir);
  writeFileSync(join(outdir, 'library.json'), JSON.stringify(editorLibrary()));
  const constants = {
    SCENARIO_SOURCES: scenarioSources(),
    GALLERY_PICTURES: pictures,
    STARTER_SOURCE: readFileSync(inStudio('starter.ts'), 'utf8').replaceAll('\r', ''),
    CYTOFORGE_VERSION: JSON.parse(readFileSync(inProject('package.json'), 'utf8')).version,
  };
  const onDemand = { language: inStudio('language', 'main.ts'), 'video-encoder': inStudio('page', 'video-encoder.ts') };
  const bundles = await Promise.all([
    build({
      ...FOR_BROWSERS,
      entryPoints: [inStudio('page', 'main.ts'), inStudio('styles', 'page.css')].map((path) => ({
        in: path,
        out: 'page',
      })),
      outdir,
      minify: true,
      external: [...FOR_BROWSERS.external, './video-encoder.js'],
      loader: { '.woff2': 'file' },
      define: Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)])),
    }),
    // Kernels are compiled from their source and quoted in errors, so the engine keeps its names.
    build({ ...FOR_BROWSERS, entryPoints: { worker: inStudio('worker', 'main.ts') }, outdir, minifyWhitespace: true }),
    build({ ...FOR_BROWSERS, entryPoints: onDemand, outdir, minify: true }),
  ]);
  writeFileSync(join(outdir, 'licences.txt'), licencesOf(bundles.map(({ metafile }) => metafile)));
}
