import { Fibre } from '../../components/bond.ts';
import { checkKeys, checkNumber, InputError, SimulationError, type System } from '../../src/engine.ts';

/** The activation of a muscle at a time. It must depend on nothing else, or a resumed run would differ. */
export type MuscleSignal = (muscle: number, time: number) => number;

/** `rows[k][m]` is the activation of muscle m from `times[k]` on. It is 0 before the first time. */
export interface ActivationTable {
  readonly times: ArrayLike<number>;
  readonly rows: readonly ArrayLike<number>[];
  /** Join the rows by straight lines, rather than hold each until the next. The last is held either way. */
  readonly interpolate?: boolean;
}

/** A time within this fraction below a row's own counts as having reached it. */
const ROUNDING = 1e-12;

function checkTable(table: ActivationTable): void {
  checkKeys('part of an activation table', table, ['times', 'rows', 'interpolate']);
  const { times, rows } = table;
  if (!(times?.length > 0) || times.length !== rows?.length) {
    throw new InputError(
      `An activation table needs one row for each time; got ${times?.length} times and ${rows?.length} rows.`,
    );
  }
  rows.forEach((row, k) => {
    checkNumber(`Time ${k} of the activation table`, times[k], k > 0 ? { above: times[k - 1] } : {});
    if (!(row?.length > 0) || row.length !== rows[0].length) {
      throw new InputError(`Row ${k} of the activation table must list one value for each muscle, as all rows do.`);
    }
    const bad = Array.from(row).findIndex((value) => !Number.isFinite(value));
    if (bad >= 0) checkNumber(`Muscle ${bad} in row ${k} of the activation table`, row[bad]);
  });
}

export function tableSignal(table: ActivationTable): MuscleSignal {
  checkTable(table);
  const { times, rows, interpolate } = table;
  return (muscle, time) => {
    if (!(muscle >= 0 && muscle < rows[0].length)) {
      throw new InputError(
        `A fibre is in muscle ${muscle}, but the activation table has muscles 0 to ${rows[0].length - 1}. Add a column.`,
      );
    }
    let [row, next] = [-1, times.length];
    while (next - row > 1) {
      const middle = (row + next) >> 1;
      if (times[middle] <= time * (1 + ROUNDING)) row = middle;
      else next = middle;
    }
    if (row < 0) return 0;
    if (!interpolate || next === times.length) return rows[row][muscle];
    const along = (time - times[row]) / (times[next] - times[row]);
    return rows[row][muscle] + along * (rows[next][muscle] - rows[row][muscle]);
  };
}

export function muscleActivation(signal: MuscleSignal): System {
  return {
    name: 'muscle-activation',
    phase: 'force',
    uses: ['muscle', 'activation'],
    run(sim, { time }) {
      const { muscle, activation } = sim.columns(Fibre);
      const levels = new Map<number, number>();
      for (const fibre of sim.query(Fibre)) {
        let level = levels.get(muscle[fibre]);
        if (level === undefined) {
          level = signal(muscle[fibre], time);
          if (!Number.isFinite(level)) {
            throw new SimulationError(
              `At t = ${time}, the activation of muscle ${muscle[fibre]} is ${level}. Return a number from 0 to 1.`,
            );
          }
          levels.set(muscle[fibre], level);
        }
        activation[fibre] = level;
      }
    },
  };
}
