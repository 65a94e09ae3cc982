import { Matter, WallParticle } from '../../components/liquid.ts';
import { Position } from '../../components/motion.ts';
import {
  brief,
  checkChoice,
  checkKeys,
  checkNumber,
  InputError,
  type Plugin,
  reduction,
  rule,
  type Simulation,
} from '../../src/engine.ts';
import { bondStepLimit } from '../elastic/measures.ts';
import { checkVector, type InertialIntegratorName, inertial } from '../integration/inertial.ts';
import { type Smoothing, type SmoothingName, smoothing } from '../sph/smoothing.ts';
import { hasSystem, type LatticeSums, latticeSums, type Medium, storeMedium } from './medium.ts';
import { type Convergence, pressureSolver } from './pressure.ts';
import { COURANT, jointLimit, pressureSystem, stepControl } from './stepping.ts';
import { addShear, type Friction, preparePinned, prepareWalls, shearKernels } from './viscosity.ts';
import { addDormancy, wallMotion, wallVolumeKernels } from './walls.ts';
import { FREE, Work } from './work.ts';

/** The defaults are water in SI units. */
export interface LiquidOptions extends Partial<Convergence> {
  /** The distance between particles at rest, in m. */
  spacing: number;
  /** In kg/m^3. */
  density?: number;
  /** Dynamic viscosity, in Pa s. */
  viscosity?: number;
  /** The attraction between neighbours, in 1/s^2. It is no surface tension in N/m. */
  cohesion?: number;
  /** In m/s^2, such as [0, -9.8]. By default none. */
  gravity?: readonly number[];
  /** By default `leapfrog`. */
  integrator?: InertialIntegratorName;
  /** By default `no-slip`. */
  walls?: 'no-slip' | 'free-slip';
  smoothing?: SmoothingName;
  /** How far particles feel each other, in spacings. By default 2. */
  support?: number;
}

const KEYS = ['spacing', 'density', 'viscosity', 'cohesion', 'gravity', 'integrator', 'walls', 'smoothing', 'support'];
const GOAL: Convergence = { meanCompression: 0.001, peakCompression: 0.01, minRounds: 3, maxRounds: 100 };
/** Compression at the start fades over this many steps, since undoing it in one would be an explosion. */
const FADE_STEPS = 1000;
/** No fading saves a start that is more compressed than this. */
const MOST_EXCESS = 0.35;
/** The step times the fastest rate at which viscosity slows a particle. For the cubic spline, 0.1 spacing^2 / nu. */
const VISCOUS_STEP = 0.36;

function checkGoal(options: Partial<Convergence>): Convergence {
  const { meanCompression, peakCompression, minRounds, maxRounds } = GOAL;
  const least = checkNumber('minRounds', options.minRounds ?? minRounds, { integer: true, min: 1 });
  return {
    meanCompression: checkNumber('meanCompression', options.meanCompression ?? meanCompression, {
      min: 1e-6,
      max: 0.1,
    }),
    peakCompression: checkNumber('peakCompression', options.peakCompression ?? peakCompression, {
      min: 1e-6,
      max: 0.5,
    }),
    minRounds: least,
    maxRounds: checkNumber('maxRounds', options.maxRounds ?? maxRounds, { integer: true, min: least }),
  };
}

/** The force system. It also takes in the particles that are new since the last step. */
function addViscosity(sim: Simulation, medium: Medium, w: Smoothing, lattice: LatticeSums, friction: Friction): void {
  const { sum, measure } = shearKernels(medium, w, lattice, friction, sim.space.dimensions);
  const wallVolumes = wallVolumeKernels(w, lattice);
  const name = 'liquid-viscosity';
  const params = { density: medium.density, steps: FADE_STEPS };
  const unsized = reduction({ name, over: [WallParticle], combine: { least: 'min' } }, (wall) => ({
    least: wall.wallVolume,
  }));
  const noteExcess = rule({ name, over: FREE, params }, (particle, p) => {
    if (particle.sphFade >= 0) return;
    particle.sphExcess = Math.max(particle.liquidDensity / p.density - 1, 0);
    particle.sphFade = particle.sphExcess / p.steps;
  });
  const worst = reduction({ name, over: FREE, combine: { excess: 'max', mass: 'max' } }, (particle) => ({
    excess: particle.sphExcess,
    mass: particle.mass,
  }));
  const fresh = sim.state('new matter', { isWaiting: false });
  const wakeWalls = addDormancy(sim, w.support, medium.spacing);
  sim.on('new-matter', wakeWalls, { uses: [Position] });
  const announce = (): void => {
    if (!fresh.isWaiting) sim.schedule('new-matter', sim.time);
    fresh.isWaiting = true;
  };
  sim.onSpawn(Matter, announce, { uses: [] });

  async function admit(): Promise<void> {
    fresh.isWaiting = false;
    if ((await sim.reduce(unsized)).least <= 0) for (const kernel of wallVolumes) sim.dispatch(kernel);
    for (const kernel of [prepareWalls, preparePinned, sum, measure, noteExcess]) sim.dispatch(kernel);
    const { excess, mass } = await sim.reduce(worst);
    if (mass > 1000 * medium.mass) {
      throw new InputError(
        `A particle has a mass of ${brief(mass, 3)}, where the liquid's have ${brief(medium.mass, 3)}. ` +
          'Spawn particles with addLiquid() and addElastic(), which set it.',
      );
    }
    if (excess > MOST_EXCESS) throw await overlapError(sim, excess);
  }

  function evaluate(): void {
    for (const kernel of [preparePinned, sum, measure, addShear]) sim.dispatch(kernel);
  }

  sim.addSystem({ name, phase: 'force', uses: [], run: () => (fresh.isWaiting ? admit().then(evaluate) : evaluate()) });
}

async function overlapError(sim: Simulation, excess: number): Promise<InputError> {
  await sim.sync([Position, Work]);
  const { x, y, z, sphExcess } = sim.columns(Position, Work);
  const at = sim.query(...FREE).reduce((a, b) => (sphExcess[b] > sphExcess[a] ? b : a));
  const place = [x, y, z].slice(0, sim.space.dimensions).map((axis) => brief(axis[at], 4));
  return new InputError(
    `The particle at (${place.join(', ')}) starts ${brief(100 * excess, 3)} % denser than the liquid at rest, which ` +
      'would explode. Shapes overlap there, or are finer than the spacing of the liquid. Move them apart or thin them.',
  );
}

/**
 * Incompressible liquid by predictive-corrective SPH. It adds inertial motion, and takes each step in as many parts
 * as are needed to be safe.
 */
export function liquid(options: LiquidOptions): Plugin {
  checkKeys('option of liquid', options ?? {}, [...KEYS, ...Object.keys(GOAL)]);
  const spacing = checkNumber('The spacing of the liquid', options?.spacing, { above: 0 });
  const density = checkNumber('density', options.density ?? 1000, { above: 0 });
  const viscosity = checkNumber('viscosity', options.viscosity ?? 1e-3, { min: 0 });
  const support = spacing * checkNumber('support, in spacings,', options.support ?? 2, { min: 1.8, max: 4 });
  const friction = {
    cohesion: checkNumber('cohesion', options.cohesion ?? 0, { min: 0 }),
    wallsSlip: checkChoice('kind of walls', options.walls ?? 'no-slip', ['no-slip', 'free-slip']) === 'free-slip',
  };
  const goal = checkGoal(options);
  return {
    name: 'liquid',
    build(sim) {
      const { dimensions } = sim.space;
      const gravity = checkVector('gravity', options.gravity ?? [0, 0], sim);
      const w = smoothing(options.smoothing ?? 'cubic-spline', dimensions, support);
      const lattice = latticeSums(w, spacing, dimensions);
      const volume = lattice.share / w.factor;
      const medium = { spacing, density, viscosity, volume, mass: density * volume, gravity };
      storeMedium(sim, medium);
      if (options.gravity || options.integrator || !hasSystem(sim, 'kick')) {
        sim.use(inertial({ integrator: options.integrator ?? 'leapfrog', gravity }));
      }
      // Declares the columns, which a snapshot holds.
      sim.query(WallParticle, Work);
      addViscosity(sim, medium, w, lattice, friction);
      const viscousStep = (VISCOUS_STEP * density) / (2 * viscosity * lattice.diffusion);
      sim.addSystem(stepControl(sim, medium, viscousStep));
      sim.addSystem(pressureSystem(sim, pressureSolver(medium, w, lattice, goal), goal));
      sim.addSystem(wallMotion(sim), { after: 'drift' });
      sim.suggestStep(() => {
        const longest = Math.min(
          jointLimit(viscousStep, bondStepLimit(sim)),
          COURANT * Math.sqrt(spacing / Math.hypot(...gravity)),
          COURANT / Math.sqrt(friction.cohesion),
        );
        if (longest < Infinity) return brief(0.95 * longest, 2);
        throw new InputError('A liquid without viscosity, gravity or springs has no time scale. Set sim.dt.');
      });
    },
  };
}
