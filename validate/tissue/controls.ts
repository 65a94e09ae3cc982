// The tissue scenarios, and the measures by which each is compared with its control.

import { Cell, Cycle, type Results, type Simulation, startScenario, Vitality } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';

export interface Outcome {
  /** Its columns can still be read. */
  sim: Simulation;
  results: Record<string, number>;
  times: number[];
  series: Results[];
}

export async function outcomeOf(name: string, params: object, samples = 1): Promise<Outcome> {
  const run = await startScenario(scenarios[name], { seed: 1, backend: 'wasm', threads: 1, params: { ...params } });
  const { sim, duration } = run;
  const [times, series]: [number[], Results[]] = [[0], [await sim.measure()]];
  for (let k = 1; k <= samples && sim.stopped === undefined; k++) {
    await sim.runUntil(Infinity, { pauseWhen: () => sim.time >= (k * duration) / samples - 1e-9 });
    times.push(sim.time);
    series.push(await sim.measure());
  }
  const results = (await run.results()) as Record<string, number>;
  sim.dispose();
  return { sim, results, times, series };
}

export interface Shell {
  radius: number;
  necrotic: number;
  /** The mean pace of the cycle, which is 0 in a dead or arrested cell. */
  pace: number;
}

/** A tumour in shells of equal numbers of cells, from the centre out. */
export function shellsOf(sim: Simulation, count: number): Shell[] {
  const { x, y, z, vitality, arrested, cyclePace } = sim.columns(Cell, Vitality, Cycle);
  const distance = (cell: number): number => Math.hypot(x[cell], y[cell], z[cell]);
  const sorted = Array.from(sim.query(Cell)).sort((a, b) => distance(a) - distance(b));
  return Array.from({ length: count }, (_, k) => {
    const shell = sorted.slice((k * sorted.length) / count, ((k + 1) * sorted.length) / count);
    const mean = (value: (cell: number) => number | boolean): number =>
      shell.reduce((sum, cell) => sum + Number(value(cell)), 0) / shell.length;
    return {
      radius: mean(distance),
      necrotic: mean((cell) => vitality[cell] === 2),
      pace: mean((cell) => (vitality[cell] || arrested[cell] ? 0 : cyclePace[cell])),
    };
  });
}

/** Of cells with Delta above 1/2: how many touch another. Of the rest: how many touch none. */
export function patternFaults(sim: Simulation): { crowded: number; uninhibited: number } {
  const all = Array.from(sim.query(Cell), (cell) => ({
    x: sim.get(cell, 'x'),
    y: sim.get(cell, 'y'),
    sends: sim.get(cell, 'delta') > 0.5,
  }));
  const senders = all.filter(({ sends }) => sends);
  const touchesSender = (cell: (typeof all)[0]): boolean =>
    senders.some((other) => other !== cell && Math.hypot(other.x - cell.x, other.y - cell.y) < 1.2);
  return {
    crowded: senders.filter(touchesSender).length,
    uninhibited: all.filter((cell) => !cell.sends && !touchesSender(cell)).length,
  };
}
