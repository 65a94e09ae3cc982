// Flows with a known answer. The tests run them small, and the validation at full size.

import {
  addLiquid,
  addWall,
  createSimulation,
  type ExecutionOptions,
  Liquid,
  liquid,
  liquidStatistics,
  type Simulation,
  shapes,
  startScenario,
} from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import measured from './martin-moyce.json' with { type: 'json' };

export const ONE_THREAD: ExecutionOptions = { seed: 1, backend: 'wasm', threads: 1 };

export function mean(values: readonly number[]): number {
  return values.reduce((a, b) => a + b, 0) / values.length;
}

export function worst(values: readonly number[]): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

function slope(x: readonly number[], y: readonly number[]): number {
  const [meanX, meanY] = [mean(x), mean(y)];
  return mean(x.map((value, k) => (value - meanX) * (y[k] - meanY))) / mean(x.map((value) => (value - meanX) ** 2));
}

function column(sim: Simulation, field: 'x' | 'y' | 'vx' | 'liquidPressure'): number[] {
  const values = sim.columns(Liquid)[field];
  return Array.from(sim.query(Liquid), (particle) => values[particle]);
}

// biome-ignore lint/suspicious/noExplicitAny: each scenario has results of its own shape
type AnyResults = any;

/** Runs a scenario to its end and gives its results. */
export async function resultsOf(
  name: string,
  params: object,
  options: Parameters<typeof startScenario>[1] = {},
): Promise<AnyResults> {
  const run = await startScenario(scenarios[name], { ...ONE_THREAD, params: { ...params }, ...options });
  try {
    await run.sim.runUntil(run.duration);
    return await run.results();
  } finally {
    run.sim.dispose();
  }
}

/** A simulation lets go at once, where the experiment's gate took time. In units of T; a fixed convention. */
export const GATE_DELAY = 0.2;

export async function damBreak(across: number) {
  const run = await startScenario(scenarios['dam-break'], { ...ONE_THREAD, params: { across } });
  const unit = Math.sqrt(0.05715 / 9.81);
  const series = { time: [0], front: [1], height: [1] };
  while (run.sim.time < run.duration) {
    await run.sim.step();
    const { front, height } = await run.sim.measure();
    series.time.push(run.sim.time / unit);
    series.front.push(front);
    series.height.push(height);
  }
  const results = (await run.results()) as Record<string, number>;
  run.sim.dispose();
  const at = (values: number[], time: number): number => {
    const next = series.time.findIndex((each) => each > time);
    const along = (time - series.time[next - 1]) / (series.time[next] - series.time[next - 1]);
    return values[next - 1] + along * (values[next] - values[next - 1]);
  };
  const { T, Z } = measured.front;
  const fronts = (delay: number): number[] => T.map((time) => at(series.front, (time - delay) / Math.SQRT2));
  const errorOf = (delay: number): number => worst(fronts(delay).map((front, k) => front / Z[k] - 1));
  const late = T.indexOf(1.83);
  return {
    results,
    measured: measured.front,
    fronts: fronts(0),
    shiftedError: errorOf(GATE_DELAY),
    unshiftedError: errorOf(0),
    slopes: [fronts(0), Z].map((values) => slope(T.slice(late), values.slice(late))),
    heightError: worst(measured.height.tau.map((time, k) => at(series.height, time) - measured.height.H[k])),
  };
}

/** Liquid at rest in an open tank 20 mm wide and 40 mm deep, sampled over the second half of the run. */
export async function hydrostatic(spacing: number, duration: number, dt?: number) {
  const [width, depth, weight] = [0.02, 0.04, 9810];
  const sim = await createSimulation({ ...ONE_THREAD, dt, space: { dimensions: 2 } });
  sim.use(liquid({ spacing, viscosity: 0.05, gravity: [0, -9.81] }));
  addLiquid(sim, shapes.block({ min: [0, 0], max: [width, depth], spacing }));
  addWall(sim, shapes.tank({ min: [0, 0], max: [width, 1.2 * depth], spacing, open: ['+y'] }));
  await sim.runUntil(duration / 2);
  const [heights, pressures]: number[][] = [[], []];
  while (sim.time < duration) {
    const from = sim.steps;
    await sim.runUntil(duration, { pauseWhen: () => sim.steps >= from + 5 });
    const [x, y, p] = [column(sim, 'x'), column(sim, 'y'), column(sim, 'liquidPressure')];
    y.forEach((height, k) => {
      if (Math.abs(height / depth - 0.5) >= 0.4 || Math.abs(x[k] - width / 2) >= width / 2 - 2 * spacing) return;
      heights.push(height);
      pressures.push(p[k]);
    });
  }
  const x = column(sim, 'x');
  const lost = column(sim, 'y').filter(
    (y, k) => y < -spacing / 2 || Math.abs(x[k] - width / 2) > (width + spacing) / 2,
  ).length;
  const statistics = liquidStatistics(sim);
  sim.dispose();
  const bins = Array.from({ length: 8 }, (_, bin) => {
    const isIn = (_: number, k: number): boolean => Math.floor((10 * heights[k]) / depth) === bin + 1;
    const y = mean(heights.filter(isIn));
    return { y, pressure: mean(pressures.filter(isIn)), exact: weight * (depth - y) };
  });
  return { ...statistics, lost, bins, gradient: -slope(heights, pressures), exactGradient: weight };
}

/** The start of flow between plates 1 mm apart, against the series solution. Errors are shares of the final peak speed. */
export async function poiseuille(times: readonly number[], options: ExecutionOptions & { dimensions?: 2 | 3 } = {}) {
  const [gap, drive, nu, spacing] = [1e-3, 1e-4, 1e-6, 5e-5];
  const { dimensions = 2, ...execution } = options;
  const max = [gap / 2, gap, gap / 4].slice(0, dimensions);
  const space = {
    dimensions,
    x: { periodic: [0, max[0]] as const },
    ...(dimensions === 3 && { z: { periodic: [0, max[2]] as const } }),
  };
  const sim = await createSimulation({ ...ONE_THREAD, ...execution, space });
  sim.use(liquid({ spacing, viscosity: 1000 * nu, gravity: [drive, 0] }));
  const box = { min: max.map(() => 0), max, spacing };
  addLiquid(sim, shapes.block(box));
  addWall(sim, shapes.tank({ ...box, open: ['-x', '+x', '-z', '+z'] }));
  const exactAt = (y: number, time: number): number => {
    let speed = (drive * y * (gap - y)) / (2 * nu);
    for (let n = 1; n < 400; n += 2) {
      const wave = (n * Math.PI) / gap;
      speed -= ((4 * drive) / (nu * gap * wave ** 3)) * Math.sin(wave * y) * Math.exp(-nu * wave ** 2 * time);
    }
    return speed;
  };
  const profiles = [];
  for (const time of times) {
    await sim.runUntil(time);
    const [y, speeds] = [column(sim, 'y'), column(sim, 'vx')];
    const exact = y.map((height) => exactAt(height, time));
    const error = worst(speeds.map((speed, k) => speed - exact[k])) / ((drive * gap ** 2) / (8 * nu));
    profiles.push({ time, y, speeds, exact, error });
  }
  sim.dispose();
  return profiles;
}
