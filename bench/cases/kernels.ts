// Kernels with loops and tables against the same work in a plain system, on one thread, in interleaved rounds.

import { component, createSimulation, type Rule, rule, type Simulation } from 'cytoforge';
import { type Benchmark, median } from '../report.ts';

const CELLS = 10_000;
const Gene = component('Gene', { mrna: { type: 'int' }, protein: { type: 'int' }, place: 0, level: 0 });
/** The two-stage model of gene expression, at about 12 reactions a cell and step. */
const RATES = { transcription: 2, mrnaDecay: 1, translation: 2, proteinDecay: 0.5 };
const TABLE = Float64Array.from({ length: 65_536 }, (_, k) => Math.sin(k));

interface Rivals {
  readonly name: string;
  readonly kernel: Rule;
  plain(sim: Simulation): void;
  /** Calls to a round, which then takes some milliseconds. */
  readonly calls: number;
}

const gillespie: Rivals = {
  name: 'Gillespie loop',
  calls: 3,
  kernel: rule({ name: 'express', over: [Gene], params: RATES }, (cell, rates, step) => {
    for (let time = 0; ; ) {
      const first = rates.transcription;
      const second = first + rates.mrnaDecay * cell.mrna;
      const third = second + rates.translation * cell.mrna;
      const total = third + rates.proteinDecay * cell.protein;
      time -= Math.log(step.random()) / total;
      if (time > 1) break;
      const pick = total * step.random();
      if (pick < second) cell.mrna += pick < first ? 1 : -1;
      else cell.protein += pick < third ? 1 : -1;
    }
  }),
  plain(sim) {
    const { mrna, protein } = sim.columns(Gene);
    for (const cell of sim.query(Gene)) {
      const random = sim.random('express', cell);
      for (let time = 0; ; ) {
        const first = RATES.transcription;
        const second = first + RATES.mrnaDecay * mrna[cell];
        const third = second + RATES.translation * mrna[cell];
        const total = third + RATES.proteinDecay * protein[cell];
        time -= Math.log(random.uniform()) / total;
        if (time > 1) break;
        const pick = total * random.uniform();
        if (pick < second) mrna[cell] += pick < first ? 1 : -1;
        else protein[cell] += pick < third ? 1 : -1;
      }
    }
  },
};

const lookup: Rivals = {
  name: 'Lookup in 65,536 numbers',
  calls: 100,
  kernel: rule({ name: 'look-up', over: [Gene], params: { table: TABLE } }, (cell, { table }) => {
    cell.level = table[Math.floor(cell.place * table.length)];
  }),
  plain(sim) {
    const { place, level } = sim.columns(Gene);
    const [cells, table] = [sim.query(Gene), TABLE];
    for (let k = 0; k < cells.length; k++) level[cells[k]] = table[Math.floor(place[cells[k]] * table.length)];
  },
};

export default (async function* () {
  for (const precision of ['f64', 'f32'] as const) {
    const sim = await createSimulation({ seed: 1, backend: 'wasm', threads: 1, precision });
    for (let k = 0; k < CELLS; k++)
      sim.spawn([Gene], { mrna: 2, protein: 8, place: sim.random('places').uniform(0, 0.999) });
    for (const { name, kernel, plain, calls } of [gillespie, lookup]) {
      const costs: number[][] = [[], []];
      for (let round = 0; round < 15; round++) {
        [() => sim.dispatch(kernel), () => plain(sim)].forEach((work, side) => {
          const start = performance.now();
          for (let call = 0; call < calls; call++) work();
          costs[side].push((1e6 * (performance.now() - start)) / calls / CELLS);
        });
      }
      const [compiled, byHand] = costs.map(median);
      yield { name: `${name}, ${precision}: as a kernel`, value: compiled, unit: 'ns per cell' };
      yield { name: `${name}, ${precision}: kernel over plain code`, value: compiled / byHand, atMost: 1 };
    }
    sim.dispose();
  }
} satisfies Benchmark);
