// Populations whose statistics are known exactly. The tests run them small, and the validation at full size.

import {
  Cell,
  Cycle,
  cellOde,
  cells,
  component,
  createSimulation,
  Drag,
  fields,
  Motility,
  motility,
  overdamped,
  phasedCycle,
  rateEvent,
  rule,
  type Simulation,
  type SimulationOptions,
  substance,
  waiting,
} from 'cytoforge';

export interface Sampled {
  times: number[];
  ours: number[];
  exact: number[];
}

function simulation(options: SimulationOptions): Promise<Simulation> {
  return createSimulation({ seed: 1, backend: 'wasm', threads: 1, onWarning() {}, ...options });
}

/** The root of 2 (1 + rate / stages)^-stages = 1, for Erlang cycles of mean 1. */
export function eulerLotka(stages: number): number {
  return stages * (2 ** (1 / stages) - 1);
}

/**
 * The growth rate from t = 2 on, with Erlang cycles of mean 1 and steps of a tenth of that. They are one draw, exponential
 * phases, or stages that a rate event ends.
 */
export async function growthRate(
  by: 'draw' | 'phases' | 'rates',
  stages: number,
  founders: number,
  end: number,
): Promise<number> {
  const sim = await simulation({ dt: 0.1 });
  sim.eventResolution = 0.1;
  sim.use(cells({ integrator: 'euler', cycle: by === 'draw' ? waiting.erlang(1, stages) : undefined }));
  if (by === 'phases') {
    const phases = Array.from({ length: stages }, (_, k) => [`stage ${k}`, waiting.exponential(1 / stages)]);
    sim.use(phasedCycle(Object.fromEntries(phases)));
  } else if (by === 'rates') {
    sim.use(rateEvent({ kind: 'stage', over: [Cycle], params: { stages } }, (_, p) => p.stages));
    sim.on('stage', ({ entity, time }) => {
      const phase = (sim.get(entity, 'phase') + 1) % stages;
      sim.set(entity, { phase });
      if (phase === 0) sim.schedule('division', time, { entity });
    });
  }
  for (const system of sim.systems) if (system.name === 'cell-forces') system.enabled = false;
  for (let k = 0; k < founders; k++) sim.spawn([Cell, Cycle]);
  await sim.runUntil(2);
  const early = sim.count(Cell);
  await sim.runUntil(end);
  sim.dispose();
  return Math.log(sim.count(Cell) / early) / (end - 2);
}

/** The mean squared displacement of free walkers, against 2 v^2 P (t - P (1 - exp(-t / P))). */
export async function randomWalk(dimensions: 2 | 3, walkers: number, times: number[]): Promise<Sampled> {
  const [speed, persistence] = [2, 0.5];
  const sim = await simulation({ dt: 0.025, space: { dimensions } });
  sim.use(overdamped({ integrator: 'euler' }));
  sim.use(motility());
  for (let k = 0; k < walkers; k++) sim.spawn([Drag, Motility], { motileSpeed: speed, persistence, drag: 3 });
  const ours = [];
  for (const time of times) {
    await sim.runUntil(time);
    const { x, y, z } = sim.columns(Drag);
    ours.push(sim.query(Drag).reduce((sum, k) => sum + x[k] ** 2 + y[k] ** 2 + z[k] ** 2, 0) / walkers);
  }
  sim.dispose();
  const exact = times.map((t) => 2 * speed ** 2 * persistence * (t + persistence * Math.expm1(-t / persistence)));
  return { times, ours, exact };
}

/** Cells cross a linear oxygen gradient, and have an event at the rate `oxygen` = t: a Rayleigh distribution. */
function crossGradient(sim: Simulation): () => void {
  const oxygen = substance('oxygen', { diffusion: 0, initial: ({ x }) => x + 0.5 });
  sim.use(fields({ substances: [oxygen], spacing: 1, x: [-1, 12], y: [0, 1] }));
  const move = rule({ name: 'move', over: [oxygen.Sensor] }, (cell, _, { dt }) => {
    cell.x += dt;
  });
  sim.addSystem(move, { before: 'diffuse-oxygen' });
  sim.use(rateEvent({ kind: 'fire', over: [oxygen.Sensor] }, (cell) => cell.oxygen));
  return () => sim.spawn([oxygen.Sensor], { x: -0.5, y: 0.5 });
}

/** The rate is a level that grows exponentially inside each cell: a Gompertz distribution. */
function growInside(sim: Simulation): () => void {
  const Damage = component('Damage', { damage: 0.1 });
  sim.use(cellOde({ name: 'wear', over: [Damage], variables: ['damage'] }, ({ damage }) => ({ damage })));
  sim.use(rateEvent({ kind: 'fire', over: [Damage] }, (cell) => cell.damage));
  return () => sim.spawn([Damage]);
}

const HAZARDS = {
  oxygen: { setUp: crossGradient, integral: (t: number) => t ** 2 / 2 },
  ode: { setUp: growInside, integral: (t: number) => 0.1 * Math.expm1(t) },
};

/** The times of each cell's first event, in order, with the share that has had one and the exact share. */
export async function eventTimes(source: keyof typeof HAZARDS, count: number, dt: number): Promise<Sampled> {
  const sim = await simulation({ dt, space: { dimensions: 2 } });
  const { setUp, integral } = HAZARDS[source];
  const spawn = setUp(sim);
  for (let k = 0; k < count; k++) spawn();
  const times: number[] = [];
  sim.on('fire', ({ entity, time }) => {
    times.push(time);
    sim.destroy(entity);
  });
  await sim.runUntil(7);
  sim.dispose();
  times.sort((a, b) => a - b);
  return { times, ours: times.map((_, k) => (k + 0.5) / count), exact: times.map((t) => -Math.expm1(-integral(t))) };
}

/** The Kolmogorov-Smirnov distance, in units of 1 / sqrt(n). An exact sampler exceeds 1.95 once in a thousand times. */
export function kolmogorov({ ours, exact }: Sampled): number {
  const gap = ours.reduce((most, share, k) => Math.max(most, Math.abs(share - exact[k])), 0);
  return (gap + 0.5 / ours.length) * Math.sqrt(ours.length);
}
