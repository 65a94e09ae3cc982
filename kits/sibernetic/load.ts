import { ElasticParticle, Liquid, WallParticle } from '../../components/liquid.ts';
import { Mass } from '../../components/motion.ts';
import {
  brief,
  checkKeys,
  component,
  type Entity,
  InputError,
  portableMath,
  type Simulation,
  scaled,
} from '../../src/engine.ts';
import { addBond } from '../../systems/bonds/add-bond.ts';
import { type BondsOptions, bonds } from '../../systems/bonds/bonds.ts';
import { addFace, spawner } from '../../systems/liquid/bodies.ts';
import { type LiquidOptions, liquid } from '../../systems/liquid/liquid.ts';
import { membranes } from '../../systems/liquid/membranes/membranes.ts';
import type { SiberneticParticle, SiberneticScene } from './configuration.ts';
import { type SiberneticConstants, siberneticConstants } from './constants.ts';

export const SiberneticTag = component('SiberneticTag', {
  siberneticType: { about: "The particle's type in the file, with its fraction" },
});

export interface SiberneticOptions extends BondsOptions, Pick<LiquidOptions, 'integrator' | 'gravity'> {
  /** From `siberneticConstants`. By default the 2016 set, overridden by the file. */
  constants?: SiberneticConstants;
  /** False lets liquid through the triangles. */
  membranes?: boolean;
}

const DENSITY = 1000;
/** In the file's units: the smoothing radius, the usual spacing, and a rest spacing that leaves that lattice room. */
const [SUPPORT, FILE_SPACING, ROOMY_SPACING] = [3.34, 1.67, 1.5365];
const MATTER = { liquid: 'liquid', elastic: 'elastic', boundary: 'wall' } as const;
const COMPONENTS = { liquid: [Liquid, Mass], elastic: [ElasticParticle, Mass], boundary: [WallParticle] };

const isBody = ({ type }: SiberneticParticle): boolean => type > 2.05 && type < 2.25;

function restSpacing(sim: Simulation, { mass, simulationScale }: SiberneticConstants): number {
  const spacing = portableMath.cbrt(mass / DENSITY);
  if (spacing < (SUPPORT / 4) * simulationScale) {
    throw new InputError(
      `A mass of ${mass} kg makes particles ${brief(spacing / simulationScale, 2)} file units wide, where scenes space ` +
        `them ${FILE_SPACING} apart. Give a mass and a simulationScale that belong together.`,
    );
  }
  if (spacing <= FILE_SPACING * simulationScale) return spacing;
  const roomy = ROOMY_SPACING * simulationScale;
  sim.warn(
    `With a mass of ${mass} kg, particles ${FILE_SPACING} units apart are denser than water and would burst their ` +
      `membranes, so ${brief(DENSITY * roomy ** 3, 3)} kg is used.`,
  );
  return roomy;
}

/** Adds the liquid, bonds and membranes, and spawns a scene in SI units. Gives its particles, in the file's order. */
export function loadSibernetic(sim: Simulation, scene: SiberneticScene, options: SiberneticOptions = {}): Entity[] {
  checkKeys('option of loadSibernetic', options, [
    'constants',
    'membranes',
    'integrator',
    'gravity',
    'activation',
    'lengthTension',
  ]);
  const { constants = siberneticConstants('2016', scene.parameters), gravity = [0, -9.8, 0] } = options;
  const { integrator, activation, lengthTension } = options;
  const { simulationScale: scale, viscosity, stiffness, softShare, maxForce } = constants;
  for (const note of scene.notes) sim.warn(note);
  if (activation && maxForce === 0) {
    throw new InputError(
      'These constants have no maxForce, so muscles could not pull. Give one, or choose another set.',
    );
  }
  if (activation && !scene.springs.some(({ muscle }) => muscle > 0)) sim.warn('The scene has no muscles to activate.');
  const spacing = restSpacing(sim, constants);
  const [support, cohesion] = [(SUPPORT * scale) / spacing, constants.cohesion / portableMath.pow(spacing, 3)];
  sim.use(liquid({ spacing, density: DENSITY, viscosity, support, cohesion, gravity, integrator }));
  sim.use(bonds({ activation, lengthTension }));
  sim.use(membranes({ impermeable: options.membranes }));
  sim.suggestStep(constants.timeStep);

  const spawners = Object.fromEntries(
    Object.entries(MATTER).map(([kind, matter]) => [kind, spawner(sim, matter, { with: [SiberneticTag] })]),
  );
  const particles = scene.particles.map(({ kind, type, position, velocity: [vx, vy, vz] }) =>
    spawners[kind](COMPONENTS[kind], scaled(position, scale), {
      siberneticType: type,
      ...(kind !== 'boundary' && { vx, vy, vz, mass: DENSITY * portableMath.pow(spacing, 3) }),
    }),
  );
  for (const { a, b, restLength, muscle } of scene.springs) {
    addBond(sim, particles[a], particles[b], {
      stiffness: stiffness * (isBody(scene.particles[a]) && isBody(scene.particles[b]) ? 1 : softShare),
      restLength: restLength * scale,
      ...(muscle > 0 && { muscle, maxForce }),
    });
  }
  for (const triangle of scene.triangles)
    addFace(
      sim,
      triangle.map((corner) => particles[corner]),
    );
  return particles;
}
