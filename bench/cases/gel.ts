import { startScenario } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import type { Benchmark } from '../report.ts';

const RUNS = [
  ['spheroid-in-gel', {}],
  ['spheroid-in-gel', { protease: 1 }],
  ['contracting-cell', {}],
] as const;

const benchmark: Benchmark = async function* () {
  for (const [name, params] of RUNS) {
    const start = performance.now();
    const { sim, duration } = await startScenario(scenarios[name], { params, seed: 1, threads: 2 });
    await sim.runUntil(duration);
    sim.dispose();
    const label = 'protease' in params ? `${name} with protease` : name;
    yield { name: `${label}, on two threads`, value: (performance.now() - start) / 1000, unit: 's', atMost: 120 };
  }
};

export default benchmark;
