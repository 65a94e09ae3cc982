import { Collider } from '../../components/collider.ts';
import { Mass } from '../../components/motion.ts';
import {
  AXES,
  checkKeys,
  checkNumber,
  checkVector,
  InputError,
  type OptionsOf,
  param,
  plugin,
  type RuleStep,
  rule,
  type Simulation,
  type VectorLike,
  type View,
  without,
} from '../../src/engine.ts';
import { type Ball, COLLIDERS, type Plane } from './collision.ts';
import { addHertzContact } from './hertz.ts';
import { addImpulseContact } from './impulse.ts';
import { complianceOf, contactStepLimit } from './step.ts';

export interface ContactSurface {
  /** For `hertz`: the damping ratio of a collision. By default 0. */
  damping?: number;
  /** For `impulse`: the speed of parting over that of approach. By default 1. */
  restitution?: number;
  /** The coefficient of sliding friction. By default 0. */
  friction?: number;
}

/** A rigid plane. Its surface is that of the spheres unless stated. */
export interface ContactWall extends ContactSurface {
  point: VectorLike;
  /** It points to the side where the spheres are. */
  normal: VectorLike;
}

const SMOOTH = { damping: 0, restitution: 1, friction: 0 };
const SURFACE_KEYS = ['damping', 'restitution', 'friction'];

function checkSurface(given: ContactSurface, usual: Required<ContactSurface>, model: string): Required<ContactSurface> {
  const [foreign, own] =
    model === 'hertz' ? (['restitution', 'damping'] as const) : (['damping', 'restitution'] as const);
  if (given[foreign] !== undefined) throw new InputError(`The ${model} model has no ${foreign}. Give its ${own}.`);
  return {
    damping: checkNumber('damping', given.damping ?? usual.damping, { min: 0 }),
    restitution: checkNumber('restitution', given.restitution ?? usual.restitution, { min: 0, max: 1 }),
    friction: checkNumber('friction', given.friction ?? usual.friction, { min: 0 }),
  };
}

function wallsOfSpace({ space }: Simulation): ContactWall[] {
  return AXES.filter((axis) => space[axis].boundary === 'walls').flatMap((axis) => {
    const along = (length: number): number[] => AXES.map((other) => (other === axis ? length : 0));
    return [
      { point: along(space[axis].min), normal: along(1) },
      { point: along(space[axis].max), normal: along(-1) },
    ].filter(({ point }) => point.every(Number.isFinite));
  });
}

function planeOf(sim: Simulation, wall: ContactWall): Pick<Plane, 'inward' | 'offset'> {
  checkKeys('part of a wall', wall, ['point', 'normal', ...SURFACE_KEYS]);
  const point = checkVector("a wall's point", wall.point, sim);
  const normal = checkVector("a wall's normal", wall.normal, sim);
  const length = checkNumber("The length of a wall's normal", Math.hypot(...normal), { above: 0 });
  const inward = normal.map((part) => 0 - part / length);
  return { inward, offset: inward.reduce((sum, part, k) => sum + part * point[k], 0) };
}

/** A kernel helper. */
function prepare(
  ball: Ball & View<'contactModulus' | 'contactPoisson'>,
  inverseMass: number,
  compliance: typeof complianceOf,
  step: RuleStep,
): void {
  ball.$inverseMass = inverseMass;
  ball.$contactCompliance = compliance(ball.contactModulus, ball.contactPoisson);
  if (!(ball.contactModulus > 0 && ball.$contactCompliance > 0 && inverseMass >= 0)) {
    step.fail('a Collider needs a mass and a contactModulus above 0, and a contactPoisson between -1 and 1.');
  }
}

const params = { prepare, complianceOf };
const PREPARATIONS = [
  rule({ name: 'prepare-colliders', over: [...COLLIDERS, Mass], params }, (ball, p, step) =>
    p.prepare(ball, 1 / ball.mass, p.complianceOf, step),
  ),
  rule({ name: 'prepare-obstacles', over: [...COLLIDERS, without(Mass)], params }, (ball, p, step) =>
    p.prepare(ball, 0, p.complianceOf, step),
  ),
];

/**
 * Collisions of every Collider with the others and with walls. The spheres do not spin. It goes with `inertial`.
 *
 * @example
 * sim.use(contacts({ damping: 0.1, walls: [{ point: [0, 0], normal: [0, 1] }] }));
 */
export const contacts = plugin({
  name: 'contacts',
  stage: 'mechanics',
  options: {
    model: param.choice(['hertz', 'impulse'], { default: 'hertz' }),
    damping: param.number({
      optional: true,
      min: 0,
      about: 'For `hertz`: the damping ratio of a collision. By default 0',
    }),
    restitution: param.number({
      optional: true,
      min: 0,
      max: 1,
      about: 'For `impulse`: the speed of parting over that of approach. By default 1',
    }),
    friction: param.number({ default: 0, min: 0, about: 'The coefficient of sliding friction' }),
    walls: param.value<readonly ContactWall[]>({
      ...{ default: [], about: 'Beside the walls of the space' },
      ...{ expected: 'a list of { point, normal }', accepts: Array.isArray },
    }),
    impactSpeed: param.number({
      default: 0,
      min: 0,
      about: 'For choosing the step: the speed of the fastest collision, if it will exceed every starting speed',
    }),
    leastSlip: param.number({
      default: 1e-9,
      min: 0,
      about: 'There is no friction at or below this speed of sliding, whose direction is lost in rounding',
    }),
  },
  checkOptions: (options) => void checkSurface(options, SMOOTH, options.model),
  serves: [Collider],
  stepLimit: (sim, { model, impactSpeed }) => contactStepLimit(sim, model, impactSpeed),
  build(sim, options) {
    const { model, leastSlip } = options;
    const surface = checkSurface(options, SMOOTH, model);
    const walls = [...wallsOfSpace(sim), ...options.walls].map((wall) => ({
      ...planeOf(sim, wall),
      ...checkSurface(wall, surface, model),
    }));
    for (const kernel of PREPARATIONS) sim.addSystem(kernel, { phase: 'neighbours' });
    const law = { ...surface, leastSlip, walls, isFlat: sim.space.dimensions === 2 };
    (model === 'hertz' ? addHertzContact : addImpulseContact)(sim, law);
  },
});

export type ContactOptions = OptionsOf<typeof contacts>;
