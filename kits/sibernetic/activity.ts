import { checkKeys, checkNumber, InputError, type InputFile, portableMath } from '../../src/engine.ts';
import { numberIn, rowsOf } from '../../src/io/index.ts';
import type { ActivationTable, MuscleSignal } from '../../systems/bonds/activation.ts';
import { MUSCLES } from './configuration.ts';

export interface ActivityOptions {
  /** `log` is Sibernetic's own, and `c302` has a time column. By default the name tells, or else the first column. */
  format?: 'log' | 'c302';
  /** For a log: the time between its rows, in s. */
  interval?: number;
}

/** c302 lacks MVR24. */
const MISSING_MUSCLE = 48;
/** The calcium level of full activation. A file with nothing above `MOST_CALCIUM` holds such levels. */
const [FULL_CALCIUM, MOST_CALCIUM] = [4e-7, 1e-4];

/** Both formats have 96 columns. */
function formatOf(name: string, rows: readonly number[][]): 'log' | 'c302' {
  if (/\.dat(\.gz)?$/i.test(name)) return 'c302';
  if (/buffer[^/\\]*$/i.test(name)) return 'log';
  const gaps = rows.slice(1).map((row, k) => row[0] - rows[k][0]);
  if (gaps.some((gap) => gap <= 0)) return 'log';
  if (gaps.length > 1 && gaps.every((gap) => Math.abs(gap / gaps[0] - 1) < 0.01)) return 'c302';
  throw new InputError(
    `${name}: its first column could be a time or a muscle. Name it *.dat if it is from c302, or muscles_activity_buffer.txt if it is a log.`,
  );
}

/** Reads Sibernetic's muscles_activity_buffer.txt or c302's *.muscles.activity.dat, for `bonds({ activation })`. */
export function readMuscleActivity(file: InputFile, options: ActivityOptions = {}): ActivationTable {
  checkKeys('option of readMuscleActivity', options, ['format', 'interval']);
  const lines: number[] = [];
  const rows = Array.from(rowsOf(file, '//'), ({ line, fields }) => {
    lines.push(line);
    const values = fields.map((field, column) =>
      numberIn(field, () => `${file.name}, line ${line}, column ${column + 1}`),
    );
    if (values.length === MUSCLES) return values;
    throw new InputError(
      `${file.name}, line ${line}: found ${values.length} numbers. Give ${MUSCLES} activations, or a time and ${MUSCLES - 1}.`,
    );
  });
  if (rows.length === 0) throw new InputError(`${file.name} is empty. Give a row of activations for each time.`);
  let times = rows.map((row) => row[0]);
  let levels = rows;
  if ((options.format ?? formatOf(file.name, rows)) === 'log') {
    const interval = checkNumber(`The interval between the rows of ${file.name}`, options.interval, { above: 0 });
    times = rows.map((_, k) => k * interval);
  } else {
    const late = times.findIndex((time, k) => k > 0 && time <= times[k - 1]);
    if (late >= 0)
      throw new InputError(`${file.name}, line ${lines[late]}: the time ${times[late]} must exceed the one before.`);
    levels = rows.map((row) => row.slice(1).toSpliced(MISSING_MUSCLE - 1, 0, 0));
    const isCalcium = levels.every((row) => row.every((level) => level < MOST_CALCIUM));
    if (isCalcium) levels = levels.map((row) => row.map((level) => level / FULL_CALCIUM));
  }
  // The last row lasts as long as the one before, and then all is at rest. Muscle 0 stands for plain springs.
  const last = times[times.length - 1];
  const span = times.length > 1 ? last - times[times.length - 2] : options.interval;
  const end = last + checkNumber(`The interval for which the one row of ${file.name} holds`, span, { above: 0 });
  return { times: [...times, end], rows: [...levels, Array(MUSCLES).fill(0)].map((row) => [0, ...row]) };
}

const WAVE_GAINS = [0.81, 0.9, 0.97, 1, 0.99, 0.95, 0.88, 0.78, 0.65, 0.53, 0.4, 0.25];

/** Sibernetic's own swimming wave, which is stated in steps of 20 microseconds. */
export const siberneticWave: MuscleSignal = (muscle, time) => {
  if (muscle < 1 || muscle > MUSCLES) return 0;
  const steps = time / 2e-5;
  const [quadrant, pair] = [Math.floor((muscle - 1) / 24), ((muscle - 1) % 24) >> 1];
  const side = quadrant === 0 || quadrant === 3 ? 1 : -1;
  const wave = side * portableMath.sin((0.81 * Math.PI * pair) / 11 - 2.22e-4 * steps);
  return 0.575 * WAVE_GAINS[pair] * Math.min(1, steps / 2500) * Math.max(0, wave);
};
