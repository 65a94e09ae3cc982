import {
  ball,
  Cell,
  cells,
  createSimulation,
  deformableCells,
  Growth,
  growth,
  Motility,
  motility,
  type Simulation,
  Vertex,
  vertexCells,
} from 'cytoforge';
import { lammpsVersion, timeLammps } from '../lammps.ts';
import { jitteredLattice } from '../lattice.ts';
import type { Benchmark } from '../report.ts';

/** In ns of CPU time for each entity with `part` and each step, after as many steps as `warm`. */
async function cost(sim: Simulation, part: typeof Cell | typeof Vertex, warm: number, timed: number): Promise<number> {
  await sim.runUntil(Infinity, { pauseWhen: () => sim.steps >= warm });
  let work = 0;
  const start = process.cpuUsage();
  await sim.runUntil(Infinity, {
    pauseWhen() {
      work += sim.count(part);
      return sim.steps >= warm + timed;
    },
  });
  const { user, system } = process.cpuUsage(start);
  return (1e3 * (user + system)) / work;
}

/** A packed ball of 100 adhering cells, which grow. One divides in every 25 steps, as with a cycle of 2,500 steps. */
export async function meshCells(): Promise<Simulation> {
  const sim = await createSimulation({ seed: 1, threads: 1 });
  sim.use(cells({ shape: deformableCells({ adhesion: 0.05 }), integrator: 'euler' }));
  sim.use(growth());
  ball(100, 3, 0.9).forEach((point, k) => {
    const entity = sim.spawn([Cell, Growth], { ...point, radius: 0.49, growthRate: 1 });
    sim.schedule('division', 0.025 * (1 + ((37 * k) % 100)), { entity });
  });
  return sim;
}

/** A periodic sheet of motile cells on a jittered honeycomb. */
export async function vertexSheet(side: number): Promise<{ sim: Simulation; flips: { count: number } }> {
  const [height, flips] = [Math.sqrt(3) / 2, { count: 0 }];
  const space = { dimensions: 2, x: { periodic: [0, side] }, y: { periodic: [0, side * height] } } as const;
  const sim = await createSimulation({ seed: 1, threads: 1, space });
  const shape = vertexCells({
    radius: Math.sqrt(height / Math.PI),
    shapeIndex: 3.7,
    onTransition: () => flips.count++,
  });
  sim.use(cells({ shape, integrator: 'euler' }));
  sim.use(motility());
  const random = sim.random('jitter');
  for (let k = 0; k < side * side; k++) {
    const row = Math.floor(k / side);
    const [x, y] = [(k % side) + 0.25 + (row % 2) / 2, (row + 0.5) * height].map(
      (at) => at + random.uniform(-0.24, 0.24),
    );
    sim.spawn([Cell, Motility], { x, y, motileSpeed: 1.5 });
  }
  return { sim, flips };
}

export default (async function* () {
  const mesh = await meshCells();
  const vertexStep = await cost(mesh, Vertex, 100, 200);
  yield {
    name: `Deformable cells: ${mesh.count(Cell)} at the end, ${mesh.count(Vertex)} vertices`,
    value: vertexStep,
    unit: 'ns per vertex and step',
  };
  mesh.dispose();
  if (lammpsVersion()) {
    const peer = timeLammps(jitteredLattice(64)).cost;
    yield { name: 'LAMMPS on the lattice', value: peer, unit: 'ns per cell and step' };
    yield { name: "A vertex and step, in LAMMPS' cell-steps", value: vertexStep / peer, atMost: 8 };
  } else yield 'LAMMPS is not run, since lmp is not on the PATH';
  const costs: number[] = [];
  for (const [side, steps] of [
    [100, 20],
    [316, 12],
  ]) {
    const { sim, flips } = await vertexSheet(side);
    costs.push(await cost(sim, Cell, steps, steps));
    yield {
      name: `Vertex sheet of ${side * side} cells, ${flips.count} transitions in ${sim.steps} steps`,
      value: costs.at(-1) as number,
      unit: 'ns per cell and step',
    };
    sim.dispose();
  }
  yield { name: 'Cost per cell at 100,000 over that at 10,000', value: costs[1] / costs[0], atMost: 1.3 };
} satisfies Benchmark);
