import { neoHookean, solid, startScenario } from 'cytoforge';
import { loadCurve, tensileTest } from 'cytoforge/kits/specimen';
import { scenarios } from 'cytoforge/scenarios';
import { expect, onTestFinished } from 'vitest';
import { simulation } from '../support/simulation.ts';

export const gel = (ratio = 1, bulkRatio = 2) => neoHookean({ shear: 520.8 * ratio, bulk: 520.8 * ratio * bulkRatio });

export function expectNear(value, reference, tolerance, what = '') {
  expect(Math.abs(value / reference - 1), `${what} ${value} against ${reference}`).toBeLessThan(tolerance);
}

export function phasesOf(size, label = () => 0, voxelSize = [1, 1.5, 2]) {
  const values = new Int32Array(size[0] * size[1] * size[2]).map((_, voxel) =>
    label(voxel % size[0], Math.floor(voxel / size[0]) % size[1], Math.floor(voxel / size[0] / size[1])),
  );
  return { size, voxelSize, values };
}

export const speckled = (x, y, z) => Number((x * x + 3 * y + 5 * z * y) % 7 < 2);

/** A specimen in a tensile test that has yet to run. */
export async function mounted(options, test, execution = {}) {
  const sim = await simulation({ space: { dimensions: options.phases.size[2] === 1 ? 2 : 3 }, ...execution });
  sim.use(solid({ materials: [gel(), gel(5)], pointsPerCell: [2, 2, 2], ...options }));
  sim.use(tensileTest({ strain: 0.1, steps: 1, ...test }));
  return sim;
}

export async function pulled(...args) {
  const sim = await mounted(...args);
  await sim.runUntil(1);
  return { sim, force: loadCurve(sim).force.at(-1) };
}

export async function tension(params, options = {}) {
  const run = await startScenario(scenarios.tension, { params, threads: 1, onWarning() {}, ...options });
  onTestFinished(() => run.sim.dispose());
  await run.sim.runUntil(run.duration);
  return { run, ...(await run.results()) };
}
