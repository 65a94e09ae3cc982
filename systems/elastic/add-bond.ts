import { Bond, Breakable, Fibre } from '../../components/bond.ts';
import {
  AXES,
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

/** Spawns a bond between two entities, with its values checked. */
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
