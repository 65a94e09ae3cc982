import { ball, createSimulation, fields, substance } from 'cytoforge';
import { type Benchmark, median } from '../report.ts';

/** Oxygen as in `tumour`, for a ball of cells that jostle. Gives the milliseconds of one step of the field. */
async function timeField(side: number, cells: number, threads: number): Promise<number> {
  const sim = await createSimulation({ seed: 1, backend: 'wasm', threads, dt: 0.2 });
  const oxygen = substance('oxygen', { diffusion: 23_000, initial: 38, boundary: { value: 38 }, tolerance: 1e-3 });
  const box = [-0.75 * side, 0.75 * side] as const;
  sim.use(fields({ substances: [oxygen], spacing: 1.5, x: box, y: box, z: box }));
  const members = ball(cells, 3).map((point) => sim.spawn([oxygen.Exchange], { ...point, oxygenUptake: 2500 }));
  const random = sim.random('jostling');
  const times: number[] = [];
  for (let round = 0; round < 6000 / side; round++) {
    const { x } = sim.columns(oxygen.Exchange);
    for (let k = round % 16; k < cells; k += 16) x[members[k]] += random.uniform(-0.1, 0.1);
    const start = performance.now();
    await sim.step();
    times.push(performance.now() - start);
  }
  sim.dispose();
  return median(times);
}

export default (async function* () {
  for (const [side, cells] of [
    [24, 3500],
    [64, 100_000],
  ]) {
    const name = `One step of a field of ${side}³ voxels with ${cells} cells`;
    const [one, two] = [await timeField(side, cells, 1), await timeField(side, cells, 2)];
    yield { name, value: one, unit: 'ms' };
    yield { name: `${name}: two threads over one`, value: one / two };
  }
} satisfies Benchmark);
