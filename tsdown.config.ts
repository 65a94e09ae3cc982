import { readdirSync } from 'node:fs';
import { defineConfig } from 'tsdown';

export default defineConfig({
  entry: {
    index: 'index.ts',
    engine: 'engine.ts',
    io: 'src/io/index.ts',
    ...Object.fromEntries(readdirSync('kits').map((kit) => [`kits/${kit}`, `kits/${kit}/index.ts`])),
    node: 'node.ts',
    scenarios: 'scenarios/index.ts',
    view: 'apps/studio/view/index.ts',
    cli: 'apps/cli/main.ts',
  },
  platform: 'neutral',
  // These come as hundreds of small files, which would take Node a tenth of a second to load for every command.
  deps: { neverBundle: [/^node:/, 'pixi.js'], alwaysBundle: ['yaml', /^d3-/], onlyBundle: false },
  dts: true,
  logLevel: 'warn',
});
