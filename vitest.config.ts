import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

const IN_BROWSER = ['tests/studio/browser.test.ts', 'tests/scenarios/studio.test.ts'];

export default defineConfig({
  resolve: {
    alias: {
      'cytoforge/node': source('node.ts'),
      'cytoforge/scenarios': source('scenarios/index.ts'),
      cytoforge: source('index.ts'),
    },
  },
  test: {
    projects: [
      { extends: true, test: { name: 'node', include: ['tests/**/*.test.ts'], exclude: IN_BROWSER } },
      { extends: true, test: { name: 'browser', include: IN_BROWSER } },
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
