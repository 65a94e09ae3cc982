import { Mass } from '../../components/motion.ts';
import {
  AXES,
  checkChoice,
  checkKeys,
  checkNumber,
  InputError,
  type Plugin,
  type RuleStep,
  rule,
  type Simulation,
  type View,
  without,
} from '../../src/engine.ts';
import { checkVector } from '../integration/inertial.ts';
import { type Ball, COLLIDERS, type ContactModel, type Plane } from './collision.ts';
import { addHertzContact } from './hertz.ts';
import { addImpulseContact } from './impulse.ts';
import { adviseOnStep, complianceOf } from './step.ts';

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
  point: readonly number[];
  /** It points to the side where the spheres are. */
  normal: readonly number[];
}

export interface ContactOptions extends ContactSurface {
  /** By default `hertz`. */
  model?: ContactModel;
  /** Beside the walls of the space. */
  walls?: readonly ContactWall[];
  /** For choosing the step: the speed of the fastest collision, if it will exceed every starting speed. */
  impactSpeed?: number;
  /** There is no friction at or below this speed of sliding, whose direction is lost in rounding. By default 1e-9. */
  leastSlip?: number;
}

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
    ];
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
  ball.inverseMass = inverseMass;
  ball.contactCompliance = compliance(ball.contactModulus, ball.contactPoisson);
  if (!(ball.contactModulus > 0 && ball.contactCompliance > 0 && inverseMass >= 0)) {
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

/** Collisions of every Collider with the others and with walls. The spheres do not spin. */
export function contacts(options: ContactOptions = {}): Plugin {
  checkKeys('option of contacts', options, ['model', 'walls', 'impactSpeed', 'leastSlip', ...SURFACE_KEYS]);
  const model = checkChoice('contact model', options.model ?? 'hertz', ['hertz', 'impulse']);
  const surface = checkSurface(options, { damping: 0, restitution: 1, friction: 0 }, model);
  const leastSlip = checkNumber('leastSlip', options.leastSlip ?? 1e-9, { min: 0 });
  const impactSpeed = checkNumber('impactSpeed', options.impactSpeed ?? 0, { min: 0 });
  if (!Array.isArray(options.walls ?? [])) throw new InputError('walls must be a list of { point, normal }.');
  return {
    name: 'contacts',
    build(sim) {
      const walls = [...wallsOfSpace(sim), ...(options.walls ?? [])].map((wall) => ({
        ...planeOf(sim, wall),
        ...checkSurface(wall, surface, model),
      }));
      for (const kernel of PREPARATIONS) sim.addSystem(kernel, { phase: 'neighbours' });
      const law = { ...surface, leastSlip, walls, isFlat: sim.space.dimensions === 2 };
      (model === 'hertz' ? addHertzContact : addImpulseContact)(sim, law);
      adviseOnStep(sim, model, impactSpeed);
    },
  };
}
