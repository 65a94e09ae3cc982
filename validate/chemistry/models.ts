// Small models with known answers, which the validation runs at full size and the tests at a small one.

import {
  addLiquid,
  addWall,
  advection,
  cellOde,
  component,
  createSimulation,
  fields,
  liquid,
  massBalance,
  reactions,
  type Simulation,
  type SimulationOptions,
  type Substance,
  shapes,
  stochasticReactions,
  substance,
  type Vector,
} from 'cytoforge';

const Species = component('Species', { a: 0, b: 0, c: 0 });
const EXECUTION = { seed: 1, threads: 1 } as const;

/** At t = 40, from SciPy's Radau at a relative tolerance of 1e-12. */
export const ROBERTSON = [0.71582706872, 9.1855347646e-6, 0.28416374575];

/** Robertson's three reactions, whose rates span nine orders of magnitude. */
export async function robertson(tolerance: number, options: SimulationOptions = {}): Promise<number[]> {
  const sim = await createSimulation({ ...EXECUTION, dt: 10, ...options });
  sim.use(
    cellOde({ name: 'robertson', over: [Species], variables: ['a', 'b', 'c'], tolerance }, ({ a, b, c }) => ({
      a: -0.04 * a + 1e4 * b * c,
      b: 0.04 * a - 1e4 * b * c - 3e7 * b * b,
      c: 3e7 * b * b,
    })),
  );
  const cell = sim.spawn([Species], { a: 1 });
  await sim.run(40);
  const values = ['a', 'b', 'c'].map((field) => sim.get(cell, field));
  sim.dispose();
  return values;
}

/** From none, molecules that are made at a rate k and decay at a rate g are Poisson, of mean (k / g) (1 - exp(-g t)). */
export async function birthAndDeath(cells: number, dt: number) {
  const [params, duration] = [{ k: 5.3, g: 0.7 }, 2.6];
  const sim = await createSimulation({ ...EXECUTION, dt });
  const reactions = { birth: { a: 1 }, death: { a: -1 } };
  sim.use(
    stochasticReactions({ name: 'gene', over: [Species], reactions, params }, ({ a }, { k, g }) => ({
      birth: k,
      death: g * a,
    })),
  );
  for (let k = 0; k < cells; k++) sim.spawn([Species]);
  await sim.run(duration);
  const counts = Array.from(sim.query(Species), (cell) => sim.get(cell, 'a'));
  sim.dispose();
  const exactMean = (params.k / params.g) * (1 - Math.exp(-params.g * duration));
  // The last class holds the whole tail.
  const last = 15;
  const expected = [cells * Math.exp(-exactMean)];
  for (let n = 1; n < last; n++) expected.push((expected[n - 1] * exactMean) / n);
  expected.push(cells - expected.reduce((sum, count) => sum + count));
  const observed = expected.map((_, n) => counts.filter((count) => Math.min(count, last) === n).length);
  const chiSquared = expected.reduce((sum, count, n) => sum + (observed[n] - count) ** 2 / count, 0);
  const mean = counts.reduce((sum, count) => sum + count) / cells;
  const variance = counts.reduce((sum, count) => sum + (count - mean) ** 2, 0) / (cells - 1);
  return { mean, variance, exactMean, observed, expected, chiSquared, degrees: last };
}

/** The amplitude of mode `m` of some values along a period. */
function amplitudeOf(x: readonly number[], values: readonly number[], m: number, period: number): number {
  const part = (wave: (angle: number) => number): number =>
    values.reduce((sum, value, k) => sum + value * wave((2 * Math.PI * m * x[k]) / period), 0);
  return Math.hypot(part(Math.cos), part(Math.sin));
}

function column(sim: Simulation, of: Substance, field: string): number[] {
  return Array.from(sim.query(of.Node), (node) => sim.get(node, field));
}

/** Schnakenberg's kinetics on a ring, from noise. Gives each mode's growth rate while it is small, and the final pattern's spots. */
export async function turingRing(period: number, spacing: number, dt: number, settling: number) {
  const [a, b, ratio] = [0.1, 0.9, 20];
  const sim = await createSimulation({ ...EXECUTION, dt, space: { dimensions: 2, x: { periodic: [0, period] } } });
  const random = sim.random('noise');
  const u = substance('u', { diffusion: 1, initial: () => 1 + 1e-6 * random.uniform(-1, 1), tolerance: 1e-8 });
  const v = substance('v', { diffusion: ratio, initial: b, tolerance: 1e-8 });
  sim.use(fields({ substances: [u, v], spacing, y: [0, spacing] }));
  sim.use(
    reactions({ substances: [u, v], params: { a, b } }, ({ u, v }, p) => ({
      u: p.a - u + u * u * v,
      v: p.b - u * u * v,
    })),
  );
  const modes = Array.from({ length: Math.floor(period / 11) }, (_, k) => k + Math.ceil(period / 19));
  const amplitudesAt = async (time: number): Promise<number[]> => {
    await sim.runUntil(time);
    return modes.map((m) => amplitudeOf(column(sim, u, 'nodeX'), column(sim, u, 'uLevel'), m, period));
  };
  const [early, late] = [await amplitudesAt(5), await amplitudesAt(10)];
  await sim.run(settling);
  const levels = column(sim, u, 'uLevel');
  sim.dispose();
  // The larger eigenvalue of J - k^2 D, where J = [[2 b - 1, 1], [-2 b, -1]] at the steady state u = 1, v = b.
  const exactAt = (wavelength: number): number => {
    const square = ((2 * Math.PI) / wavelength) ** 2;
    const [first, second] = [2 * b - 1 - square, -1 - ratio * square];
    return (first + second) / 2 + Math.sqrt(((first - second) / 2) ** 2 - 2 * b);
  };
  const wavelengths = modes.map((m) => period / m);
  const rates = late.map((amplitude, k) => Math.log(amplitude / early[k]) / 5);
  const tried = Array.from({ length: 1000 }, (_, k) => 7 + k / 100);
  return {
    ...{ wavelengths, rates, exactRates: wavelengths.map(exactAt) },
    fastest: wavelengths[rates.indexOf(Math.max(...rates))],
    exactFastest: tried.reduce((best, wavelength) => (exactAt(wavelength) > exactAt(best) ? wavelength : best)),
    spotSpacing: period / levels.filter((level, k) => level > 1 && (levels.at(k - 1) as number) <= 1).length,
  };
}

/**
 * A band of dye in plane Poiseuille flow at a Peclet number of 20, carried by particles of liquid or by the exact flow.
 * Its variance grows at 2 D (1 + Pe^2 / 210). `steps` is the number in the time height^2 / D.
 */
export async function taylorDispersion(across: number, steps: number, carrier: 'liquid' | 'exact') {
  const [height, diffusion, peclet] = [1e-4, 1e-6, 20];
  const [length, spacing, mean, crossing] = [
    10 * height,
    height / across,
    (peclet * diffusion) / height,
    height ** 2 / diffusion,
  ];
  const space = { dimensions: 2, x: { periodic: [0, length] } } as const;
  const sim = await createSimulation({ ...EXECUTION, space, ...(carrier === 'exact' && { dt: crossing / steps }) });
  const parabola = (y: number): number[] => [6 * mean * (y / height) * (1 - y / height), 0];
  const initial = ({ x }: Vector): number => Math.exp(-(((x - length / 2) / height) ** 2) * 2);
  const dye = substance('dye', { diffusion, initial, every: crossing / steps, tolerance: 1e-6 });
  sim.use(fields({ substances: [dye], spacing, y: [0, height] }));
  sim.use(advection({ substances: [dye], flow: carrier === 'exact' ? ({ y }) => parabola(y) : undefined }));
  if (carrier === 'liquid') {
    sim.use(liquid({ spacing, viscosity: 1e-3, gravity: [(12 * 1e-6 * mean) / height ** 2, 0] }));
    const channel = { min: [0, 0], max: [length, height], spacing };
    addLiquid(sim, shapes.block(channel), { velocity: ([, y]) => parabola(y) });
    addWall(sim, shapes.tank({ ...channel, open: ['-x', '+x'] }));
  }
  const first = massBalance(sim, dye).amount;
  // On a ring, the first mode of a Gaussian falls as exp(-k^2 variance / 2).
  const varianceAt = async (time: number): Promise<number> => {
    await sim.runUntil(time);
    const [x, levels] = [column(sim, dye, 'nodeX'), column(sim, dye, 'dyeLevel')];
    return (
      -2 *
      Math.log(amplitudeOf(x, levels, 1, length) / amplitudeOf(x, levels, 0, length)) *
      (length / (2 * Math.PI)) ** 2
    );
  };
  const [early, late] = [await varianceAt(0.14 * crossing), await varianceAt(0.24 * crossing)];
  const massError = Math.abs(massBalance(sim, dye).amount / first - 1);
  sim.dispose();
  return {
    ours: (late - early) / (0.2 * crossing * diffusion),
    exact: 1 + peclet ** 2 / 210,
    massError,
    warnings: sim.warnings,
  };
}
