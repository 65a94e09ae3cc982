import { Cell, component, createSimulation, neighbourSum, Position, type Simulation, startScenario } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { findAdapter } from '../../src/backends/gpu/adapter.ts';
import { countsPerStep } from '../../src/backends/gpu/trial.ts';
import { QUICK } from '../../tests/scenarios/quick/index.ts';
import { DT, jitteredLattice, latticeSimulation, timeLattice } from '../lattice.ts';
import { type Benchmark, type Figure, median } from '../report.ts';

const COUNTED = {
  dispatches: 'Dispatches',
  submissions: 'Submissions',
  waits: 'Waits for the device',
  controlBytesUp: 'Bytes of arguments to the device',
  controlBytesDown: 'Bytes of fault flags and totals from the device',
  stateBytesUp: 'Bytes of entity state to the device',
  stateBytesDown: 'Bytes of entity state from the device',
};

/** A scenario for each method that can run on the GPU. */
const METHODS = ['sorting', 'spheroid', 'tumour', 'bombardment', 'dam-break', 'drop-on-membrane', 'migration'];

async function* waitsByMethod(): AsyncIterable<Figure> {
  for (const definition of Object.values(scenarios).filter(({ name }) => METHODS.includes(name))) {
    const { params } = QUICK[definition.name as keyof typeof QUICK];
    const { sim } = await startScenario(definition, { params, seed: 1, backend: 'gpu', onWarning() {} });
    const { waits, dispatches, stateBytesDown } = await countsPerStep(sim, 20);
    const name = `${definition.name}: ${Math.round(dispatches)} dispatches, ${(stateBytesDown / sim.count()).toFixed(1)} bytes down an entity, and`;
    yield { name, value: waits, unit: 'waits per step' };
    sim.dispose();
  }
}

/** A ratio, so a driver in software shows it too. */
async function costOfOneGiant(): Promise<Figure> {
  const Ball = component('Ball', { size: 0.5, near: 0 }, { requires: [Position] });
  const count = neighbourSum({ name: 'near', over: [Ball], range: { field: 'size', times: 1.5 } }, () => ({ near: 1 }));
  const sim = await createSimulation({ backend: 'gpu', seed: 1 });
  for (let k = 0; k < 8000; k++) sim.spawn([Ball], { x: k % 20, y: Math.floor(k / 20) % 20, z: Math.floor(k / 400) });
  const giant = sim.spawn([Ball], { x: 2000 });
  const costs: number[][] = [[], []];
  for (let round = 0; round < 10; round++) {
    sim.set(giant, { size: round % 2 ? 200 : 0.5 });
    const start = performance.now();
    sim.dispatch(count);
    await sim.sync();
    costs[round % 2].push(performance.now() - start);
  }
  sim.dispose();
  const name = 'A sum over 8,000 entities and one 400 times as large, over equal sizes';
  return { name, value: median(costs[1]) / median(costs[0]), atMost: 2 };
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
  yield found.name;
  yield await costOfOneGiant();
  yield* waitsByMethod();
  yield 'The lattice of the cells benchmark, with 32,768 cells.';
  const small = await latticeSimulation(jitteredLattice(32), { backend: 'gpu' });
  const counts = await countsPerStep(small, 100);
  for (const [key, name] of Object.entries(COUNTED))
    yield { name, value: counts[key], unit: 'per step', atMost: key.startsWith('state') ? 0 : undefined };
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
