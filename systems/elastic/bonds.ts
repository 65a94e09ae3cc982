import { Breakable } from '../../components/bond.ts';
import { checkKeys, checkNumber, InputError, type Plugin, reduction, type Simulation } from '../../src/engine.ts';
import { type ActivationTable, type MuscleSignal, muscleActivation, tableSignal } from './activation.ts';
import { bondForces, bondTension, type LengthTension } from './tension.ts';

export interface BondsOptions {
  /** What drives fibres. Leave it out to set their `activation` from a system of your own. */
  activation?: MuscleSignal | ActivationTable;
  /** How a fibre's active force depends on its length. By default it does not. */
  lengthTension?: LengthTension;
}

/** The table is unrolled into the kernel. */
const MAX_POINTS = 64;

function checkLengthTension(table: LengthTension): LengthTension {
  if (!Array.isArray(table) || table.length === 0 || table.length > MAX_POINTS) {
    throw new InputError(`lengthTension must list 1 to ${MAX_POINTS} points, each [length / rest length, share].`);
  }
  table.forEach((point, k) => {
    checkNumber(`The length of point ${k} of lengthTension`, point?.[0], k > 0 ? { above: table[k - 1][0] } : {});
    checkNumber(`The share of point ${k} of lengthTension`, point[1], { min: 0 });
  });
  return table;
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

/** How many bonds have ruptured so far. */
export function rupturedBonds(sim: Simulation): number {
  return tally(sim).count;
}

/**
 * Applies the forces of every Bond. A Breakable one that fails raises the event `rupture`, with the bond as its entity,
 * and is removed once all handlers have seen it.
 */
export function bonds(options: BondsOptions = {}): Plugin {
  checkKeys('option of bonds', options, ['activation', 'lengthTension']);
  const { activation } = options;
  if (activation !== undefined && !['function', 'object'].includes(typeof activation)) {
    throw new InputError('activation must be a function (muscle, time) => level, or a table { times, rows }.');
  }
  const signal = typeof activation === 'object' ? tableSignal(activation) : activation;
  const table = checkLengthTension(options.lengthTension ?? [[1, 1]]);
  return {
    name: 'bonds',
    build(sim) {
      if (signal) sim.addSystem(muscleActivation(signal));
      sim.addSystem(bondTension(sim, table));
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
  };
}
