// The runs behind the matrix's validation and tests.

import {
  addBody,
  createSimulation,
  type ExecutionOptions,
  fillMatrix,
  type MatrixOptions,
  MatrixParticle,
  matrix,
  RigidBody,
  rule,
  type ScenarioRun,
  type Simulation,
  sampleMatrix,
  startScenario,
} from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { Balance, viscousResponse } from '../../systems/matrix/forces.ts';
import { resolveMaterial } from '../../systems/matrix/material.ts';
import reference from './reference.json' with { type: 'json' };

type Params = Record<string, unknown>;

export const ONE_THREAD = { seed: 1, backend: 'wasm', threads: 1 } as const;

export async function withRun<T>(name: string, params: Params, use: (run: ScenarioRun) => Promise<T>): Promise<T> {
  const run = await startScenario(scenarios[name], { ...ONE_THREAD, params });
  try {
    return await use(run);
  } finally {
    run.sim.dispose();
  }
}

export function resultsOf(name: string, params: Params = {}): Promise<Record<string, number>> {
  return withRun(name, params, async (run) => {
    await run.sim.runUntil(run.duration);
    return (await run.results()) as Record<string, number>;
  });
}

/** The L2 norm of the difference, over that of the reference. */
export function relativeError(ours: readonly number[], theirs: readonly number[]): number {
  return Math.hypot(...theirs.map((value, k) => ours[k] - value)) / Math.hypot(...theirs);
}

/** The particle that is nearest to each point. */
function particlesAt(sim: Simulation, points: readonly number[][]): number[] {
  const { x, y } = sim.columns(MatrixParticle);
  return points.map(([px, py]) => {
    const squared = (particle: number): number => (x[particle] - px) ** 2 + (y[particle] - py) ** 2;
    return sim.query(MatrixParticle).reduce((a, b) => (squared(b) < squared(a) ? b : a));
  });
}

/** The probes' displacements, ux and uy in turn, at each time. They are scaled back to the full load. */
export function tractionProbes(params: Params, times: readonly number[], load = 1): Promise<number[][]> {
  const standard = scenarios.traction.params.patches.default as { force: number[] }[];
  const patches = standard.map((patch) => ({ ...patch, force: patch.force.map((part) => load * part) }));
  return withRun('traction', { ...params, patches }, async ({ sim }) => {
    const { probes } = reference.traction;
    const particles = particlesAt(sim, probes);
    const read = (field: string, k: number): number =>
      params.layout ? sampleMatrix(sim, field, probes[k], 'start') : sim.get(particles[k], field);
    const found = [];
    for (const time of times) {
      await sim.runUntil(time);
      found.push(probes.flatMap((_, k) => [read('ux', k) / load, read('uy', k) / load]));
    }
    return found;
  });
}

export interface PillarFlow {
  peakSpeed: number;
  drag: number;
  /** vx across the gap, at the reference's points. */
  profile: number[];
}

export function pillarFlow(params: Params): Promise<PillarFlow> {
  return withRun('pillar', params, async ({ sim, duration }) => {
    const { y } = reference.pillar;
    const particles = particlesAt(
      sim,
      y.map((height) => [0, height]),
    );
    await sim.runUntil(duration);
    const { peakSpeed, drag } = await sim.measure();
    // The first point lies on the pillar, where an outline has no particle.
    return { peakSpeed, drag, profile: particles.map((particle, k) => (k > 0 ? sim.get(particle, 'vx') : 0)) };
  });
}

const DISC = { radius: 40e-6, wall: 160e-6, force: 0.001, viscosity: 100, shearModulus: 862.069, poisson: 0.45 };

/** Closed forms for a disc pushed inside a fixed ring. */
export const discExact = (() => {
  const { radius: a, wall: b, force, viscosity, shearModulus, poisson } = DISC;
  const [log, ratio, kappa] = [Math.log(b / a), (b * b - a * a) / (b * b + a * a), 3 - 4 * poisson];
  return {
    firstSpeed: (force * log) / (2 * Math.PI * viscosity),
    steadySpeed: (force * (log - ratio)) / (4 * Math.PI * viscosity),
    solidDisplacement: (force * (kappa * log - ratio / kappa)) / (2 * Math.PI * shearModulus * (1 + kappa)),
  };
})();

/** The disc's speed in the first step, and its speed and displacement after a second. */
export async function pushDisc(spacing: number, isSolid: boolean, execution: ExecutionOptions = {}): Promise<number[]> {
  const { radius, wall, force, viscosity, shearModulus } = DISC;
  const sim = await createSimulation({ ...ONE_THREAD, ...execution, space: { dimensions: 2 }, dt: 0.01 });
  try {
    sim.use(matrix({ spacing, viscosity, bulkModulus: 8333.33, shearModulus: isSolid ? shearModulus : 0 }));
    const disc = addBody(sim, { radius, load: [force, 0] });
    const side = [-wall - 4 * spacing, wall + 4 * spacing];
    for (const particle of fillMatrix(sim, { x: side, y: side, layout: 'rings', walls: [] })) {
      const beyond = (Math.hypot(sim.get(particle, 'x'), sim.get(particle, 'y')) - wall) / spacing;
      if (beyond > 3.5) sim.destroy(particle);
      else if (beyond > -0.5) sim.set(particle, { held: 1 });
    }
    await sim.step();
    const first = sim.get(disc, 'vx');
    await sim.runUntil(1);
    return [first, sim.get(disc, 'vx'), sim.get(disc, 'ux')];
  } finally {
    sim.dispose();
  }
}

/**
 * Follows, over all steps, the forces that the matrix puts on the bodies and on its held particles. They sum to zero
 * only if the free particles feel the exact opposite of what the bodies do. No body may touch a held particle.
 */
export function watchForceBalance(sim: Simulation, options: Pick<MatrixOptions, 'spacing' | 'smoothing'>) {
  const response = viscousResponse(resolveMaterial({ ...options, viscosity: 1, bulkModulus: 1 }), false);
  const trySolved = rule({ name: 'force-balance', over: [MatrixParticle, Balance] }, (particle) => {
    [particle.$trialX, particle.$trialY] = [particle.vx, particle.vy];
  });
  const found = { greatestSum: 0, greatestForce: 0 };
  const run = (): void => {
    sim.dispatch(trySolved);
    sim.dispatch(response);
    const columns = sim.columns(RigidBody, Balance);
    const { held } = columns;
    for (const axis of ['X', 'Y'] as const) {
      const [elastic, viscous, onBody] = (['$elastic', '$response', 'matrixForce'] as const).map(
        (name) => columns[`${name}${axis}`],
      );
      let sum = 0;
      for (const particle of sim.query(MatrixParticle)) sum += held[particle] * (elastic[particle] - viscous[particle]);
      for (const body of sim.query(RigidBody)) {
        sum += onBody[body];
        found.greatestForce = Math.max(found.greatestForce, Math.abs(onBody[body]));
      }
      found.greatestSum = Math.max(found.greatestSum, Math.abs(sum));
    }
  };
  sim.addSystem({ name: 'force-balance', after: 'matrix-stress', run });
  return found;
}
