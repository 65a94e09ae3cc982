import { Position, startScenario } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { onTestFinished } from 'vitest';
import { farthest, valuesOf } from '../support/simulation.ts';
import { QUICK } from './quick/index.ts';

export async function start(name, options = {}) {
  const defaults = { seed: 7, backend: 'wasm', threads: 1, onWarning() {}, params: QUICK[name].params };
  const run = await startScenario(scenarios[name], { ...defaults, ...options });
  onTestFinished(() => run.sim.dispose());
  return run;
}

export async function finish({ sim, duration }) {
  await sim.runUntil(duration);
  const placed = ['x', 'y', 'z'].flatMap((axis) => valuesOf(sim, Position, axis));
  // A model of fields alone is compared by its rasters.
  const positions = placed.length > 0 ? placed : sim.rasters.flatMap((raster) => Array.from(raster.plane(0)));
  return { hash: sim.stateHash(), steps: sim.steps, positions, series: await sim.measure() };
}

/** The greatest difference in any coordinate, over the greatest coordinate. */
export function disagreement(a, b) {
  return farthest(a.positions, b.positions) / a.positions.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}
