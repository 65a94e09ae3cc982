import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

const IN_BROWSER = ['tests/studio/browser.test.ts', 'tests/scenarios/studio.test.ts', 'tests/**/*.browser.test.ts'];
const LONG = 'tests/**/*.long.test.ts';

export default defineConfig({
  resolve: {
    alias: [
      { find: /^cytoforge\/kits\/(.+)$/, replacement: source('kits/$1/index.ts') },
      { find: 'cytoforge/engine', replacement: source('engine.ts') },
      { find: 'cytoforge/io', replacement: source('src/io/index.ts') },
      { find: 'cytoforge/node', replacement: source('node.ts') },
      { find: 'cytoforge/scenarios', replacement: source('scenarios/index.ts') },
      { find: 'cytoforge', replacement: source('index.ts') },
    ],
  },
  test: {
    projects: [
      { extends: true, test: { name: 'node', include: ['tests/**/*.test.ts'], exclude: [...IN_BROWSER, LONG] } },
      { extends: true, test: { name: 'long', include: [LONG] } },
      // A page that is drawn in software on a busy machine can stall, so a browser test has a second try.
      { extends: true, test: { name: 'browser', include: IN_BROWSER, retry: 1 } },
    ],
    reporters: ['default', './tests/support/totals.ts'],
    globalSetup: ['tests/support/build.ts', 'tests/support/gpu-driver.ts'],
    // No result depends on module-level state, so files can share a process and its warmed-up code.
    isolate: false,
    maxWorkers: '100%',
    // Only a guard against a hang: no test measures time.
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
