import { Cell, type CellOptions, cells, createSimulation, type Simulation, type SimulationOptions } from 'cytoforge';
import seedrandom from 'seedrandom';

export const STEPS = 100;
export const DT = 0.002;
const SPACING = 0.9;
const JITTER = 0.1;

export type Point = [x: number, y: number, z: number];

/** A cubic lattice with each coordinate moved by up to 0.1, in shuffled order. */
export function jitteredLattice(side: number): Point[] {
  const random = seedrandom('lattice');
  const points = Array.from({ length: side ** 3 }, (_, k) =>
    [k % side, Math.floor(k / side) % side, Math.floor(k / side ** 2)].map(
      (index) => SPACING * index + JITTER * (2 * random() - 1),
    ),
  );
  for (let k = points.length - 1; k > 0; k--) {
    const other = Math.floor(random() * (k + 1));
    [points[k], points[other]] = [points[other], points[k]];
  }
  return points as Point[];
}

export interface Timed {
  /** Nanoseconds for each cell and step. */
  cost: number;
  positions: Point[];
}

export async function latticeSimulation(
  points: readonly Point[],
  options: SimulationOptions,
  force?: CellOptions['force'],
): Promise<Simulation> {
  const sim = await createSimulation({ seed: 1, backend: 'wasm', ...options });
  sim.use(cells({ force, integrator: 'euler', dt: DT }));
  for (const [x, y, z] of points) sim.spawn([Cell], { x, y, z });
  await sim.run(0);
  return sim;
}

/** Times the whole of the steps: the first neighbour list, later ones, and the start of the threads. */
export async function timeLattice(
  points: readonly Point[],
  options: SimulationOptions,
  force?: CellOptions['force'],
): Promise<Timed> {
  const sim = await latticeSimulation(points, options, force);
  const start = performance.now();
  await sim.run(STEPS * DT);
  const cost = ((performance.now() - start) * 1e6) / (STEPS * points.length);
  const { x, y, z } = sim.columns(Cell);
  const positions = Array.from(sim.query(Cell), (cell): Point => [x[cell], y[cell], z[cell]]);
  sim.dispose();
  return { cost, positions };
}
