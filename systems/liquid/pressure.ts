// Predictive-corrective SPH (PCISPH). Each iteration, or round, predicts the positions at the end of the step, sums the
// density rho there, and sets p = max(0, p + delta (rho - rho0)). The force is -V_i sum V_j (p_i + p_j) grad W.
// As used by Palyanov, Khayrulin and Larson 2016, https://doi.org/10.1016/j.advengsoft.2016.03.002

import { MovingWall } from '../../components/liquid.ts';
import { neighbourSum, reduction, rule, type Simulation, type Smoothing } from '../../src/engine.ts';
import type { LatticeSums, Material } from './medium.ts';
import { AWAKE, FREE, PAIRS, volumeOf, Work } from './work.ts';

/** When the correction loop may stop. Compressions are fractions of the rest density. */
export interface Convergence {
  readonly meanCompression: number;
  readonly peakCompression: number;
  readonly minRounds: number;
  readonly maxRounds: number;
}

/** A step as the solver predicts it. */
export interface Stride {
  readonly length: number;
  /** The time over which forces will act on velocities. */
  readonly kick: number;
}

export interface Attempt extends Stride {
  /** The time in which compression is to be undone. */
  readonly horizon: number;
  readonly lightestMass: number;
  readonly maxRounds: number;
}

export interface PressureSolver {
  solve(sim: Simulation, attempt: Attempt): Promise<{ rounds: number; hasConverged: boolean }>;
  /** Whether the pressures just found keep compression within its bounds over another step. It costs a round. */
  suffices(sim: Simulation, stride: Stride): Promise<boolean>;
}

const name = 'liquid-pressure';

const predict = rule({ name, over: FREE, inputs: ['kick', 'length'] }, (particle, _, { kick, length }) => {
  const scale = kick / particle.mass;
  particle.$sphShiftX = length * (particle.vx + scale * (particle.fx + particle.$sphPushX));
  particle.$sphShiftY = length * (particle.vy + scale * (particle.fy + particle.$sphPushY));
  particle.$sphShiftZ = length * (particle.vz + scale * (particle.fz + particle.$sphPushZ));
});

const predictWalls = rule({ name, over: [MovingWall, Work], inputs: ['length'] }, (wall, _, { length }) => {
  [wall.$sphShiftX, wall.$sphShiftY, wall.$sphShiftZ] = [length * wall.vx, length * wall.vy, length * wall.vz];
});

const outcome = reduction({ name, over: FREE, combine: { total: 'sum', peak: 'max', move: 'max' } }, (particle) => ({
  total: Math.max(particle.$sphError, 0),
  peak: particle.$sphError,
  move: Math.hypot(particle.$sphShiftX, particle.$sphShiftY, particle.$sphShiftZ),
}));

/** Pairs that come into range during a step are not predicted, so the loop aims this far within its bounds. */
const [MEAN_AIM, PEAK_AIM] = [0.95, 0.75];
/** Pressure that throws a particle further than this many spacings has outrun the prediction. */
const MOST_MOVE = 0.45;

const notePressure = rule({ name, over: FREE }, (particle) => {
  particle.liquidPressure = particle.$sphLoad;
});

/** Takes back the last correction, which was never applied. */
const recallPressure = rule({ name, over: FREE }, (particle) => {
  particle.$sphLoad = particle.liquidPressure;
});

export const addPressure = rule({ name, over: AWAKE }, (particle) => {
  particle.fx += particle.$sphPushX;
  particle.fy += particle.$sphPushY;
  particle.fz += particle.$sphPushZ;
  particle.$sphExcess = Math.max(particle.$sphExcess - Math.max(particle.$sphFade, 0), 0);
});

/** The predictive-corrective loop of Solenthaler and Pajarola. Only its two error norms leave the GPU. */
export function pressureSolver(
  medium: Material,
  w: Smoothing,
  lattice: LatticeSums,
  goal: Convergence,
): PressureSolver {
  const { support } = w;
  const params = {
    w,
    volumeOf,
    perSupport: 1 / support,
    share: lattice.share,
    own: w.shape(0),
    density: medium.density,
    scale: (medium.volume * lattice.share) / support ** 2,
  };
  const density = neighbourSum({ name, ...PAIRS, range: support, params }, (pair, p, a, b) => {
    const dx = pair.dx + (b.$sphShiftX - a.$sphShiftX);
    const dy = pair.dy + (b.$sphShiftY - a.$sphShiftY);
    const dz = pair.dz + (b.$sphShiftZ - a.$sphShiftZ);
    return { $sphCrowd: p.volumeOf(b.$sphLoad) * p.w.shape(Math.sqrt(dx * dx + dy * dy + dz * dz) * p.perSupport) };
  });
  // The first round extrapolates the density at its present rate, which saves a sum. The later ones measure it afresh.
  const begin = rule({ name, over: FREE, params, inputs: ['gain', 'length'] }, (particle, p, { gain, length }) => {
    const growth = p.share * p.perSupport ** 2 * length * particle.$sphCrowding;
    particle.$sphError = particle.liquidDensity / p.density + growth - 1 - particle.$sphExcess;
    particle.$sphLoad = Math.max(gain * particle.$sphError, 0);
  });
  const correct = rule({ name, over: FREE, params, inputs: ['gain'] }, (particle, p, { gain }) => {
    const error = p.share * (p.own + particle.$sphCrowd) - 1 - particle.$sphExcess;
    // The gain is that of a lattice. In a disordered packing or a corner it can overshoot, and the error then alternates.
    const step = gain * error * (error * particle.$sphError < 0 ? 0.5 : 1);
    particle.$sphError = error;
    particle.liquidPressure = particle.$sphLoad;
    // The sum is clamped and not the increment, so that an overshoot can be taken back.
    particle.$sphLoad = Math.max(particle.$sphLoad + step, 0);
  });
  const push = neighbourSum({ name, ...PAIRS, range: support, params }, (pair, p, a, b) => {
    const pressures = Math.max(a.$sphLoad, 0) + Math.max(b.$sphLoad, 0);
    const volumes = p.scale * p.volumeOf(a.$sphLoad) * p.volumeOf(b.$sphLoad);
    const force = volumes * pressures * p.w.shapeSlopeOverQ(pair.r * p.perSupport);
    return { $sphPushX: force * pair.dx, $sphPushY: force * pair.dy, $sphPushZ: force * pair.dz };
  });

  function round(sim: Simulation, { length, kick }: Stride, gain: number): void {
    sim.dispatch(predict, { length, kick });
    sim.dispatch(density);
    sim.dispatch(correct, { gain });
  }

  /** With `slack` 0 it goes by the aims, and with 1 by the bounds themselves. */
  async function judge(sim: Simulation, slack: number): Promise<{ isTight: boolean; isCalm: boolean }> {
    const { total, peak, move } = await sim.reduce(outcome);
    const [meanShare, peakShare] = [MEAN_AIM, PEAK_AIM].map((aim) => aim + slack * (1 - aim));
    return {
      isTight:
        total <= meanShare * goal.meanCompression * sim.count(...FREE) && peak <= peakShare * goal.peakCompression,
      isCalm: move <= MOST_MOVE * medium.spacing,
    };
  }

  return {
    async solve(sim, attempt) {
      const { length, kick, horizon, lightestMass, maxRounds } = attempt;
      const gain = lightestMass / medium.volume / (2 * kick * horizon * lattice.gradients);
      sim.dispatch(predictWalls, { length });
      sim.dispatch(begin, { gain, length });
      sim.dispatch(push);
      for (let rounds = 2; rounds <= maxRounds; rounds++) {
        round(sim, attempt, gain);
        if (rounds >= goal.minRounds && goal.minRounds < goal.maxRounds) {
          const { isTight, isCalm } = await judge(sim, 0);
          // The forces that have just been checked are the ones applied, so no further correction is made.
          if (isTight) return { rounds, hasConverged: isCalm };
        }
        sim.dispatch(push);
      }
      sim.dispatch(notePressure);
      return { rounds: maxRounds, hasConverged: false };
    },

    async suffices(sim, stride) {
      sim.dispatch(recallPressure);
      sim.dispatch(predictWalls, { length: stride.length });
      round(sim, stride, 0);
      return (await judge(sim, 0.3)).isTight;
    },
  };
}
