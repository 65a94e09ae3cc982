import { Bond, Breakable } from '../../components/bond.ts';
import {
  brief,
  checkNumber,
  type OptionsOf,
  param,
  plugin,
  reduction,
  type Simulation,
  type StepLimit,
} from '../../src/engine.ts';
import { inertial } from '../motion/inertial.ts';
import { roundStep } from '../motion/motion.ts';
import { overdampedStability } from '../motion/overdamped.ts';
import { type ActivationTable, type MuscleSignal, muscleActivation, tableSignal } from './activation.ts';
import { bondLimits } from './measures.ts';
import { bondForces, bondTension, type LengthTension } from './tension.ts';
import { warnOfBonds } from './warnings.ts';

/**
 * The default inertial step, as a share of the stability limit. The bonds' fastest vibration then gets at least 15
 * steps to a period.
 */
export const SHARE_OF_BOND_LIMIT = 0.2;
/** The most points of a length-tension table, each of which adds operations to the kernel. */
const MAX_POINTS = 64;

function checkLengthTension(table: LengthTension): void {
  table.forEach((point, k) => {
    checkNumber(`The length of point ${k} of lengthTension`, point?.[0], k > 0 ? { above: table[k - 1][0] } : {});
    checkNumber(`The share of point ${k} of lengthTension`, point[1], { min: 0 });
  });
}

const worstDamage = reduction({ name: 'bond-rupture', over: [Breakable], combine: { worst: 'max' } }, (bond) => ({
  worst: bond.bondDamage,
}));

async function announceRuptures(sim: Simulation): Promise<void> {
  if ((await sim.reduce(worstDamage)).worst < 1) return;
  await sim.sync(['bondDamage']);
  const { bondDamage } = sim.columns(Breakable);
  for (const entity of sim.query(Breakable)) {
    if (bondDamage[entity] >= 1) sim.schedule('rupture', sim.time, { entity });
  }
}

function tally(sim: Simulation): { count: number } {
  return sim.state('ruptured bonds', { count: 0 });
}

/**
 * How many bonds have ruptured so far.
 *
 * @example
 * sim.observe('ruptures', rupturedBonds);
 */
export function rupturedBonds(sim: Simulation): number {
  return tally(sim).count;
}

function limitOfBonds(sim: Simulation): StepLimit {
  warnOfBonds(sim);
  const limits = bondLimits(sim);
  const damped = (limits.overdamped / 3) * (overdampedStability(sim) ?? Infinity);
  const scheme = inertial.optionsIn(sim)?.integrator;
  const isOwn = scheme !== undefined && !sim.plugins.some(({ splitsSteps }) => splitsSteps);
  const advised = Math.min(
    damped < Infinity ? roundStep(damped) : damped,
    isOwn ? brief(SHARE_OF_BOND_LIMIT * limits.inertial, 2) : Infinity,
  );
  return {
    advised,
    stable: isOwn && scheme !== 'trapezoidal' ? limits.unstable : undefined,
    cause: "a bond's stable step",
  };
}

/**
 * Applies the forces of every Bond. A Breakable one that fails raises the event `rupture`, with the bond as its entity,
 * and is removed once all handlers have seen it.
 *
 * @example
 * sim.use(bonds());
 * addBond(sim, a, b, { stiffness: 2, breakStrain: 0.5 });
 */
export const bonds = plugin({
  name: 'bonds',
  stage: 'links',
  options: {
    activation: param.value<MuscleSignal | ActivationTable>({
      optional: true,
      about: 'What drives fibres. Leave it out to set their `activation` from a system of your own',
      expected: 'a function (muscle, time) => level, or a table { times, rows }',
      accepts: (value) => typeof value === 'function' || typeof value === 'object',
    }),
    lengthTension: param.value<LengthTension>({
      default: [[1, 1]],
      about: "How a fibre's active force depends on its length. By default it does not",
      expected: `a list of 1 to ${MAX_POINTS} points, each [length / rest length, share]`,
      accepts: (value) => Array.isArray(value) && value.length > 0 && value.length <= MAX_POINTS,
    }),
  },
  checkOptions({ activation, lengthTension }) {
    if (typeof activation === 'object') tableSignal(activation);
    checkLengthTension(lengthTension);
  },
  serves: [Bond, 'rupture'],
  stepLimit: limitOfBonds,
  build(sim, { activation, lengthTension }) {
    if (activation)
      sim.addSystem(muscleActivation(typeof activation === 'object' ? tableSignal(activation) : activation));
    sim.addSystem(bondTension(sim, lengthTension));
    sim.addSystem(bondForces, { after: 'bond-tension' });
    sim.addSystem({
      name: 'bond-rupture',
      phase: 'events',
      uses: [],
      run: () => (sim.count(Breakable) > 0 ? announceRuptures(sim) : undefined),
    });
    const ruptured = tally(sim);
    sim.on(
      'rupture',
      ({ entity }) => {
        ruptured.count++;
        sim.destroy(entity, 'ruptured');
      },
      { uses: [] },
    );
  },
});

export type BondsOptions = OptionsOf<typeof bonds>;
