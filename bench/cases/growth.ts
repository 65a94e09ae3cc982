import { Cell, startScenario } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import type { Benchmark } from '../report.ts';

const unit = 'ns per cell and step';

export default (async function* () {
  const params = { duration: 1000, maxCells: 1_000_000 };
  const { sim, duration } = await startScenario(scenarios.spheroid, { seed: 1, backend: 'wasm', params });
  yield `The spheroid scenario from one cell, f64, ${sim.threads} threads. Costs are over the last tenth of growth to each size.`;
  const start = performance.now();
  const growTo = async (size: number): Promise<number> => {
    const since = performance.now();
    let cellSteps = 0;
    const pauseWhen = (): boolean => {
      cellSteps += sim.count(Cell);
      return sim.count(Cell) >= size;
    };
    await sim.runUntil(duration, { pauseWhen });
    return ((performance.now() - since) * 1e6) / cellSteps;
  };
  const costs: number[] = [];
  for (const size of [100_000, params.maxCells]) {
    await growTo(0.9 * size);
    costs.push(await growTo(size));
    yield { name: `At ${size} cells`, value: costs[costs.length - 1], unit };
  }
  yield { name: 'Cost at 1,000,000 over that at 100,000', value: costs[1] / costs[0], atMost: 1.5 };
  yield { name: `Whole growth, ${sim.steps} steps`, value: (performance.now() - start) / 1000, unit: 's' };
  yield { name: 'Peak memory', value: (process.resourceUsage().maxRSS * 1024) / 1e9, unit: 'GB', atMost: 1.5 };
  sim.dispose();
} satisfies Benchmark);
