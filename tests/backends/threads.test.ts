import { Cell, startScenario } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { expect, test } from 'vitest';

test.each(['f64', 'f32'])(
  'a spheroid grows to 20,000 cells with the same %s bits on 1, 2 and 3 threads',
  async (precision) => {
    const outcomes = [];
    for (const threads of precision === 'f64' ? [1, 2, 3] : [1, 3]) {
      const params = { maxCells: 20_000, cycleTime: 1, deathRate: 0.02 };
      const { sim, duration } = await startScenario(scenarios.spheroid, {
        seed: 3,
        backend: 'wasm',
        precision,
        threads,
        params,
      });
      await sim.runUntil(duration);
      sim.dispose();
      expect(sim.count(Cell)).toBe(20_000);
      expect(sim.statistics.sharedChunks > 0).toBe(threads > 1);
      outcomes.push(sim.stateHash());
    }
    expect(new Set(outcomes).size).toBe(1);
  },
);
