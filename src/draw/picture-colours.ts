// What the report's picture is coloured by, and its key.

import type { Component } from '../core/component.ts';
import type { FrameFields } from '../io/frame.ts';
import type { Units, ViewHints } from '../scenario/scenario.ts';
import { type Colouring, GENERIC_COMPONENTS, type Legend, labelsOf, paintFor } from './colouring.ts';
import { formatNumber, unitIn, withUnit } from './format.ts';
import { element } from './markup.ts';
import { cssColour, MAPS } from './palette.ts';
import { text } from './plot-svg.ts';

export interface Subject {
  readonly components: readonly Component[];
  readonly view: ViewHints;
  readonly units: Units;
}

export interface Quantity extends Colouring {
  readonly values: ArrayLike<number>;
}

const own = <T>(record: Readonly<Record<string, T>>, key: string): T | undefined =>
  Object.hasOwn(record, key) ? record[key] : undefined;

/** Whether the point or link at an index holds a component. */
export function holderTest(fields: FrameFields, component: Component): (index: number) => boolean {
  if (component.name === 'Position') return () => true;
  const values = own(fields, component.fields[0]?.name ?? component.name);
  if (!values) return () => false;
  return component.fields.length > 0 ? (index) => !Number.isNaN(values[index]) : (index) => values[index] === 1;
}

/** Each entity is named after its rarest component. */
function kindsOf(fields: FrameFields, components: readonly Component[]): Quantity {
  const indices = [...fields.id.keys()];
  const held = components
    .filter(({ name }) => !GENERIC_COMPONENTS.includes(name))
    .map((component) => ({ name: component.name, holders: indices.filter(holderTest(fields, component)) }));
  const names = indices.map(() => 'other');
  for (const { name, holders } of held.toSorted((a, b) => b.holders.length - a.holders.length))
    for (const index of holders) names[index] = name;
  const used = new Set(names);
  const labels = [...held.map(({ name }) => name), 'other'].filter((name) => used.has(name));
  return { field: 'kind', title: 'kind', map: 'viridis', labels, values: names.map((name) => labels.indexOf(name)) };
}

/** A field, `kind`, `speed`, or the length of a vector, as `|u|` is of ux, uy and uz. */
export function quantityOf(
  field: string,
  fields: FrameFields,
  { components, view, units }: Subject,
): Quantity | undefined {
  if (field === 'kind' && fields.id && !own(fields, field)) return kindsOf(fields, components);
  const stem = field === 'speed' ? 'v' : /^\|(.+)\|$/.exec(field)?.[1];
  const isVector = stem !== undefined && !own(fields, field);
  const names = (isVector ? [...'xyzXYZ'].map((axis) => stem + axis) : [field]).filter((name) => own(fields, name));
  if (names.length === 0) return undefined;
  const info = components.flatMap((component) => component.fields).find(({ name }) => name === names[0]);
  const lengthAt = (_: number, k: number): number => Math.hypot(...names.map((name) => fields[name][k]));
  return {
    field,
    title: withUnit(field, unitIn(info?.unit ?? '', units)),
    labels: info && !isVector ? labelsOf(info, view) : undefined,
    map: 'viridis',
    values: isVector ? Float64Array.from(fields.id, lengthAt) : fields[field],
  };
}

/** The hint if a frame can give it, and otherwise the first thing that tells the points apart. */
export function pointQuantity(fields: FrameFields, subject: Subject): Quantity | undefined {
  const hinted = quantityOf(subject.view.colour ?? '', fields, subject);
  if (hinted || subject.view.colour === '') return hinted;
  for (const name of ['kind', 'type', 'generation', 'speed']) {
    const found = quantityOf(name, fields, subject);
    const first = found?.values[0];
    if (found && Array.prototype.some.call(found.values, (value) => !Object.is(value, first))) return found;
  }
  return undefined;
}

/** Colours the `shown` items in place, on a scale that spans them alone. */
export function paint(
  quantity: Quantity | undefined,
  shown: Int32Array,
  colours: Uint32Array,
  view: ViewHints,
): Legend | undefined {
  if (!quantity || shown.length === 0) return undefined;
  const { legend, apply } = paintFor(quantity, [new Float64Array(shown).map((index) => quantity.values[index])], view);
  apply(quantity.values, colours);
  return legend;
}

export function colourKey(legend: Legend, left: number, top: number): { markup: string; height: number } {
  const swatch = (colour: number, x: number, y: number, width: number): string =>
    element('rect', { x, y, width, height: 13, fill: cssColour(colour) });
  const heading = text(legend.title, left, top, { 'font-weight': 600 });
  if (legend.kind === 'labels') {
    const rows = legend.entries.map(
      ({ label, colour }, k) => swatch(colour, left, top + 10 + 20 * k, 13) + text(label, left + 20, top + 21 + 20 * k),
    );
    if (legend.more > 0) rows.push(text(`and ${legend.more} more`, left, top + 21 + 20 * rows.length));
    return { markup: heading + rows.join(''), height: 44 + 20 * rows.length };
  }
  const bar = Array.from({ length: 52 }, (_, k) => swatch(MAPS[legend.map][5 * k], left + 3.5 * k, top + 10, 4));
  const ends = [
    text(formatNumber(legend.min), left, top + 40),
    text(formatNumber(legend.max), left + 182, top + 40, { 'text-anchor': 'end' }),
  ];
  return { markup: heading + bar.join('') + ends.join(''), height: 78 };
}
