// The tension in each bond, a Kelvin-Voigt element with an optional muscle fibre and damage:
//   T = (1 - damage) (k (L - L0) + c dL/dt + activation maxForce f(L / L0))
// It is computed once for each bond, and then summed at both ends along the line between them.

import { Bond, Breakable, Fibre } from '../../components/bond.ts';
import { Force, Position, Velocity } from '../../components/motion.ts';
import {
  component,
  linkSum,
  nearestImage,
  type Rule,
  rule,
  type Simulation,
  type System,
  type View,
  without,
} from '../../src/engine.ts';

/** Points (length / rest length, share of maxForce), joined by straight lines and level beyond the ends. */
export type LengthTension = readonly (readonly [relativeLength: number, share: number])[];

/** Tension over length. An end's force is this times the displacement, which spares the sum a square root. */
const Pull = component('$Pull', { $bondPull: 0 }, { internal: true });

interface Variant {
  readonly isBreakable: boolean;
  readonly isFibre: boolean;
  readonly hasDashpot: boolean;
}

/** A kernel helper: the fibre's length-tension curve f, by linear interpolation. */
function shareAt(relativeLength: number, table: LengthTension): number {
  let share = table[0][1];
  for (let k = 1; k < table.length; k++) {
    const along = (relativeLength - table[k - 1][0]) / (table[k][0] - table[k - 1][0]);
    share += (table[k][1] - table[k - 1][1]) * Math.min(Math.max(along, 0), 1);
  }
  return share;
}

/** A kernel helper: the damage that the present strain does. */
function damageAt(bond: View<'bondStrain' | 'breakStrain' | 'damageRange'>): number {
  const margin = bond.breakStrain - bond.bondStrain;
  if (margin <= 0) return 1;
  return margin < bond.damageRange ? 1 - margin / bond.damageRange : 0;
}

/** Each bond's tension is found once, by the kernel for just the components that it has. */
function tensionKernel({ space }: Simulation, variant: Variant, table: LengthTension): Rule<'isAccepted'> {
  const over = [
    Bond,
    Pull,
    variant.isBreakable ? Breakable : without(Breakable),
    variant.isFibre ? Fibre : without(Fibre),
  ] as unknown as [typeof Breakable, typeof Fibre, typeof Pull];
  const ends = (variant.hasDashpot ? [Position, Velocity] : [Position]) as [typeof Position, typeof Velocity];
  const params = { ...variant, space, table, nearestImage, shareAt, damageAt };
  return rule({ name: 'bond-tension', over, ends, params, inputs: ['isAccepted'] }, (bond, p, step) => {
    const [a, b] = [step.follow(bond.bondA), step.follow(bond.bondB)];
    const dx = p.nearestImage(b.x - a.x, p.space.x.period);
    const dy = p.nearestImage(b.y - a.y, p.space.y.period);
    const dz = p.nearestImage(b.z - a.z, p.space.z.period);
    const length = Math.sqrt(dx * dx + dy * dy + dz * dz);
    const perLength = length > 0 ? 1 / length : 0;
    const stretch = length - bond.restLength;
    bond.bondStrain = bond.restLength > 0 ? stretch / bond.restLength : 0;
    let tension = bond.bondStiffness * stretch;
    if (p.hasDashpot) {
      tension += bond.bondDamping * ((b.vx - a.vx) * dx + (b.vy - a.vy) * dy + (b.vz - a.vz) * dz) * perLength;
    }
    if (p.isFibre) {
      tension += Math.min(Math.max(bond.activation, 0), 1) * bond.maxForce * p.shareAt(1 + bond.bondStrain, p.table);
    }
    if (p.isBreakable) {
      const damage = step.isAccepted > 0 ? p.damageAt(bond) : 0;
      bond.bondDamage = damage > bond.bondDamage ? damage : Math.min(bond.bondDamage, 1);
      tension *= 1 - bond.bondDamage;
    }
    bond.bondTension = tension;
    bond.$bondPull = tension * perLength;
  });
}

/**
 * The system that computes tensions. Only a step's first evaluation damages bonds, since later ones are at an
 * integrator's trial positions.
 */
export function bondTension(sim: Simulation, table: LengthTension): System {
  const last = sim.state('bond damage', { step: -1 });
  const [accepted, trial] = [{ isAccepted: 1 }, { isAccepted: 0 }];
  let kernels: Rule<'isAccepted'>[] = [];
  // The step for which `kernels` was chosen. After a restore it differs from `last.step`, and they are chosen again.
  let preparedFor = -2;
  const made = new Map<string, Rule<'isAccepted'>>();
  const kernelFor = (variant: Variant): Rule<'isAccepted'> => {
    const key = JSON.stringify(variant);
    const kernel = made.get(key) ?? tensionKernel(sim, variant, table);
    made.set(key, kernel);
    return kernel;
  };
  sim.register(Breakable, Fibre, Pull);
  let revision = -1;
  return {
    name: 'bond-tension',
    phase: 'force',
    derived: true,
    uses: [],
    run(_, { dt }) {
      // A step of length 0 only finds the strains and tensions.
      if (dt === 0) {
        for (const variant of variantsInUse(sim)) sim.dispatch(kernelFor(variant), trial);
        return;
      }
      if (revision !== sim.revision || last.step !== preparedFor) kernels = variantsInUse(sim).map(kernelFor);
      for (const kernel of kernels) sim.dispatch(kernel, last.step === sim.steps ? trial : accepted);
      revision = sim.revision;
      preparedFor = last.step = sim.steps;
    },
  };
}

function variantsInUse(sim: Simulation): Variant[] {
  // Asking for velocities that no entity has would add their columns to the output.
  const hasDashpot = sim.components.includes(Velocity);
  const [all, breakable, fibres] = [Bond, Breakable, Fibre].map((kind) => sim.count(kind));
  const both = breakable > 0 && fibres > 0 ? sim.count(Breakable, Fibre) : 0;
  const counts = [all - breakable - fibres + both, breakable - both, fibres - both, both];
  return counts.flatMap((count, k) => (count > 0 ? [{ isBreakable: k % 2 === 1, isFibre: k > 1, hasDashpot }] : []));
}

const PulledBond = component('$PulledBond', {}, { requires: [Bond, Pull], internal: true });

export const bondForces = linkSum(
  { name: 'bond-forces', over: [Position, Force], links: PulledBond, accumulate: true },
  ({ dx, dy, dz, link }) => ({ fx: link.$bondPull * dx, fy: link.$bondPull * dy, fz: link.$bondPull * dz }),
);
