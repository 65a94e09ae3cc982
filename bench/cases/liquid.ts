import { addLiquid, addWall, createSimulation, type ExecutionOptions, liquid, shapes } from 'cytoforge';
import { type Benchmark, median } from '../report.ts';

const unit = 'us per liquid particle and step';
const SPACING = 4e-6;

interface Case extends ExecutionOptions {
  /** Particles along each side of the block. */
  across: number;
  steps: number;
  /** Adds a box of wall particles this wide, far from the liquid. */
  idleWalls?: number;
}

/** A block of liquid collapses in a box half as long again, at 3 rounds in every step. */
async function timeLiquid({ across, steps, idleWalls, ...execution }: Case) {
  const before = process.memoryUsage.rss();
  const sim = await createSimulation({
    seed: 1,
    threads: 1,
    backend: 'wasm',
    precision: 'f32',
    dt: 5e-6,
    ...execution,
  });
  const corner = (...counts: number[]): number[] => counts.map((count) => Math.round(count) * SPACING);
  sim.use(liquid({ spacing: SPACING, viscosity: 5e-5, cohesion: 3e7, gravity: [0, -9.8], minRounds: 3, maxRounds: 3 }));
  // A slight disorder makes the neighbours of a flowing liquid, where a lattice has fewer in range.
  const random = sim.random('jitter');
  const { points } = shapes.block({ min: corner(0, 0, 0), max: corner(across, across, across), spacing: SPACING });
  const jitter = (part: number): number => part + 0.1 * SPACING * (random.uniform() - 0.5);
  const { length } = addLiquid(sim, { points: points.map(([x, y, z]) => [jitter(x), jitter(y), jitter(z)]) });
  const box = { min: corner(0, 0, 0), max: corner(1.5 * across, 1.5 * across, across), spacing: SPACING };
  addWall(sim, shapes.tank(box));
  if (idleWalls) {
    addWall(
      sim,
      shapes.tank({ min: corner(-idleWalls - 20, 0, 0), max: corner(-20, idleWalls, idleWalls), spacing: SPACING }),
    );
  }
  await sim.run(3 * sim.dt);
  const costs: number[] = [];
  for (let round = 0; round < 3; round++) {
    const [start, from] = [process.cpuUsage(), sim.steps];
    await sim.run(steps * sim.dt);
    costs.push(process.cpuUsage(start).user / (sim.steps - from) / length);
  }
  const bytes = (process.memoryUsage.rss() - before) / length;
  const particles = sim.count();
  sim.dispose();
  return { cost: median(costs), bytes, liquid: length, walls: particles - length };
}

export default (async function* () {
  const small = await timeLiquid({ across: 31, steps: 40 });
  // It comes early, so that little freed memory is there for it to reuse.
  const large = await timeLiquid({ across: 67, steps: 10 });
  yield `${small.liquid} liquid and ${small.walls} wall particles, 1 thread, 3 rounds, CPU time, median of 3 stretches`;
  yield { name: 'f32', value: small.cost, unit };
  yield { name: 'f64', value: (await timeLiquid({ across: 31, steps: 20, precision: 'f64' })).cost, unit };
  const plain = await timeLiquid({ across: 31, steps: 1, backend: 'js', precision: 'f64' });
  yield { name: 'js backend', value: plain.cost, unit };
  yield { name: 'f32: speed over the js backend', value: plain.cost / small.cost };
  const walled = await timeLiquid({ across: 31, steps: 40, idleWalls: 100 });
  yield {
    name: `f32: cost with ${walled.walls - small.walls} idle walls more, over without`,
    value: walled.cost / small.cost,
    atMost: 1.1,
  };
  yield { name: `f32, ${large.liquid} liquid particles`, value: large.cost, unit };
  yield {
    name: `Memory at ${small.liquid}, walls included`,
    value: Math.round(small.bytes),
    unit: 'bytes per liquid particle',
  };
  yield {
    name: `Memory at ${large.liquid}, walls included`,
    value: Math.round(large.bytes),
    unit: 'bytes per liquid particle',
    atMost: Math.round(1.2 * small.bytes),
  };
} satisfies Benchmark);
