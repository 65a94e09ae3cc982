// How the report's picture is coloured, and its key.

import type { Component } from '../core/component.ts';
import type { ViewHints } from '../scenario/scenario.ts';
import { formatNumber } from './axis.ts';
import type { Colour } from './canvas.ts';
import type { FrameFields } from './frame.ts';
import { element } from './markup.ts';
import { PALETTE, text } from './plot-svg.ts';

export const rgb = (hex: string): Colour => [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));

/** Evenly spaced stops. `pale` is for a raster that lies beneath entities. */
const RAMPS: Readonly<Record<string, readonly string[]>> = {
  viridis: ['#440154', '#414487', '#2a788e', '#22a884', '#7ad151', '#fde725'],
  'blue-red': ['#2166ac', '#92c5de', '#e8e8e8', '#f4a582', '#b2182b'],
  grey: ['#000000', '#f4f4f4'],
  pale: ['#fffaf0', '#fbdcae', '#ee9d68'],
};
const UNKNOWN = '#b9c2cb';
const MAX_LABELS = 12;
/** Components that say how an entity moves, not what it is. */
const GENERIC = ['Position', 'Sphere', 'Velocity', 'Mass', 'Drag'];

export interface Colouring {
  readonly name: string;
  readonly values: ArrayLike<number>;
  readonly range: readonly [number, number];
  readonly labels?: readonly string[];
  of(value: number): Colour;
}

export function rangeOf(
  values: ArrayLike<number>,
  isCounted: (index: number) => boolean = () => true,
): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let k = 0; k < values.length; k++) {
    if (!Number.isFinite(values[k]) || !isCounted(k)) continue;
    low = Math.min(low, values[k]);
    high = Math.max(high, values[k]);
  }
  return [low, high];
}

const own = <T>(record: Readonly<Record<string, T>> | undefined, key: string): T | undefined =>
  record && Object.hasOwn(record, key) ? record[key] : undefined;

interface ColouringOptions {
  labels?: readonly string[];
  isPale?: boolean;
  isShown?(index: number): boolean;
}

export function colouring(
  name: string,
  values: ArrayLike<number>,
  view: ViewHints,
  options: ColouringOptions,
): Colouring {
  const { labels = own(view.labels, name), isPale, isShown } = options;
  const range = own(view.ranges, name) ?? rangeOf(values, isShown);
  const stops = (RAMPS[own(view.maps, name) ?? ''] ?? RAMPS[isPale ? 'pale' : 'viridis']).map(rgb);
  const shades = Array.from({ length: 256 }, (_, shade): Colour => {
    const at = (shade / 256) * (stops.length - 1);
    const [from, to] = [stops[Math.floor(at)], stops[Math.floor(at) + 1]];
    return from.map((part, k) => part + (at % 1) * (to[k] - part));
  });
  const kinds = PALETTE.map(rgb).map((colour) => (isPale ? colour.map((part) => 150 + 0.4 * part) : colour));
  const unknown = rgb(UNKNOWN);
  function of(value: number): Colour {
    if (labels) return kinds[value % kinds.length] ?? unknown;
    const fraction = range[1] > range[0] ? (value - range[0]) / (range[1] - range[0]) : value - range[0] + 0.5;
    return shades[Math.round(255 * Math.min(1, Math.max(0, fraction)))] ?? unknown;
  }
  return { name, values, range, labels, of };
}

/** Whether the point or link at an index holds a component. */
export function holderTest(fields: FrameFields, component: Component): (index: number) => boolean {
  if (component.name === 'Position') return () => true;
  const values = own(fields, component.fields[0]?.name ?? component.name);
  if (!values) return () => false;
  return component.fields.length > 0 ? (index) => !Number.isNaN(values[index]) : (index) => values[index] === 1;
}

/** Each entity is named after its rarest component. */
function kindsOf(fields: FrameFields, components: readonly Component[]): { values: Float64Array; labels: string[] } {
  const indices = [...fields.id.keys()];
  const held = components
    .filter(({ name }) => !GENERIC.includes(name))
    .map((component) => ({ name: component.name, holders: indices.filter(holderTest(fields, component)) }))
    .sort((a, b) => b.holders.length - a.holders.length);
  const names = indices.map(() => 'other');
  for (const { name, holders } of held) for (const index of holders) names[index] = name;
  const labels = [...new Set(names)];
  return { values: Float64Array.from(names, (name) => labels.indexOf(name)), labels };
}

/** By a field, by `kind`, by `speed`, or by the length of a vector, as `|u|` is of ux, uy and uz. */
export function fieldColouring(
  name: string,
  fields: FrameFields,
  { view, components }: { view: ViewHints; components: readonly Component[] },
  isShown?: (index: number) => boolean,
): Colouring | undefined {
  const values = own(fields, name);
  if (values) return colouring(name, values, view, { isShown });
  if (name === 'kind' && fields.id) {
    const kinds = kindsOf(fields, components);
    return kinds.labels.length > 1 ? colouring(name, kinds.values, view, { labels: kinds.labels }) : undefined;
  }
  const stem = name === 'speed' ? 'v' : /^\|(.+)\|$/.exec(name)?.[1];
  const parts = stem ? [...'xyzXYZ'].flatMap((axis) => own(fields, stem + axis) ?? []) : [];
  if (parts.length === 0) return undefined;
  const lengths = Float64Array.from(fields.id, (_, k) => Math.hypot(...parts.map((part) => part[k])));
  return colouring(name, lengths, view, { isShown });
}

export function colourKey(
  { of, range: [low, high], labels }: Colouring,
  title: string,
  left: number,
  top: number,
): { markup: string; height: number } {
  const swatch = (value: number, x: number, y: number, width: number): string =>
    element('rect', { x, y, width, height: 13, fill: `rgb(${of(value).map(Math.round)})` });
  const heading = text(title, left, top, { 'font-weight': 600 });
  if (labels) {
    const rows = labels
      .slice(0, MAX_LABELS)
      .map((label, k) => swatch(k, left, top + 10 + 20 * k, 13) + text(label, left + 20, top + 21 + 20 * k));
    return { markup: heading + rows.join(''), height: 44 + 20 * rows.length };
  }
  if (low > high) return { markup: '', height: 0 };
  const bar = Array.from({ length: 45 }, (_, k) => swatch(low + ((high - low) * k) / 44, left + 4 * k, top + 10, 4.6));
  const ends = [
    text(formatNumber(low, 3), left, top + 40),
    text(formatNumber(high, 3), left + 180, top + 40, { 'text-anchor': 'end' }),
  ];
  return { markup: heading + bar.join('') + ends.join(''), height: 78 };
}
