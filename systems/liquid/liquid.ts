// Incompressible liquid by predictive-corrective SPH: in each step, pressures are corrected until the predicted density
// is the rest density. Solenthaler and Pajarola 2009, https://doi.org/10.1145/1531326.1531346

import { Matter, WallParticle } from '../../components/liquid.ts';
import { Position } from '../../components/motion.ts';
import {
  brief,
  checkNumber,
  InputError,
  type OptionsOf,
  type ParamValues,
  param,
  plugin,
  reduction,
  rule,
  type Simulation,
  SMOOTHINGS,
  type Smoothing,
  smoothing,
} from '../../src/engine.ts';
import { bondStepLimit } from '../bonds/measures.ts';
import { gravityOf, INERTIAL_INTEGRATORS, inertial } from '../motion/inertial.ts';
import { vectorOption } from '../options.ts';
import { type LatticeSums, latticeSums, type Material, storeMedium } from './medium.ts';
import { pressureSolver } from './pressure.ts';
import { spaceWallCheck } from './space-walls.ts';
import { COURANT, jointLimit, pressureSystem, stepControl } from './stepping.ts';
import { addShear, type Friction, preparePinned, prepareWalls, shearKernels } from './viscosity.ts';
import { addDormancy, wallMotion, wallVolumeKernels } from './walls.ts';
import { FREE, Work } from './work.ts';

const OPTIONS = {
  spacing: param.number({ above: 0, unit: 'm', about: 'The distance between particles at rest' }),
  density: param.number({ default: 1000, defaultIn: 'kg/m^3', above: 0, unit: 'mass/length^3' }),
  viscosity: param.number({
    default: 1e-3,
    defaultIn: 'Pa s',
    min: 0,
    unit: 'force time/length^2',
    about: 'Dynamic viscosity',
  }),
  cohesion: param.number({
    default: 0,
    min: 0,
    unit: '1/s^2',
    about: 'The attraction between neighbours. It is no surface tension',
  }),
  gravity: vectorOption('In m/s^2, such as [0, -9.8]. By default that of `inertial`, or none'),
  integrator: param.choice(INERTIAL_INTEGRATORS, {
    optional: true,
    about: 'By default that of `inertial`, or `leapfrog`',
  }),
  walls: param.choice(['no-slip', 'free-slip'], { default: 'no-slip' }),
  smoothing: param.choice(SMOOTHINGS, { default: 'cubic-spline', about: 'The smoothing function' }),
  support: param.number({ default: 2, min: 1.8, max: 4, unit: 'spacings', about: 'How far particles feel each other' }),
  meanCompression: param.number({
    default: 0.001,
    min: 1e-6,
    max: 0.1,
    about: 'The mean excess of density at which the loop stops',
  }),
  peakCompression: param.number({
    default: 0.01,
    min: 1e-6,
    max: 0.5,
    about: 'The same for the most compressed particle',
  }),
  minRounds: param.number({ default: 3, integer: true, min: 1, about: 'Of the pressure loop in each step' }),
  maxRounds: param.number({ default: 100, integer: true, min: 1, about: 'After this many rounds, the step is halved' }),
};

/** Compression at the start fades over this many steps, since undoing it in one would be an explosion. */
const FADE_STEPS = 1000;
/** No fading saves a start that is more compressed than this. */
const MOST_EXCESS = 0.35;
/** The step times the fastest rate at which viscosity slows a particle. For the cubic spline, 0.1 spacing^2 / nu. */
const VISCOUS_STEP = 0.36;

/** The force system. It also takes in the particles that are new since the last step. */
function addViscosity(sim: Simulation, medium: Material, w: Smoothing, lattice: LatticeSums, friction: Friction): void {
  const { sum, measure } = shearKernels(medium, w, lattice, friction, sim.space.dimensions);
  const wallVolumes = wallVolumeKernels(w, lattice);
  const name = 'liquid-viscosity';
  const params = { density: medium.density, steps: FADE_STEPS };
  const unsized = reduction({ name, over: [WallParticle], combine: { least: 'min' } }, (wall) => ({
    least: wall.wallVolume,
  }));
  const noteExcess = rule({ name, over: FREE, params }, (particle, p) => {
    if (particle.$sphFade >= 0) return;
    particle.$sphExcess = Math.max(particle.liquidDensity / p.density - 1, 0);
    particle.$sphFade = particle.$sphExcess / p.steps;
  });
  const worst = reduction({ name, over: FREE, combine: { excess: 'max', mass: 'max' } }, (particle) => ({
    excess: particle.$sphExcess,
    mass: particle.mass,
  }));
  const fresh = sim.state('new matter', { isWaiting: false });
  const wakeWalls = addDormancy(sim, w.support, medium.spacing);
  sim.on('new-matter', wakeWalls, { uses: [Position] });
  const announce = (): void => {
    if (!fresh.isWaiting) sim.schedule('new-matter', sim.time);
    fresh.isWaiting = true;
  };
  sim.onAdd(Matter, announce, { uses: [] });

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
  const { x, y, z, $sphExcess } = sim.columns(Position, Work);
  const at = sim.query(...FREE).reduce((a, b) => ($sphExcess[b] > $sphExcess[a] ? b : a));
  const place = [x, y, z].slice(0, sim.space.dimensions).map((axis) => brief(axis[at], 4));
  return new InputError(
    `The particle at (${place.join(', ')}) starts ${brief(100 * excess, 3)} % denser than the liquid at rest, which ` +
      'would explode. Shapes overlap there, or are finer than the spacing of the liquid. Move them apart or thin them.',
  );
}

function constantsOf({ space }: Simulation, options: ParamValues<typeof OPTIONS>) {
  const { spacing, density, viscosity } = options;
  const w = smoothing(options.smoothing, space.dimensions, spacing * options.support);
  const lattice = latticeSums(w, spacing, space.dimensions);
  const volume = lattice.share / w.factor;
  const viscousStep = (VISCOUS_STEP * density) / (2 * viscosity * lattice.diffusion);
  return { w, lattice, viscousStep, medium: { spacing, density, viscosity, volume, mass: density * volume } };
}

/**
 * Incompressible liquid, by default water in SI units. It adds inertial motion, and takes each step in as many parts
 * as are needed to be safe. Fill it with `addLiquid`, `addWall` and `addElastic`.
 *
 * @example
 * sim.use(liquid({ spacing: 1e-3, gravity: [0, -9.8] }));
 */
export const liquid = plugin({
  name: 'liquid',
  stage: 'mechanics',
  options: OPTIONS,
  checkOptions: ({ minRounds, maxRounds }) => void checkNumber('maxRounds', maxRounds, { min: minRounds }),
  serves: [Matter],
  needs: () => [inertial({ integrator: 'leapfrog' })],
  splitsSteps: true,
  stepLimit(sim, options) {
    if (sim.steps > 0 || sim.isDtGiven) return undefined;
    const longest = Math.min(
      jointLimit(constantsOf(sim, options).viscousStep, bondStepLimit(sim)),
      COURANT * Math.sqrt(options.spacing / Math.hypot(...gravityOf(sim))),
      COURANT / Math.sqrt(options.cohesion),
    );
    if (longest < Infinity) return { advised: brief(0.95 * longest, 2) };
    throw new InputError('A liquid without viscosity, gravity or springs has no time scale. Set sim.dt.');
  },
  build(sim, options) {
    const { gravity, integrator, cohesion } = options;
    const { w, lattice, viscousStep, medium } = constantsOf(sim, options);
    storeMedium(sim, medium);
    if (gravity || integrator) sim.use(inertial({ integrator: integrator ?? 'leapfrog', gravity }));
    sim.register(WallParticle, Work);
    addViscosity(sim, medium, w, lattice, { cohesion, wallsSlip: options.walls === 'free-slip' });
    sim.addSystem(stepControl(sim, medium, viscousStep));
    sim.addSystem(pressureSystem(sim, pressureSolver(medium, w, lattice, options), options));
    sim.addSystem(wallMotion(sim), { after: 'drift' });
    const check = spaceWallCheck(sim, medium.spacing);
    if (check) sim.addSystem(check);
  },
});

export type LiquidOptions = OptionsOf<typeof liquid>;
