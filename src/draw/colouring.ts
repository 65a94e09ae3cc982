// From values to colours and their legend. NaN stands for an entity that lacks the field.

import type { Field } from '../core/component.ts';
import type { ViewHints } from '../scenario/view-hints.ts';
import { readable, roundRange, withUnit } from './format.ts';
import { CATEGORIES, type MapName, parseColour, themeOf } from './palette.ts';
import type { Legend, Look } from './scene.ts';

const MOST_LABELS = 12;
/** Whole numbers that name something, and so get distinct colours rather than a scale. */
const NAMING = /^(type|founder|parent|muscle|phase|state|fate|material|body)$|(Type|Phase|State|Id)$/;

type Values = ArrayLike<number>;

/** The `labels` of a field's colouring. */
export function labelsOf({ name, type }: Pick<Field, 'name' | 'type'>, look: ViewHints): readonly string[] | undefined {
  return own(look.labels, name) ?? (type === 'int' && NAMING.test(name) ? [] : undefined);
}

/** A model's field may have any name, such as `constructor`. */
export const own = <T>(record: Readonly<Record<string, T>> | undefined, key: string): T | undefined =>
  record && Object.hasOwn(record, key) ? record[key] : undefined;

export interface Colouring {
  readonly field: string;
  /** Its name in the legend and in a look, where that must differ from `field`. */
  readonly key?: string;
  readonly unit?: string;
  readonly isWhole?: boolean;
  /** Given if the values are labels rather than amounts. Those without a name are shown as numbers. */
  readonly labels?: readonly string[];
  /** For labels that are too many to list: what they stand for. */
  readonly caption?: string;
  readonly palette?: readonly number[];
  readonly map?: MapName;
}

export interface Paint {
  readonly legend: Legend;
  /** Writes the colour of each value, or 0 if the legend hides it. It leaves alone those of NaN. */
  apply(values: Values, colours: Uint32Array): void;
}

export function extent(lists: readonly Values[]): [number, number] {
  let [min, max] = [Infinity, -Infinity];
  for (const values of lists) {
    for (let k = 0; k < values.length; k++) {
      const value = values[k];
      if (value < min && value > -Infinity) min = value;
      if (value > max && value < Infinity) max = value;
    }
  }
  return min <= max ? [min, max] : [0, 1];
}

function scalePaint(colouring: Colouring, lists: readonly Values[], look: Look): Paint {
  const { field, key = field, isWhole = false } = colouring;
  const given = own(look.ranges, key) ?? own(look.ranges, field);
  const span = extent(lists);
  const [least, most] = given ?? extent([span, own(look.spans, key) ?? []]);
  const reach = Math.max(-least, most);
  const isSigned = Math.min(-least, most) > 0.1 * reach;
  const map = own(look.maps, key) ?? own(look.maps, field) ?? (isSigned ? 'blue-red' : (colouring.map ?? 'viridis'));
  // The pale middle of a diverging map must mean zero.
  const top = roundRange(0, reach)[1];
  const [min, max] = given ?? (map === 'blue-red' ? [-top, top] : roundRange(least, most));
  const { unit, factor } = readable(colouring.unit ?? '', reach);
  const { maps } = themeOf(look);
  const [table, gain] = [own(maps, map) ?? maps.viridis, 255 / (max - min)];
  return {
    legend: { kind: 'scale', key, title: withUnit(key, unit), map, min, max, span, factor, isWhole },
    apply(values, colours) {
      for (let k = 0; k < values.length; k++) {
        const shade = (values[k] - min) * gain;
        if (!Number.isNaN(shade)) colours[k] = table[shade <= 0 ? 0 : shade >= 255 ? 255 : (shade + 0.5) | 0];
      }
    },
  };
}

const paletteOf = (field: string, { palettes }: ViewHints): number[] | undefined =>
  own(palettes, field)?.map((colour) => parseColour(colour));

function labelPaint(colouring: Colouring, lists: readonly Values[], look: Look): Paint {
  const { field, key = field, labels = [], caption } = colouring;
  const palette = paletteOf(field, look) ?? colouring.palette ?? CATEGORIES;
  const colourOf = (value: number): number => palette[((value % palette.length) + palette.length) % palette.length];
  const hidden = own(look.hidden, key) ?? [];
  const present = new Set<number>();
  for (const values of caption ? [] : lists) {
    for (let k = 0, last = Number.NaN; k < values.length; k++) {
      if (values[k] !== last && !Number.isNaN(values[k])) present.add(Math.round(values[k]));
      last = values[k];
    }
  }
  const listed = [...present].sort((a, b) => a - b).slice(0, MOST_LABELS);
  const entries = listed.map((value) => {
    return { value, label: labels[value] ?? String(value), colour: colourOf(value), isHidden: hidden.includes(value) };
  });
  return {
    legend: { kind: 'labels', key, title: caption ?? key, entries, more: present.size - listed.length },
    apply(values, colours) {
      for (let k = 0; k < values.length; k++) {
        const value = Math.round(values[k]);
        if (!Number.isNaN(value)) colours[k] = hidden.length > 0 && hidden.includes(value) ? 0 : colourOf(value);
      }
    },
  };
}

/** One scale for all of `lists`. */
export function paintFor(colouring: Colouring, lists: readonly Values[], look: Look): Paint {
  return (colouring.labels ? labelPaint : scalePaint)(colouring, lists, look);
}

/** The `spans` of a look that gives scenes with these legends one colour scale. */
export function sharedSpans(legends: readonly Legend[]): NonNullable<Look['spans']> {
  const spans = new Map<string, [number, number]>();
  for (const legend of legends)
    if (legend.kind === 'scale') spans.set(legend.key, extent([legend.span, spans.get(legend.key) ?? []]));
  return Object.fromEntries(spans);
}

/** The colour that the picture gives to the label of this name, for a series that counts it. */
export function colourOfLabel(name: string, look: ViewHints): number | undefined {
  const field = [look.colour ?? '', ...Object.keys(look.labels ?? {})].find((key) =>
    own(look.labels, key)?.includes(name),
  );
  if (field === undefined) return undefined;
  const palette = paletteOf(field, look) ?? CATEGORIES;
  return palette[(look.labels?.[field].indexOf(name) ?? 0) % palette.length];
}
