import { Cell, type Simulation } from 'cytoforge';
import { findAdapter } from '../../src/backends/gpu/adapter.ts';
import { DT, jitteredLattice, latticeSimulation, timeLattice } from '../lattice.ts';
import type { Benchmark, Figure } from '../report.ts';

const COUNTED = {
  dispatches: 'Dispatches',
  submissions: 'Submissions',
  controlBytesUp: 'Bytes of arguments to the device',
  controlBytesDown: 'Bytes of fault flags and totals from the device',
  stateBytesUp: 'Bytes of entity state to the device',
  stateBytesDown: 'Bytes of entity state from the device',
};

/** Counted at the last tick, since the end of a run reads the state back for its caller. */
async function* countsPerStep(sim: Simulation, steps: number): AsyncIterable<Figure> {
  await sim.step();
  const before = sim.statistics;
  let after = before;
  const pauseWhen = (): boolean => {
    after = sim.statistics;
    return false;
  };
  await sim.run(steps * DT, { pauseWhen });
  for (const [key, name] of Object.entries(COUNTED)) {
    const atMost = key.startsWith('state') ? 0 : undefined;
    yield { name, value: (after[key] - before[key]) / steps, unit: 'per step', atMost };
  }
}

function farthest(a: Simulation, b: Simulation): number {
  const [here, there] = [a.columns(Cell), b.columns(Cell)];
  let most = 0;
  for (const axis of ['x', 'y', 'z'] as const) {
    const [ours, theirs] = [here[axis], there[axis]];
    for (const cell of a.query(Cell)) most = Math.max(most, Math.abs(ours[cell] - theirs[cell]));
  }
  return most;
}

export default (async function* () {
  const found = await findAdapter();
  if (typeof found === 'string') {
    yield `Not run, since there is no WebGPU adapter: ${found}.`;
    return;
  }
  yield `${found.name}. The lattice of the cells benchmark, with 32,768 cells.`;
  const small = await latticeSimulation(jitteredLattice(32), { backend: 'gpu' });
  yield* countsPerStep(small, 100);
  small.dispose();

  // A device that is asked for nothing has WebGPU's default limits.
  const device = await found.adapter.requestDevice();
  const points = jitteredLattice(100);
  const [gpu, cpu] = [await latticeSimulation(points, { backend: 'gpu', device }), await latticeSimulation(points, {})];
  for (const sim of [gpu, cpu]) await sim.run(2 * DT);
  const name = '1,000,000 cells within the default limits: difference from wasm';
  yield { name, value: farthest(gpu, cpu), unit: 'diameters', atMost: 1e-4 };
  for (const sim of [gpu, cpu]) sim.dispose();
  device.destroy();

  if (found.isSoftware) {
    yield 'Not timed: this adapter is software.';
    return;
  }
  for (const backend of ['gpu', 'wasm'] as const) {
    const { cost } = await timeLattice(points, { backend, precision: 'f32' });
    yield { name: `1,000,000 cells on ${backend}, f32`, value: cost, unit: 'ns per cell and step' };
  }
} satisfies Benchmark);
