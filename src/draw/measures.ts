// Charts of the present state that need no code: histograms, radial profiles, counts and family trees.

import { bin, mean } from 'd3-array';
import { AXES } from '../core/space.ts';
import { distance, type Point, pointFrom } from '../geometry/vector.ts';
import type { Units } from '../scenario/scenario.ts';
import { extent, own, paintFor } from './colouring.ts';
import { inReadableUnit, roundRange, unitIn } from './format.ts';
import { CATEGORIES, cssColour } from './palette.ts';
import type { Plot } from './plot.ts';
import { type Quantity, quantitiesOf } from './quantities.ts';
import type { Look } from './scene.ts';
import { type Life, partsNamed, type Source } from './source.ts';

const [BINS, SHELLS, MOST_KINDS] = [24, 20, 32];
/** A family tree goes back this many generations, or fewer if it would have more branches than this. */
const [MOST_ANCESTORS, MOST_BRANCHES] = [5, 250];

export interface Measure {
  readonly kind: 'counts' | 'histogram' | 'profile';
  readonly field: string;
}

/** For each label that is present: its name, its colour in the picture, and how many have it. */
export type Census = readonly { readonly label: string; readonly colour: string; readonly count: number }[];

/** Cells, or in a model without them all that has a position. */
const subjectsOf = ({ points }: Source): Int32Array => partsNamed(points, ['Cell'])[0]?.rows ?? points.rows;

function censusBy(quantity: Quantity, rows: Int32Array, look: Look): Census {
  const counts = new Map<number, number>();
  for (const value of quantity.gather(rows)) if (!Number.isNaN(value)) counts.set(value, (counts.get(value) ?? 0) + 1);
  const values = [...counts.keys()].sort((a, b) => a - b).slice(0, MOST_KINDS);
  const colours = new Uint32Array(values.length);
  paintFor(quantity, [], { ...look, hidden: {} }).apply(values, colours);
  return values.map((value, k) => {
    return {
      label: quantity.labels?.[value] ?? String(value),
      colour: cssColour(colours[k]),
      count: counts.get(value) ?? 0,
    };
  });
}

/** The fields that can be counted over time. */
export const countable = (fields: readonly string[], { labels }: Look): string[] =>
  fields.filter((field) => ['type', 'state', 'phase'].includes(field) || own(labels, field));

export function censusOf(source: Source, look: Look): Record<string, Census> {
  const quantities = quantitiesOf(source, source.points, look, {});
  const counted = countable([...quantities.keys()], look).map((field) => quantities.get(field)?.() as Quantity);
  return Object.fromEntries(counted.map((each) => [each.field, censusBy(each, subjectsOf(source), look)]));
}

export function countsPlot(
  field: string,
  history: readonly [time: number, Record<string, Census>][],
  units: Units,
): Plot {
  const censuses = history.map(([, all]) => own(all, field) ?? []);
  const time = inReadableUnit(
    'time',
    unitIn('time', units),
    history.map(([at]) => at),
  );
  const curves = [...new Map(censuses.flat().map(({ label, colour }) => [label, colour]))].map(([name, colour]) => {
    const y = censuses.map((census) => census.find(({ label }) => label === name)?.count ?? 0);
    return { name, colour, x: time.values, y };
  });
  return { title: `Counts by ${field}`, xLabel: time.label, yLabel: 'count', curves };
}

function histogram(quantity: Quantity, rows: Int32Array): Plot {
  const { field, unit = '', isWhole } = quantity;
  const { label, values } = inReadableUnit(field, unit, [...quantity.gather(rows)].filter(Number.isFinite));
  const [least, most] = extent([values]);
  const isCounted = (isWhole || quantity.labels) && most - least <= 2 * BINS;
  const [from, to] = isCounted ? [least - 0.5, most + 0.5] : roundRange(least, most);
  const count = isCounted ? to - from : BINS;
  const edges = Array.from({ length: count - 1 }, (_, k) => from + ((to - from) * (k + 1)) / count);
  const bins = bin()
    .domain([Math.min(from, least), Math.max(to, most)])
    .thresholds(edges)(values);
  const x = bins.flatMap(({ x0 = 0, x1 = 0 }) => [x0, x1]);
  const y = bins.flatMap(({ length }) => [length, length]);
  const curves = [{ name: field, x, y, low: y.map(() => 0), high: y }];
  return { title: `Histogram of ${field}`, xLabel: label, yLabel: 'count', curves };
}

/** Means in shells around the centroid. For labels, the share of each. */
function profile(source: Source, quantity: Quantity, look: Look, units: Units): Plot {
  const rows = subjectsOf(source);
  const columns = AXES.map(source.points.column);
  const centre = pointFrom((k) => mean(rows, (row) => columns[k][row]) ?? 0);
  const placeOf = (row: number): Point => pointFrom((k) => columns[k][row]);
  const radii = Array.from(rows, (row) => distance(placeOf(row), centre));
  const [values, step] = [quantity.gather(rows), extent([radii])[1] / SHELLS || 1];
  const all = Array.from({ length: SHELLS }, (): number[] => []);
  for (let k = 0; k < rows.length; k++)
    if (!Number.isNaN(values[k])) all[Math.min(Math.floor(radii[k] / step), SHELLS - 1)].push(k);
  const shells = all.filter(({ length }) => length > 0);
  const means = (of: (k: number) => number): number[] => shells.map((shell) => mean(shell, of) ?? 0);
  const x = inReadableUnit(
    'distance from the centre',
    unitIn('length', units),
    means((k) => radii[k]),
  );
  const y = inReadableUnit(
    `mean ${quantity.field}`,
    quantity.unit ?? '',
    means((k) => values[k]),
  );
  const shares = (quantity.labels ? censusBy(quantity, rows, look) : []).map(({ label: name, colour }) => {
    return {
      name,
      colour,
      x: x.values,
      y: means((k) => Number((quantity.labels?.[values[k]] ?? String(values[k])) === name)),
    };
  });
  const curves = quantity.labels ? shares : [{ name: quantity.field, x: x.values, y: y.values }];
  return {
    title: `Radial profile of ${quantity.field}`,
    xLabel: x.label,
    yLabel: quantity.labels ? 'share' : y.label,
    curves,
  };
}

/** A histogram or a radial profile. It has no curves if nothing has the field. */
export function measureNow(source: Source, { kind, field }: Measure, look: Look, units: Units): Plot {
  const quantity = quantitiesOf(source, source.points, look, units).get(field)?.();
  if (!quantity) return { title: `Nothing has ${field} now`, xLabel: '', yLabel: '', curves: [] };
  return kind === 'profile' ? profile(source, quantity, look, units) : histogram(quantity, subjectsOf(source));
}

/** The relatives of a cell up to now, with its own line marked. `past` has the cells that have divided or died. */
export function familyTree(source: Source, past: Iterable<Life>, id: number, units: Units): Plot | undefined {
  const { points, time } = source;
  const [cells] = partsNamed(points, ['Cell']);
  if (!cells) return undefined;
  const [parent, born] = ['parent', 'born'].map(points.column);
  const living = Array.from(cells.rows, (row) => ({
    id: points.ids[row],
    parent: parent[row],
    birth: born[row],
    death: time,
  }));
  const lives = new Map([...[...past].filter(({ death }) => death <= time), ...living].map((life) => [life.id, life]));
  const daughters = new Map<number, Life[]>();
  for (const life of lives.values()) if (!daughters.get(life.parent)?.push(life)) daughters.set(life.parent, [life]);
  const sizeOf = (life: Life): number => (daughters.get(life.id) ?? []).reduce((sum, each) => sum + sizeOf(each), 1);
  const line: Life[] = [];
  for (let life = lives.get(id); life && line.length <= MOST_ANCESTORS; life = lives.get(life.parent)) {
    if (line.length > 0 && sizeOf(life) > MOST_BRANCHES) break;
    line.push(life);
  }
  if (line.length === 0) return undefined;
  const [relatives, itself] = [0, 1].map(() => ({ x: [] as number[], y: [] as number[] }));
  let leaves = 0;
  /** Gives the height of its line, which is midway between its daughters'. */
  function draw(life: Life): number {
    const below = leaves > MOST_BRANCHES ? [] : (daughters.get(life.id) ?? []);
    const heights = below.map(draw);
    const height = mean(heights) ?? leaves++;
    const add = (of: Life, x: number[], y: number[]): void => {
      (line.includes(of) ? itself : relatives).x.push(...x, Number.NaN);
      (line.includes(of) ? itself : relatives).y.push(...y, Number.NaN);
    };
    add(life, [life.birth, life.death], [height, height]);
    for (const [k, daughter] of below.entries()) add(daughter, [life.death, life.death], [height, heights[k]]);
    return height;
  }
  draw(line[line.length - 1]);
  const curves = [
    { name: 'relatives', ...relatives, colour: '#98a1b0' },
    { name: `cell ${id}`, ...itself, colour: cssColour(CATEGORIES[6]) },
  ];
  return {
    title: `Family of cell ${id}`,
    xLabel: `time (${unitIn('time', units)})`.replace(' ()', ''),
    yLabel: '',
    curves,
  };
}
