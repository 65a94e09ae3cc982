import { defineConfig } from 'tsdown';

export default defineConfig({
  entry: {
    index: 'index.ts',
    node: 'node.ts',
    scenarios: 'scenarios/index.ts',
    view: 'apps/studio/view/index.ts',
    cli: 'apps/cli/main.ts',
  },
  platform: 'neutral',
  deps: { neverBundle: [/^node:/, 'pixi.js'] },
  dts: true,
  logLevel: 'warn',
});
