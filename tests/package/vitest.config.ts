import { defineConfig } from 'vitest/config';

// Apart from `npm test`, since these install from the registry.
export default defineConfig({
  test: {
    include: ['tests/package/*.check.ts'],
    reporters: ['default', './tests/support/totals.ts'],
    testTimeout: 400_000,
    hookTimeout: 400_000,
  },
});
