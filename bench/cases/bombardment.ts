import { Collider, startScenario } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { type Benchmark, median } from '../report.ts';

const ROUNDS = 3;

/** `native` is the time in seconds of a plain C++ cell-list code for the same 75,000 steps, on this kind of machine. */
const CASES = [
  {
    name: 'Small cell, thick fine jet at 100',
    native: 0.6,
    params: { cellDiameter: 100, jetWidth: 10, jetSpeed: 100 },
  },
  { name: 'Big cell, thick fine jet at 50', native: 3.8, params: { cellDiameter: 500, jetWidth: 50, jetSpeed: 50 } },
];

export default (async function* () {
  yield `wasm, f64, 1 thread, 75,000 steps, median of ${ROUNDS} runs`;
  for (const { name, native, params } of CASES) {
    const seconds: number[] = [];
    let work = 0;
    for (let round = 0; round < ROUNDS; round++) {
      const options = { params, seed: 1, backend: 'wasm', threads: 1 } as const;
      const { sim, duration } = await startScenario(scenarios.bombardment, options);
      const start = performance.now();
      await sim.runUntil(duration);
      seconds.push((performance.now() - start) / 1000);
      work = sim.steps * sim.count(Collider);
      sim.dispose();
    }
    yield { name, value: median(seconds), unit: 's', atMost: 2 * native };
    yield { name: `${name}: cost`, value: (1e9 * median(seconds)) / work, unit: 'ns per particle and step' };
  }
} satisfies Benchmark);
