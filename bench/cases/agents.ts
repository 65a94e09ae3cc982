import { Cell, cells, createSimulation, honeycomb, type Simulation } from 'cytoforge';
import { type Benchmark, median } from '../report.ts';

const [ROUNDS, STEPS] = [7, 10];

const QUESTIONS: Record<string, (sim: Simulation, cell: number) => number[]> = {
  'those within 1.5': (sim, cell) => sim.neighbours(cell, [Cell], 1.5),
  'those that touch': (sim, cell) => sim.neighbours(cell, [Cell], { field: 'radius', times: 1.1 }),
  'the nearest': (sim, cell) => sim.nearest(cell, [Cell]),
  'the 6 nearest': (sim, cell) => sim.nearest(cell, [Cell], { count: 6 }),
};

/** Milliseconds for a step of the mechanics, and for one query by each cell after it, with the sorting that this needs. */
async function time(sim: Simulation, ask: (typeof QUESTIONS)[string]): Promise<[number, number]> {
  let [stepping, asking, found] = [0, 0, 0];
  for (let step = 0; step < STEPS; step++) {
    const start = performance.now();
    await sim.step();
    const stepped = performance.now();
    for (const cell of sim.query(Cell)) found += ask(sim, cell).length;
    [stepping, asking] = [stepping + stepped - start, asking + performance.now() - stepped];
  }
  if (found < STEPS * sim.count(Cell)) throw new Error('The queries found too little.');
  return [stepping / STEPS, asking / STEPS];
}

export default (async function* () {
  const sim = await createSimulation({ seed: 1, threads: 1, backend: 'wasm', space: { dimensions: 2 } });
  sim.use(cells());
  const random = sim.random('jitter');
  for (const { x, y } of honeycomb(58, 0.95))
    sim.spawn([Cell], { x: x + random.normal(0, 0.1), y: y + random.normal(0, 0.1) });
  yield `${sim.count(Cell)} cells in 2D, with the default law and integrator, on one thread. Median of ${ROUNDS} rounds.`;
  for (const [name, ask] of Object.entries(QUESTIONS)) {
    const rounds: [number, number][] = [];
    for (let round = 0; round < ROUNDS; round++) rounds.push(await time(sim, ask));
    const [step, queries] = [0, 1].map((k) => median(rounds.map((round) => round[k])));
    yield { name: `Each cell asks for ${name}`, value: queries, unit: 'ms' };
    yield { name: `The same, over a step of the mechanics (${step.toFixed(2)} ms)`, value: queries / step, atMost: 3 };
  }
  sim.dispose();
} satisfies Benchmark);
