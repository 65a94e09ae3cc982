import { Cell, type Simulation, startScenario } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { jitteredLattice, timeLattice } from '../lattice.ts';
import type { Benchmark } from '../report.ts';

const unit = 'ns per cell and step';

const [RANGE, SAMPLES] = [1.5, 500];

/** The mean number of cells within range of a cell, by brute force on a sample. */
function meanNeighbours(sim: Simulation): number {
  const { x, y, z } = sim.columns(Cell);
  const all = sim.query(Cell);
  let found = 0;
  for (let k = 0; k < SAMPLES; k++) {
    const a = all[Math.floor((k * all.length) / SAMPLES)];
    for (const b of all)
      if (b !== a && (x[a] - x[b]) ** 2 + (y[a] - y[b]) ** 2 + (z[a] - z[b]) ** 2 < RANGE ** 2) found++;
  }
  return found / SAMPLES;
}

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
  const [costs, crowds]: number[][] = [[], []];
  for (const size of [100_000, params.maxCells]) {
    await growTo(0.9 * size);
    costs.push(await growTo(size));
    yield { name: `At ${size} cells`, value: costs[costs.length - 1], unit };
    crowds.push(meanNeighbours(sim));
    yield { name: '  neighbours within range of a cell', value: crowds[crowds.length - 1] };
  }
  yield { name: 'Cost at 1,000,000 over that at 100,000', value: costs[1] / costs[0], atMost: 1.5 };
  yield { name: '  for each neighbour', value: costs[1] / costs[0] / (crowds[1] / crowds[0]), atMost: 1.5 };
  yield { name: `Whole growth, ${sim.steps} steps`, value: (performance.now() - start) / 1000, unit: 's' };
  yield { name: 'Peak memory', value: (process.resourceUsage().maxRSS * 1024) / 1e9, unit: 'GB', atMost: 1.5 };
  sim.dispose();
  const [small, large] = [await timeLattice(jitteredLattice(46), {}), await timeLattice(jitteredLattice(100), {})];
  yield {
    name: 'A lattice of 1,000,000 over one of 97,336, equally dense',
    value: large.cost / small.cost,
    atMost: 1.5,
  };
} satisfies Benchmark);
