import { Cell, startScenario } from 'cytoforge';
import crypt from '../../scenarios/cookbook/crypt.ts';
import { absoluteCheck, type Experiment, relativeCheck, type Validation } from '../experiment.ts';

const [MARKED, END, SAMPLE] = [100, 1100, 0.5];
const HEIGHTS = Array.from({ length: 12 }, (_, band) => band);
const bandOf = (y: number): number => Math.min(Math.max(Math.round(y), 0), 11);
const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

async function cryptRun(): Promise<Experiment> {
  const { sim } = await startScenario(crypt, { seed: 1, threads: 1, params: { duration: END } });
  await sim.runUntil(MARKED);
  const [divisions, rise, visits] = [0, 1, 2].map(() => HEIGHTS.map(() => 0));
  const [cycles, times, clones]: number[][] = [[], [], []];
  let shed = 0;
  sim.onDivision(Cell, ({ mother, time }) => {
    divisions[bandOf(sim.get(mother, 'y'))]++;
    cycles.push(time - sim.get(mother, 'born'));
  });
  sim.on('shedding', () => shed++);
  let before = new Map<number, number>();
  for (let time = MARKED + SAMPLE; time <= END; time += SAMPLE) {
    await sim.runUntil(time);
    const now = new Map(Array.from(sim.query(Cell), (cell) => [sim.get(cell, 'id'), sim.get(cell, 'y')]));
    for (const [id, y] of now) {
      const last = before.get(id);
      if (last === undefined) continue;
      rise[bandOf((y + last) / 2)] += y - last;
      visits[bandOf((y + last) / 2)]++;
    }
    before = now;
    if (time % 25 > 0) continue;
    times.push(time);
    clones.push((await sim.measure()).clones);
  }
  sim.dispose();
  const [span, least] = [END - MARKED, Math.min(...cycles)];
  const profile = (title: string, yLabel: string, y: number[]) => ({
    title,
    xLabel: 'height',
    yLabel,
    curves: [{ name: 'Cytoforge', x: HEIGHTS, y }],
  });
  return {
    title: 'The crypt',
    about:
      'The recipe `crypt` runs for 1,100 hours, as in Osborne et al. 2017, and is measured from 100 hours on. The references ' +
      'are consequences of its own rules. In a steady state, shedding equals division, and the flux of cells ' +
      'through a height equals the divisions below it. That flux is found from displacements over half an hour, which leave out the cells that divide meanwhile.',
    checks: [
      relativeCheck('Cells shed, against divisions', shed, sum(divisions), 0.01),
      relativeCheck(
        'Flux through the height 10, against divisions below it',
        rise[10],
        sum(divisions.slice(0, 10)) + divisions[10] / 2,
        0.05,
      ),
      {
        quantity: 'Shortest cycle, in hours',
        ours: least,
        reference: 'above 10',
        error: Math.max(10 - least, 0),
        tolerance: 0,
      },
      absoluteCheck('Rises in the number of clones', clones.filter((count, k) => count > clones[k - 1]).length, 0, 0),
    ],
    plots: [
      { title: 'Clones', xLabel: 'time (h)', yLabel: 'clones', curves: [{ name: 'Cytoforge', x: times, y: clones }] },
      profile(
        'Divisions by height',
        'divisions per hour',
        divisions.map((count) => count / span),
      ),
      profile(
        'Speed by height',
        'diameters per hour',
        rise.map((total, band) => total / (visits[band] * SAMPLE)),
      ),
    ],
    notReproduced: "The paper's curves are not compared with ours, since we have none of its numbers.",
  };
}

export default (async function* () {
  yield await cryptRun();
} satisfies Validation);
