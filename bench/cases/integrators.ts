// Error against running time for Euler and the stabilised integrator, in a growing ball. It redraws the plot in the docs.

import { writeFileSync } from 'node:fs';
import { ball, Cell, type CellOptions, cells, createSimulation, waiting } from 'cytoforge';
import { type Curve, plotToSvg } from 'cytoforge/io';
import { type Benchmark, ROUNDS } from '../report.ts';

const [CELLS, HOURS, CYCLE] = [6000, 6, 24];
const EULER_STEPS = [0.05, 0.025, 0.0125];
const TOLERANCES = [2e-4, 1e-4, 5e-5, 2.5e-5];
const PLOT = new URL('../../docs/images/integrators.svg', import.meta.url);

type Positions = Map<number, number[]>;

async function grow(start: Positions, options: CellOptions, eventResolution: number) {
  const sim = await createSimulation({ seed: 1, backend: 'wasm', threads: 1, eventResolution, onWarning() {} });
  sim.use(cells(options));
  for (const [x, y, z] of start.values()) sim.spawn([Cell], { x, y, z });
  await sim.run(0);
  const frames: Positions[] = [];
  let seconds = 0;
  for (let hour = 1; hour <= HOURS; hour++) {
    const before = performance.now();
    await sim.runUntil(hour);
    seconds += (performance.now() - before) / 1000;
    const { id, x, y, z } = sim.columns(Cell);
    frames.push(new Map(Array.from(sim.query(Cell), (cell) => [id[cell], [x[cell], y[cell], z[cell]]])));
  }
  sim.dispose();
  return { frames, seconds, steps: sim.steps };
}

/** The root mean square distance between the same cells, over all hours. Divisions do not depend on the mechanics. */
function distance(a: readonly Positions[], b: readonly Positions[]): number {
  const squares = a.flatMap((frame, hour) =>
    Array.from(frame, ([id, place]) => place.reduce((sum, x, k) => sum + (x - (b[hour].get(id) ?? [])[k]) ** 2, 0)),
  );
  return Math.sqrt(squares.reduce((sum, square) => sum + square) / squares.length);
}

export default (async function* () {
  const packed = new Map(ball(CELLS, 3).map(({ x, y, z = 0 }, k) => [k, [x, y, z]]));
  // An exponential cycle has cells dividing at a steady rate from the start. The first run disorders the packing.
  const cycle = waiting.exponential(CYCLE);
  const start = (await grow(packed, { cycle, integrator: 'euler' }, 0.1)).frames[HOURS - 1];
  yield `${start.size} cells grow for ${HOURS} h on one thread. Errors are against midpoint at dt = 0.005 h; best of ${ROUNDS}`;
  const curves: Curve[] = [];
  for (const resolution of [0.1, 1]) {
    const reference = await grow(start, { cycle, integrator: 'midpoint', dt: 0.005 }, resolution);
    const trials = [
      ...EULER_STEPS.map((dt) => ({ integrator: 'euler' as const, dt })),
      ...TOLERANCES.map((tolerance) => ({ integrator: 'stabilised' as const, tolerance })),
    ].map((options) => ({ options, seconds: Infinity, error: 0, steps: 0 }));
    for (let round = 0; round < ROUNDS; round++) {
      for (const trial of trials) {
        const { frames, seconds, steps } = await grow(start, { cycle, ...trial.options }, resolution);
        Object.assign(trial, { steps, error: distance(frames, reference.frames) });
        trial.seconds = Math.min(trial.seconds, seconds);
      }
    }
    yield `Divisions every ${resolution} h`;
    for (const { options, seconds, error, steps } of trials)
      yield {
        name: `  ${Object.values(options).join(' ')}: ${steps} steps, error ${error.toPrecision(2)}`,
        value: seconds,
        unit: 's',
      };
    const [euler, stabilised] = [trials.slice(0, EULER_STEPS.length), trials.slice(EULER_STEPS.length)];
    const usual = euler[EULER_STEPS.indexOf(0.025)];
    const best = Math.min(...stabilised.map(({ error, seconds }) => (error <= usual.error ? seconds : Infinity)));
    yield { name: "  speed over Euler's default step, at no greater error", value: usual.seconds / best, atLeast: 3 };
    for (const [name, own] of Object.entries({ Euler: euler, stabilised })) {
      curves.push({
        name: `${name}, events every ${resolution} h`,
        x: own.map(({ seconds }) => seconds),
        y: own.map(({ error }) => error),
        style: name === 'Euler' ? 'dashed' : 'line',
        colour: resolution < 1 ? '#0072b2' : '#d55e00',
      });
    }
  }
  const labels = { xLabel: 'running time (s)', yLabel: 'error (cell diameters)', logX: true, logY: true };
  writeFileSync(PLOT, plotToSvg({ title: 'Error against running time', ...labels, curves }));
} satisfies Benchmark);
