import { defineConfig } from 'tsdown';

export default defineConfig({
  entry: { index: 'index.ts', node: 'node.ts', scenarios: 'scenarios/index.ts', cli: 'apps/cli/main.ts' },
  platform: 'neutral',
  deps: { neverBundle: [/^node:/] },
  dts: true,
  logLevel: 'warn',
});
