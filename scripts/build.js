// Builds dist/ unless it is newer than every source. npx runs `prepare` on each call in a checkout, so this must be quick.

import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const SOURCES = [
  'index.ts',
  'compat.ts',
  'engine.ts',
  'node.ts',
  'kits',
  'package.json',
  'tsdown.config.ts',
  'apps',
  'components',
  'scenarios',
  'scripts',
  'src',
  'systems',
];
const STAMP = join('dist', '.built');

function lastChange(path) {
  const stats = statSync(path);
  return Math.max(
    stats.mtimeMs,
    ...(stats.isDirectory() ? readdirSync(path).map((name) => lastChange(join(path, name))) : []),
  );
}

if (!existsSync(STAMP) || Math.max(...SOURCES.map(lastChange)) > lastChange(STAMP)) {
  const { build } = await import('tsdown');
  const { buildStudio, FOR_BROWSERS } = await import('./build-studio.js');
  await build({});
  await buildStudio(join('dist', 'studio'));
  // Pixi goes inside cytoforge/view, so that users need not install it.
  const view = join('dist', 'view.js');
  await (await import('esbuild')).build({
    ...FOR_BROWSERS,
    entryPoints: [view],
    outfile: view,
    allowOverwrite: true,
    minify: true,
  });
  // tsdown.config.ts puts these inside the package.
  const bundled = readdirSync('node_modules').filter((name) =>
    /^(yaml$|d3-|delaunator$|internmap$|robust-predicates$)/.test(name),
  );
  const inputs = Object.fromEntries(bundled.map((name) => [`node_modules/${name}/package.json`, {}]));
  writeFileSync(join('dist', 'licences.txt'), (await import('./licences.js')).licencesOf([{ inputs }]));
  writeFileSync(STAMP, '');
}
