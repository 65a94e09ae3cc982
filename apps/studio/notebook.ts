// The curves of an experiment: this run, earlier ones as ghosts, a band over seeds, and the viewer's own data.

import { bisector, deviation, mean } from 'd3-array';
import { colourOfLabel } from '../../src/draw/colouring.ts';
import { formatNumber, formatQuantity, readable, unitIn, withUnit } from '../../src/draw/format.ts';
import { cssColour } from '../../src/draw/palette.ts';
import type { Curve, Plot } from '../../src/draw/plot.ts';
import type { Look } from '../../src/draw/scene.ts';
import type { InputFile, Intervention, Units } from '../../src/engine.ts';
import { readTable } from '../../src/io/table.ts';
import { keyOf } from '../../src/io/table-layout.ts';
import type { Row, RunInfo, Setup } from './protocol.ts';

const [MOST_GHOSTS, BAND_POINTS] = [4, 100];
const GHOST_COLOURS = ['#cc79a7', '#b59a3c', '#3aa6a0', '#8f86d8'];
const [BAND_COLOUR, DATA_COLOUR] = ['#7d8ba1', '#d55e00'];

/** A run, with the curves that it has given so far. */
export interface Entry {
  readonly setup?: Setup;
  readonly info: RunInfo;
  rows: Row[];
}

export interface Ghost extends Entry {
  readonly colour: string;
}

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);
const inWords = (value: unknown): string =>
  typeof value === 'number' ? formatNumber(value) : typeof value === 'string' ? value : JSON.stringify(value);

export function describeIntervention(each: Intervention, units: Units): string {
  const at = `at ${formatQuantity(each.time, unitIn('time', units), 3)}`;
  if (each.do === 'set') return `${each.name} ${inWords(each.value)} ${at}`;
  if (each.do === 'switch') return `${each.system} ${each.enabled ? 'on' : 'off'} ${at}`;
  if (each.do === 'remove') return `${each.path.length > 1 ? 'scratch' : 'ablation'} ${at}`;
  return each.do === 'add' ? `${each.count} cells added ${at}` : `${each.substance} ${formatNumber(each.level)} ${at}`;
}

/** Names a run by how it differs from another. It is '' if they are the same run. */
export function nameBeside({ setup, info }: Omit<Entry, 'rows'>, other: Omit<Entry, 'rows'>): string {
  const changed = Object.keys(info.params).filter((name) => !isSame(info.params[name], other.info.params[name]));
  const [mine, theirs] = [setup, other.setup].map((each) => [
    ...(each?.off ?? []).map((system) => `${system} off`),
    ...(each?.interventions ?? []).map((intervention) => describeIntervention(intervention, info.units)),
  ]);
  const lacked = theirs.filter((words) => !mine.includes(words));
  const parts = [
    ...changed.map((name) => `${name} ${inWords(info.params[name])}`),
    ...(info.seed === other.info.seed ? [] : [`seed ${info.seed}`]),
    ...(isSame(setup?.model, other.setup?.model) ? [] : ['other code']),
    ...mine.filter((words) => !theirs.includes(words)),
  ];
  if (parts.length === 0 && lacked.length > 0) return mine.length > 0 ? `without ${lacked[0]}` : 'control';
  const name = parts.slice(0, 2).join(', ') + (parts.length > 2 ? ' …' : '');
  return name || (isSame(setup?.interventions, other.setup?.interventions) ? '' : 'other strokes');
}

/** Linear between rows. After the last it is NaN, unless that one `holds` to the end. */
function valueAt(rows: readonly Row[], column: number, time: number, holds: boolean): number {
  const next = bisector((row: Row) => row[0]).left(rows, time * (1 - 1e-9));
  if (next === rows.length) return holds ? rows[next - 1][column] : Number.NaN;
  const [before, after] = [rows[Math.max(next - 1, 0)], rows[next]];
  const share = after[0] > before[0] ? (time - before[0]) / (after[0] - before[0]) : 1;
  return before[column] + share * (after[column] - before[column]);
}

export class Notebook {
  current: Entry | undefined;
  ghosts: Ghost[] = [];
  /** Runs of the current set-up with other seeds. One whose cells all died keeps its last values. */
  seeds: { rows: readonly Row[]; isExtinct?: boolean }[] = [];
  data: { name: string; columns: Readonly<Record<string, Float64Array>> } | undefined;

  /** The run that was current becomes a ghost, unless the new one repeats it. */
  begin(next: Entry): void {
    const { current } = this;
    const isRepeat = current && nameBeside(current, next) === '';
    if (current && !isRepeat && current.rows.length > 1) this.keep(current);
    if (!isRepeat) this.seeds = [];
    this.ghosts = this.ghosts.filter((ghost) => ghost.rows.length > 0 || nameBeside(ghost, next) !== '');
    this.current = next;
  }

  /** The run goes another way from `time`. Its old future, or the course without any intervention, stays as a ghost. */
  branch(time: number, setup: Setup): void {
    const { current } = this;
    if (!current) return;
    if (current.rows.some(([at]) => at > time) || current.setup?.interventions.length === 0) this.keep(current);
    this.current = { ...current, setup, rows: current.rows.filter(([at]) => at <= time) };
    this.seeds = [];
  }

  /** Gives the ghost of a run, which is made or lengthened. */
  keep(entry: Entry): Ghost {
    const known = this.ghosts.find((ghost) => nameBeside(ghost, entry) === '');
    if (known)
      return Object.assign(known, { rows: known.rows.length < entry.rows.length ? [...entry.rows] : known.rows });
    this.ghosts = this.ghosts.slice(1 - MOST_GHOSTS);
    const colour = GHOST_COLOURS.find((each) => this.ghosts.every((ghost) => ghost.colour !== each)) as string;
    this.ghosts.push({ ...entry, rows: [...entry.rows], colour });
    return this.ghosts[this.ghosts.length - 1];
  }

  /** Takes a table with a column "time", and columns named as series, all in the model's units. Gives what to tell. */
  overlay(file: InputFile): string {
    const names = this.current?.info.series.map(({ name }) => name) ?? [];
    const { columns, faults, notes } = readTable(file, ['time']);
    const seriesOf = (label: string): string | undefined => names.find((name) => keyOf(name) === keyOf(label));
    const fault = Object.keys(faults).find(seriesOf);
    if (fault) throw new RangeError(faults[fault]);
    const matched = Object.entries(columns).flatMap(([label, values]) =>
      seriesOf(label) ? [[seriesOf(label), values]] : [],
    );
    if (matched.length === 0)
      throw new RangeError(`No column of ${file.name} is named as a series. Those are: ${names.join(', ')}.`);
    this.data = { name: file.name, columns: { ...Object.fromEntries(matched), time: columns.time } };
    const unused = [...Object.keys(columns), ...Object.keys(faults)].filter(
      (label) => label !== 'time' && !seriesOf(label),
    );
    const rest = unused.length > 0 ? ` Not used: ${unused.join(', ')}.` : '';
    return [`Drawn over ${matched.map(([name]) => name).join(', ')}, in the model's units.${rest}`, ...notes].join(' ');
  }

  /** The mean and one standard deviation either side. It ends where any run that stopped early does. */
  #band(column: number, duration: number): Curve {
    const x = Array.from({ length: BAND_POINTS + 1 }, (_, k) => (duration * k) / BAND_POINTS);
    const samples = x.map((time) =>
      this.seeds.map(({ rows, isExtinct = false }) => valueAt(rows, column, time, isExtinct)),
    );
    const y = samples.map((values) => (values.every(Number.isFinite) ? (mean(values) as number) : Number.NaN));
    const [low, high] = [-1, 1].map((side) => y.map((middle, k) => middle + side * (deviation(samples[k]) ?? 0)));
    const floor = samples.every((values) => !values.some((value) => value < 0)) ? 0 : -Infinity;
    const name = `mean ± SD of ${this.seeds.length} seeds`;
    return { name, x, y, low: low.map((value) => Math.max(value, floor)), high, colour: BAND_COLOUR };
  }

  /** A chart for each series, in readable units. `factor` takes the series' own values to those drawn. */
  plots(look: Look): (Plot & { unit: string; factor: number })[] {
    const { current, ghosts, seeds, data } = this;
    if (!current) return [];
    const { series, units, duration } = current.info;
    const time = readable(unitIn('time', units), duration);
    return series.map(({ name, unit: given }, index) => {
      const curveOf = ({ info, rows }: Entry, label: string, colour: string, style?: 'dashed'): Curve[] => {
        const column = 1 + info.series.findIndex((each) => each.name === name);
        const isComparable = column > 0 && isSame(info.units, units) && label !== '';
        return isComparable
          ? [{ name: label, x: rows.map(([at]) => at), y: rows.map((row) => row[column]), colour, style }]
          : [];
      };
      const [own, points] = [colourOfLabel(name, look), data && Object.hasOwn(data.columns, name) ? data : undefined];
      const curves: Curve[] = [
        ...(seeds.length > 1 ? [this.#band(index + 1, duration)] : []),
        ...ghosts.flatMap((ghost) => curveOf(ghost, nameBeside(ghost, current), ghost.colour, 'dashed')),
        ...curveOf(current, 'this run', own === undefined ? 'currentColor' : cssColour(own)),
        ...(points
          ? [
              {
                name: points.name,
                x: [...points.columns.time],
                y: [...points.columns[name]],
                colour: DATA_COLOUR,
                style: 'points' as const,
              },
            ]
          : []),
      ];
      const size = curves.flatMap(({ y }) => y).reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);
      const { unit, factor } = readable(unitIn(given, units), size);
      const scaled = curves.map(({ x, y, low, high, ...rest }) => {
        const [ys, lows, highs] = [y, low, high].map((values) => values?.map((value) => value * factor));
        return { ...rest, x: x.map((at) => at * time.factor), y: ys as number[], low: lows, high: highs };
      });
      return {
        title: name,
        xLabel: withUnit('time', time.unit),
        yLabel: withUnit(name, unit),
        curves: scaled,
        unit,
        factor,
      };
    });
  }
}
