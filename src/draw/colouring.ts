// From values to colours and their legend. NaN stands for an entity that lacks the field.

import type { Field } from '../core/component.ts';
import type { ViewHints } from '../scenario/scenario.ts';
import { roundBelow } from './format.ts';
import { CATEGORIES, MAPS, type MapName } from './palette.ts';

const MOST_LABELS = 12;
/** Whole numbers that name something, and so get distinct colours rather than a scale. */
const NAMING = /^(type|founder|parent|muscle|phase|state|fate|material|body)$|(Type|Phase|State|Id)$/;
/** Components that say how an entity moves, not what it is. */
export const GENERIC_COMPONENTS = ['Position', 'Sphere', 'Velocity', 'Mass', 'Drag'];

type Values = ArrayLike<number>;

export type Legend = { readonly field: string; readonly title: string } & (
  | { readonly kind: 'scale'; readonly map: MapName; readonly min: number; readonly max: number }
  | { readonly kind: 'labels'; readonly entries: readonly { label: string; colour: number }[]; readonly more: number }
);

/** The `labels` of a field's colouring. */
export function labelsOf({ name, type }: Pick<Field, 'name' | 'type'>, look: ViewHints): readonly string[] | undefined {
  return look.labels?.[name] ?? (type === 'int' && NAMING.test(name) ? [] : undefined);
}

export interface Colouring {
  readonly field: string;
  readonly title: string;
  /** Given if the values are labels rather than amounts. Those without a name are shown as numbers. */
  readonly labels?: readonly string[];
  /** For labels that are too many to list: what they stand for. */
  readonly caption?: string;
  readonly palette?: readonly number[];
  readonly map: MapName;
}

export interface Paint {
  readonly legend: Legend;
  /** Writes the colour of each value, and leaves alone those of NaN. */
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

/** Round ends, so that the colour bar holds still from one frame to the next. */
export function roundRange(min: number, max: number): [number, number] {
  if (max - min <= 1e-9 * Math.abs(max)) return max === 0 ? [0, 1] : [Math.min(0, 2 * max), Math.max(0, 2 * max)];
  const step = roundBelow((max - min) / 5);
  const tidy = (steps: number): number => Number((steps * step).toPrecision(12));
  return [tidy(Math.floor(min / step + 1e-6)), tidy(Math.ceil(max / step - 1e-6))];
}

function scalePaint({ field, title, map: usual }: Colouring, lists: readonly Values[], look: ViewHints): Paint {
  const given = look.ranges?.[field];
  const [least, most] = given ?? extent(lists);
  const reach = Math.max(-least, most);
  const isSigned = Math.min(-least, most) > 0.1 * reach;
  const map = look.maps?.[field] ?? (isSigned ? 'blue-red' : usual);
  // The pale middle of a diverging map must mean zero.
  const top = roundRange(0, reach)[1];
  const [min, max] = given ?? (map === 'blue-red' ? [-top, top] : roundRange(least, most));
  const [table, gain] = [MAPS[map], 255 / (max - min)];
  return {
    legend: { kind: 'scale', field, title, map, min, max },
    apply(values, colours) {
      for (let k = 0; k < values.length; k++) {
        const shade = (values[k] - min) * gain;
        if (!Number.isNaN(shade)) colours[k] = table[shade <= 0 ? 0 : shade >= 255 ? 255 : (shade + 0.5) | 0];
      }
    },
  };
}

function labelPaint(colouring: Colouring, lists: readonly Values[]): Paint {
  const { field, title, labels = [], caption, palette = CATEGORIES } = colouring;
  const colourOf = (value: number): number => palette[((value % palette.length) + palette.length) % palette.length];
  const present = new Set<number>(labels.length <= MOST_LABELS ? labels.keys() : []);
  for (const values of caption ? [] : lists) {
    for (let k = 0, last = Number.NaN; k < values.length; k++) {
      if (values[k] !== last && !Number.isNaN(values[k])) present.add(Math.round(values[k]));
      last = values[k];
    }
  }
  const listed = [...present].sort((a, b) => a - b).slice(0, MOST_LABELS);
  const entries = listed.map((value) => ({ label: labels[value] ?? String(value), colour: colourOf(value) }));
  return {
    legend: { kind: 'labels', field, title: caption ?? title, entries, more: present.size - listed.length },
    apply(values, colours) {
      for (let k = 0; k < values.length; k++)
        if (!Number.isNaN(values[k])) colours[k] = colourOf(Math.round(values[k]));
    },
  };
}

/** One scale for all of `lists`. */
export function paintFor(colouring: Colouring, lists: readonly Values[], look: ViewHints): Paint {
  return colouring.labels ? labelPaint(colouring, lists) : scalePaint(colouring, lists, look);
}
