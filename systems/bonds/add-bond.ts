import { Bond, Breakable, Fibre } from '../../components/bond.ts';
import {
  AXES,
  brief,
  type Component,
  checkKeys,
  checkNumber,
  type Entity,
  InputError,
  nearestImage,
  type Simulation,
} from '../../src/engine.ts';

export interface BondProperties {
  stiffness: number;
  damping?: number;
  /** By default the present distance. */
  restLength?: number;
  /** Makes it Breakable. */
  breakStrain?: number;
  /** The strain at which it starts to weaken. By default it keeps its strength until it ruptures. */
  damageStrain?: number;
  /** Makes it a Fibre. */
  maxForce?: number;
  muscle?: number;
}

const KEYS = ['stiffness', 'damping', 'restLength', 'breakStrain', 'damageStrain', 'maxForce', 'muscle'];
const NOT_NEGATIVE = { min: 0 };

function distanceBetween(sim: Simulation, a: Entity, b: Entity): number {
  return Math.hypot(...AXES.map((axis) => nearestImage(sim.get(b, axis) - sim.get(a, axis), sim.space[axis].period)));
}

/** A bond is measured to the nearest image of its other end, so it cannot be meant for one that lies further off. */
function checkNearestImage(sim: Simulation, a: Entity, b: Entity, restLength: number): void {
  if (AXES.every((axis) => sim.space[axis].period === 0)) return;
  const [nearest, direct] = [
    distanceBetween(sim, a, b),
    Math.hypot(...AXES.map((axis) => sim.get(b, axis) - sim.get(a, axis))),
  ];
  if (!(direct > 1.001 * nearest && restLength > (direct + nearest) / 2)) return;
  throw new InputError(
    `A bond of rest length ${restLength} spans more than half the periodic box, and would be measured the other way ` +
      `round, as ${brief(nearest)}. Make the box more than twice as long as its bonds.`,
  );
}

/**
 * Spawns a spring between two entities, and gives the bond. `stiffness` is in force/length, and `damping`, by default
 * 0, in force time/length. The rest length is by default their present distance. The plugin `bonds` applies its force.
 *
 * @example
 * addBond(sim, a, b, { stiffness: 2, restLength: 1, breakStrain: 0.5 });
 */
export function addBond(sim: Simulation, a: Entity, b: Entity, properties: BondProperties): Entity {
  checkKeys('property of a bond', properties ?? {}, KEYS);
  const { stiffness, damping = 0, restLength, breakStrain, damageStrain, maxForce, muscle } = properties ?? {};
  if (a === b) throw new InputError(`A bond needs two different ends; both are entity ${sim.get(a, 'id')}.`);
  const components: Component[] = [Bond];
  const values: Record<string, number> = {
    bondA: a,
    bondB: b,
    bondStiffness: checkNumber('The stiffness of a bond', stiffness, NOT_NEGATIVE),
    bondDamping: checkNumber('The damping of a bond', damping, NOT_NEGATIVE),
    restLength: checkNumber('The restLength of a bond', restLength ?? distanceBetween(sim, a, b), NOT_NEGATIVE),
  };
  if (restLength !== undefined) checkNearestImage(sim, a, b, restLength);
  if (breakStrain !== undefined || damageStrain !== undefined) {
    components.push(Breakable);
    checkNumber('The restLength of a bond that can break', values.restLength, { above: 0 });
    const max = checkNumber('breakStrain', breakStrain, { above: 0 });
    values.breakStrain = max;
    values.damageRange = max - checkNumber('damageStrain', damageStrain ?? max, { min: 0, max });
  }
  if (maxForce !== undefined || muscle !== undefined) {
    components.push(Fibre);
    values.maxForce = checkNumber('The maxForce of a fibre', maxForce, NOT_NEGATIVE);
    values.muscle = checkNumber('muscle', muscle ?? 0, { integer: true, min: 0 });
  }
  return sim.spawn(components, values);
}
