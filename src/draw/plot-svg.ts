import { InputError } from '../core/errors.ts';
import { type Scale, scaleOver } from './axis.ts';
import { element, escapeMarkup } from './markup.ts';
import type { Curve, Plot } from './plot.ts';

/** Okabe and Ito's colours, which stay distinct with colour blindness, and three more. */
export const PALETTE = [
  '#0072b2',
  '#d55e00',
  '#009e73',
  '#cc79a7',
  '#e69f00',
  '#56b4e9',
  '#6a4c93',
  '#555555',
  '#8c6d31',
];
export const FONT = 'system-ui, -apple-system, Segoe UI, Helvetica, Arial, sans-serif';

const [WIDTH, PLOT_HEIGHT, RIGHT, ROW] = [560, 260, 22, 19];
/** SVG cannot measure text, so its width is estimated: pixels for a character of 12 px. */
export const CHARACTER = 6.8;
const [INK, MUTED, GRID, MINOR_GRID] = ['#1c2733', '#566573', '#e1e6eb', '#f2f4f7'];

type Pixel = readonly [x: number, y: number];

const round = (pixels: number): number => Math.round(pixels * 10) / 10;
const fits = (value: number, log = false): boolean => Number.isFinite(value) && (!log || value > 0);
const colourOf = ({ colour }: Pick<Curve, 'colour'>, index: number): string =>
  colour ?? PALETTE[index % PALETTE.length];
const polyline = (pixels: readonly Pixel[]): string => `M${pixels.join('L')}`;

export function text(content: string, x: number, y: number, more: Record<string, string | number> = {}): string {
  return element('text', { x: round(x), y: round(y), ...more }, escapeMarkup(content));
}

function wrap(sentence: string, characters: number): string[] {
  return sentence.match(new RegExp(`\\S.{0,${characters - 1}}(?=\\s|$)|\\S+`, 'g')) ?? [];
}

/** The unbroken runs of indices that pass a test. */
function stretches(length: number, passes: (index: number) => boolean): number[][] {
  const found: number[][] = [[]];
  for (let index = 0; index < length; index++) {
    if (passes(index)) found[found.length - 1].push(index);
    else found.push([]);
  }
  return found.filter((indices) => indices.length > 0);
}

function stroke(pixels: readonly Pixel[], style: Curve['style'], colour: string): string {
  if (style === 'points' || pixels.length === 1) {
    const r = pixels.length > 200 ? 1.8 : 3.4;
    const dots = pixels.map(([cx, cy]) => element('circle', { cx, cy, r }));
    return element('g', { fill: colour, stroke: '#fff', 'stroke-width': r / 5 }, dots.join(''));
  }
  const dashes = style === 'dashed' ? '6 4' : undefined;
  return element('path', {
    d: polyline(pixels),
    fill: 'none',
    stroke: colour,
    'stroke-width': 1.9,
    'stroke-dasharray': dashes,
  });
}

/** A band around a line is shaded; around points it is drawn as error bars. */
function band({ x, low, high, style }: Curve, plot: Plot, at: (x: number, y: number) => Pixel, colour: string): string {
  if (!low || !high) return '';
  const isKnown = (k: number): boolean => fits(x[k], plot.logX) && Number.isFinite(low[k]) && fits(high[k], plot.logY);
  const shapes = stretches(x.length, isKnown).map((indices) => {
    const [lower, upper] = [low, high].map((edge) => indices.map((k) => at(x[k], edge[k])));
    if (style !== 'points' && indices.length > 1)
      return element('path', { d: `${polyline([...upper, ...lower.reverse()])}Z`, fill: colour, opacity: 0.17 });
    const bars = lower.map((end, k) => `M${end}m-3,0h6m-3,0L${upper[k]}m-3,0h6`);
    return element('path', { d: bars.join(''), stroke: colour, fill: 'none' });
  });
  return shapes.join('');
}

function legend(curves: readonly Curve[], left: number, top: number): { markup: string; height: number } {
  if (curves.length < 2) return { markup: '', height: 0 };
  let [x, y, markup] = [left, top + ROW / 2, ''];
  for (const [index, { name, style, colour }] of curves.entries()) {
    const width = 40 + name.length * CHARACTER;
    if (x > left && x + width > WIDTH) [x, y] = [left, y + ROW];
    const sample = (style === 'points' ? [10] : [0, 20]).map((offset): Pixel => [round(x + offset), y]);
    markup += stroke(sample, style, colourOf({ colour }, index)) + text(name, x + 26, y + 4, { fill: INK });
    x += width;
  }
  return { markup, height: y + ROW / 2 - top };
}

function axes(across: Scale, up: Scale, left: number, top: number, at: (x: number, y: number) => Pixel): string {
  const [right, bottom] = [WIDTH - RIGHT, top + PLOT_HEIGHT];
  const labels = across.ticks.filter(({ label }) => label);
  const stride = Math.ceil(labels.reduce((sum, { label }) => sum + (label.length + 2) * CHARACTER, 0) / (right - left));
  return [
    ...across.ticks.map(({ value, label }) =>
      element('path', { d: `M${at(value, 1)[0]},${top}V${bottom}`, stroke: label ? GRID : MINOR_GRID }),
    ),
    ...up.ticks.map(({ value, label }) => {
      const y = at(1, value)[1];
      const line = element('path', { d: `M${left},${y}H${right}`, stroke: label ? GRID : MINOR_GRID });
      return label ? line + text(label, left - 7, y + 4, { 'text-anchor': 'end' }) : line;
    }),
    ...labels
      .filter((_, index) => index % stride === 0)
      .map(({ value, label }) => text(label, at(value, 1)[0], bottom + 17, { 'text-anchor': 'middle' })),
    element('path', { d: `M${left},${top}V${bottom}H${right}`, stroke: '#8b98a5', fill: 'none' }),
  ].join('');
}

/** Draws a chart as a whole SVG document, which can also stand inside HTML. A value that an axis cannot show is a gap. */
export function plotToSvg(plot: Plot, shownWidth = WIDTH): string {
  const { title, xLabel, yLabel, logX, logY, curves } = plot;
  for (const { name, x, y, low = x, high = x } of curves) {
    if ([y, low, high].some(({ length }) => length !== x.length))
      throw new InputError(
        `Curve "${name}" of plot "${title}" has ${x.length} x values. Give y, low and high as many.`,
      );
  }
  const xs = curves.flatMap(({ x }) => x).filter((value) => fits(value, logX));
  const ys = curves
    .flatMap(({ y, low = [], high = [] }) => [...y, ...low, ...high])
    .filter((value) => fits(value, logY));
  const [across, up] = [scaleOver(xs, logX), scaleOver(ys, logY)];
  const left = Math.round(38 + CHARACTER * Math.max(2, ...up.ticks.map(({ label }) => label.length)));
  const heading = wrap(title, 62);
  const top = 18 + ROW * heading.length;
  const bottom = top + PLOT_HEIGHT;
  const at = (x: number, y: number): Pixel => [
    round(left + across.place(x) * (WIDTH - RIGHT - left)),
    // A band may reach below zero, which on a log axis is the floor.
    round(bottom - (fits(y, logY) ? up.place(y) : 0) * PLOT_HEIGHT),
  ];
  const lines = curves.flatMap(({ x, y, style, colour }, index) =>
    stretches(x.length, (k) => fits(x[k], logX) && fits(y[k], logY)).map((indices) =>
      stroke(
        indices.map((k) => at(x[k], y[k])),
        style,
        colourOf({ colour }, index),
      ),
    ),
  );
  const key = legend(curves, left, bottom + 48);
  const height = bottom + 54 + key.height;
  const centred = { 'text-anchor': 'middle', fill: INK, 'font-size': 13 };
  const parts = [
    element('rect', { width: WIDTH, height, fill: '#fff' }),
    ...heading.map((line, row) => text(line, 12, 22 + ROW * row, { fill: INK, 'font-size': 14, 'font-weight': 600 })),
    axes(across, up, left, top, at),
    ...curves.map((curve, index) => band(curve, plot, at, colourOf(curve, index))),
    ...lines,
    text(xLabel, (left + WIDTH - RIGHT) / 2, bottom + 38, centred),
    text(yLabel, -(top + bottom) / 2, 20, { ...centred, transform: 'rotate(-90)' }),
    key.markup,
  ];
  const size = { viewBox: `0 0 ${WIDTH} ${height}`, width: shownWidth, height: round((height * shownWidth) / WIDTH) };
  const style = { 'font-family': FONT, 'font-size': 12, fill: MUTED, 'stroke-linejoin': 'round' };
  const root = { xmlns: 'http://www.w3.org/2000/svg', role: 'img', 'aria-label': title, ...size, ...style };
  return element('svg', root, `\n${parts.join('\n')}\n`);
}
