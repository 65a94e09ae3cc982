// What goes under a picture: its scale bar, the directions of its axes, and its legends.

import { ticks } from 'd3-array';
import type { Camera } from './camera.ts';
import { formatNumber, formatQuantity, roundBelow, unitIn } from './format.ts';
import { element } from './markup.ts';
import { cssColour, type Theme, themeOf } from './palette.ts';
import { CHARACTER, text } from './plot-svg.ts';
import type { Legend, Scene } from './scene.ts';

/** In pixels. */
const [ROW, MARGIN, GAP, BAR] = [34, 10, 22, 132];

/** A box, words or a line. Both SVG and a 2D canvas can paint these. */
export type Mark = { x: number; y: number; colour: number } & (
  | { width: number; height: number }
  | { words: string; anchor?: 'middle' | 'end' }
  | { toX: number; toY: number }
);

/** Marks that stay together when the key wraps. */
export interface KeyItem {
  x: number;
  y: number;
  readonly width: number;
  readonly marks: readonly Mark[];
  /** For a label that can be hidden. */
  readonly entry?: { key: string; value: number; label: string; isHidden: boolean };
}

type Item = Omit<KeyItem, 'x' | 'y'>;

const widthOf = (words: string): number => 0.95 * CHARACTER * words.length;

function scaleBar({ units }: Scene, { scale, width }: Camera, colour: number): Item {
  const room = Math.min(112, width / 2);
  const length = roundBelow(room / scale);
  const words = formatQuantity(length, unitIn('length', units));
  const marks = [
    { x: 0, y: 9, width: length * scale, height: 3, colour },
    { x: 0, y: 27, words, colour },
  ];
  // Its width is fixed, so that zooming does not move the rest.
  return { width: 112 + GAP, marks };
}

function compass({ basis: [right, up] }: Camera, colour: number): Item {
  const marks = [...'xyz'].flatMap((words, k): Mark[] => {
    if (Math.hypot(right[k], up[k]) < 0.05) return [];
    const line = { x: 16, y: 22, toX: 16 + 11 * right[k], toY: 22 - 11 * up[k], colour };
    return [line, { x: 16 + 17 * right[k], y: 25 - 17 * up[k], words, anchor: 'middle', colour }];
  });
  return { width: 34 + GAP, marks };
}

function itemsOf(legend: Legend, { ink: colour, maps }: Theme): Item[] {
  const label = (words: string, gap: number): Item => ({
    width: widthOf(words) + gap,
    marks: [{ x: 0, y: 15, words, colour }],
  });
  if (legend.kind === 'labels') {
    const { key, title, entries, more } = legend;
    const swatches = entries.map(({ label: words, value, isHidden, colour: fill }, k): Item => {
      const marks = [
        { x: 0, y: 5, width: 12, height: 12, colour: fill },
        { x: 17, y: 15, words, colour },
      ];
      const width = 17 + widthOf(words) + (k + 1 < entries.length ? 12 : GAP);
      return { width, marks, entry: { key, value, label: words, isHidden } };
    });
    const heading = title && title !== 'kind' ? [label(title, entries.length > 0 ? 10 : GAP)] : [];
    return [...heading, ...swatches, ...(more > 0 ? [label(`and ${more} more`, GAP)] : [])];
  }
  const { title, map, min, max, factor, isWhole } = legend;
  const left = widthOf(title) + 12;
  const shades = Array.from({ length: 52 }, (_, k) => {
    const [x, width] = [left + (BAR * k) / 52, BAR / 52 + (k < 51 ? 0.6 : 0)];
    return { x, y: 5, width, height: 11, colour: (maps[map] ?? maps.viridis)[5 * k] };
  });
  const inner = ticks(min, max, 2).filter((value) => Math.abs((value - min) / (max - min) - 0.5) < 0.13);
  const ends = [min, max].map((value) => formatNumber(value * factor, 3));
  const shown = [min, ...(ends.every(({ length }) => length < 6) ? inner.slice(0, 1) : []), max];
  const numbers = shown
    .filter((value) => !isWhole || Number.isInteger(value))
    .map((value): Mark => {
      const [x, words] = [left + (BAR * (value - min)) / (max - min), formatNumber(value * factor, 3)];
      return { x, y: 29, words, colour, anchor: value === min ? undefined : value === max ? 'end' : 'middle' };
    });
  return [{ width: left + BAR + GAP, marks: [...label(title, 0).marks, ...shades, ...numbers] }];
}

/** Flows the key into rows of this width. */
export function layOutKey(scene: Scene, camera: Camera, width: number, legends = scene.legends) {
  const theme = themeOf(scene.look);
  const first = [scaleBar(scene, camera, theme.ink), ...(camera.mode === 'flat' ? [] : [compass(camera, theme.ink)])];
  let [x, y] = [MARGIN, 4];
  const items = [...first.map((item) => [item]), ...legends.map((legend) => itemsOf(legend, theme))].flatMap((group) =>
    group.map((item, k): KeyItem => {
      // A legend starts a new row rather than be split, if it fits in one.
      const whole = group.reduce((sum, each) => sum + each.width, 0);
      const needed = k === 0 && whole - GAP <= width - 2 * MARGIN ? whole : item.width;
      if (x > MARGIN && x + needed - GAP > width - MARGIN) [x, y] = [MARGIN, y + ROW];
      x += item.width;
      return { ...item, x: x - item.width, y };
    }),
  );
  return { items, height: y + ROW + 2 };
}

function markup(mark: Mark): string {
  const { x, y } = mark;
  const fill = cssColour(mark.colour);
  if ('words' in mark) return text(mark.words, x, y, { fill, ...(mark.anchor && { 'text-anchor': mark.anchor }) });
  const at = (...numbers: number[]): string => numbers.map((each) => each.toFixed(1)).join(' ');
  if ('toX' in mark) return element('path', { d: `M${at(x, y, mark.toX, mark.toY)}`, stroke: fill });
  return element('path', { d: `M${at(x, y)}h${at(mark.width)}v${at(mark.height)}H${at(x)}z`, fill });
}

/** With `isLive`, each label is a switch, and the hidden ones are dimmed rather than left out. */
export function keySvg(items: readonly KeyItem[], isLive = false): string {
  const groups = items.map(({ x, y, width, marks, entry }, index) => {
    const [transform, inner] = [`translate(${x.toFixed(1)} ${y})`, marks.map(markup).join('')];
    if (!entry || !isLive) return element('g', { transform }, inner);
    const target = element('rect', { x: -4, width: width - 6, height: 22, fill: 'transparent' });
    const role = { role: 'switch', tabindex: 0, 'aria-checked': String(!entry.isHidden), 'aria-label': entry.label };
    const looks = { transform, opacity: entry.isHidden ? 0.35 : 1, cursor: 'pointer', 'data-item': index };
    return element(
      'g',
      { ...role, ...looks },
      `<title>Click to hide. Shift-click to isolate.</title>${target}${inner}`,
    );
  });
  return groups.join('');
}
