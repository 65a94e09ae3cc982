import {
  attachments,
  Cell,
  Cycle,
  cellOde,
  cells,
  component,
  contactSignal,
  createSimulation,
  Dying,
  Motility,
  motility,
  type Simulation,
  Sticky,
  startScenario,
  waiting,
} from 'cytoforge';
import { FieldNode } from 'cytoforge/engine';
import { scenarios } from 'cytoforge/scenarios';
import { type Benchmark, type Figure, median } from '../report.ts';

const CELLS = 100_000;
const PERIOD = 0.2;
/** In hours. Each round is a whole number of periods. */
const [WARM_UP, ROUND, ROUNDS] = [3, 0.6, 5];
const EXECUTION = { seed: 1, backend: 'wasm', threads: 1 } as const;
const unit = 'ns per cell and step';

const Pathway = component('Pathway', { ligand: 1, ligandAround: 0 });

/** The scenario has oxygen, growth, a phased cycle, contact inhibition, apoptosis and necrosis. These are the rest. */
function addOtherBehaviours(sim: Simulation): void {
  const every = PERIOD;
  for (const cell of sim.query(Cell)) {
    sim.add(cell, Motility, { motileSpeed: 0.2, persistence: 2 });
    sim.add(cell, Sticky, { attachRate: 0.02 });
    sim.add(cell, Pathway);
  }
  sim.use(motility({ every }));
  sim.use(attachments({ stiffness: 1, lifetime: waiting.exponential(10), every }));
  sim.use(contactSignal({ over: [Pathway], from: 'ligand', to: 'ligandAround', every }));
  sim.use(
    cellOde({ name: 'pathway', over: [Pathway], variables: ['ligand'], every }, (cell) => ({
      ligand: 1 / (1 + cell.ligandAround ** 2) - cell.ligand,
    })),
  );
}

async function tumour(hasAll: boolean): Promise<Simulation> {
  const params = { cells: CELLS, margin: 6, uptake: 1500, period: PERIOD };
  const { sim } = await startScenario(scenarios.tumour, { ...EXECUTION, params });
  if (hasAll) addOtherBehaviours(sim);
  // Cells are spread over the cycle, so that they divide from the start.
  const random = sim.random('ages');
  for (const cell of sim.query(Cycle)) sim.set(cell, { phase: cell % 2, phaseLeft: random.uniform(0, 9) });
  await sim.run(WARM_UP);
  return sim;
}

async function mechanicsAlone(model: Simulation): Promise<Simulation> {
  const sim = await createSimulation(EXECUTION);
  sim.use(cells({ integrator: 'euler', dt: model.dt }));
  const { x, y, z, radius } = model.columns(Cell);
  for (const k of model.query(Cell)) sim.spawn([Cell], { x: x[k], y: y[k], z: z[k], radius: radius[k] });
  await sim.step();
  return sim;
}

async function timeRound(sim: Simulation): Promise<{ seconds: number; cellSteps: number }> {
  const [start, steps, count] = [performance.now(), sim.steps, sim.count(Cell)];
  await sim.run(ROUND);
  return { seconds: (performance.now() - start) / 1000, cellSteps: count * (sim.steps - steps) };
}

async function* compare(hasAll: boolean): AsyncIterable<Figure | string> {
  const label = hasAll ? 'All behaviours' : 'Tumour';
  const sim = await tumour(hasAll);
  const plain = await mechanicsAlone(sim);
  sim.profiling = true;
  const [ratios, plainCosts]: number[][] = [[], []];
  let [seconds, cellSteps] = [0, 0];
  for (let round = 0; round < ROUNDS; round++) {
    const [full, alone] = [await timeRound(sim), await timeRound(plain)];
    seconds += full.seconds;
    cellSteps += full.cellSteps;
    plainCosts.push((1e9 * alone.seconds) / alone.cellSteps);
    ratios.push((1e9 * full.seconds) / full.cellSteps / plainCosts[round]);
  }
  yield `${label}: ${sim.count(Cell)} cells (${sim.count(Dying)} dying), ${sim.count(FieldNode)} voxels, one thread, f64, ` +
    `dt = ${sim.dt} h; oxygen, slow behaviours and events every ${PERIOD} h`;
  const cost = (name: string, spent: number): Figure => ({ name, value: (1e9 * spent) / cellSteps, unit });
  const { systems } = sim;
  const listed = systems.filter((system) => system.seconds > seconds / 200);
  const total = (some: typeof systems): number => some.reduce((sum, system) => sum + system.seconds, 0);
  for (const system of listed) yield cost(`  ${system.name}`, system.seconds);
  yield cost('  other systems', total(systems) - total(listed));
  yield cost('  event handlers', seconds - total(systems));
  yield cost(`${label}: whole step`, seconds);
  yield { name: `${label}: the same cells under mechanics alone`, value: median(plainCosts), unit };
  yield { name: `${label}: cost over mechanics alone`, value: median(ratios), atMost: 3 };
  sim.dispose();
  plain.dispose();
}

export default (async function* () {
  yield* compare(false);
  yield* compare(true);
} satisfies Benchmark);
