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

const [WIDTH, ROW] = [560, 19];
/** SVG cannot measure text, so its width is estimated: pixels for a character of 12 px. */
export const CHARACTER = 6.8;
/** All but the curves take the colour of the text around them, which on paper is this. */
const INK = '#1c2733';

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
    return element('g', { fill: colour, stroke: 'none' }, dots.join(''));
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

function legend(
  curves: readonly Curve[],
  left: number,
  top: number,
  right: number,
): { markup: string; height: number } {
  let [x, y, markup] = [left, top + ROW / 2, ''];
  for (const [index, { name, style, colour }] of curves.entries()) {
    const width = 40 + name.length * CHARACTER;
    if (x > left && x + width > right) [x, y] = [left, y + ROW];
    const sample = (style === 'points' ? [10] : [0, 20]).map((offset): Pixel => [round(x + offset), y]);
    markup += stroke(sample, style, colourOf({ colour }, index)) + text(name, x + 26, y + 4);
    x += width;
  }
  return { markup, height: curves.length > 0 ? y + ROW / 2 - top : 0 };
}

function axes(
  across: Scale,
  up: Scale,
  [left, top, right, bottom]: number[],
  at: (x: number, y: number) => Pixel,
): string {
  const rule = (d: string, opacity: number): string =>
    element('path', { d, stroke: 'currentColor', fill: 'none', opacity });
  const labels = across.ticks.filter(({ label }) => label);
  const stride = Math.ceil(
    labels.reduce((sum, { label }) => sum + (label.length + 1.5) * CHARACTER, 0) / (right - left),
  );
  const numbers = [
    ...up.ticks.map(
      ({ value, label }) => label && text(label, left - 6, at(1, value)[1] + 4, { 'text-anchor': 'end' }),
    ),
    ...labels
      .filter((_, index) => index % stride === 0)
      .map(({ value, label }) => text(label, at(value, 1)[0], bottom + 16, { 'text-anchor': 'middle' })),
  ];
  return [
    ...across.ticks.map(({ value, label }) => rule(`M${at(value, 1)[0]},${top}V${bottom}`, label ? 0.13 : 0.05)),
    ...up.ticks.map(({ value, label }) => rule(`M${left},${at(1, value)[1]}H${right}`, label ? 0.13 : 0.05)),
    element('g', { opacity: 0.75 }, numbers.join('')),
    rule(`M${left},${top}V${bottom}H${right}`, 0.5),
  ].join('');
}

export interface PlotLayout {
  /** In pixels: of the whole, and of the area between the axes. */
  readonly width: number;
  readonly height: number;
  /** For a panel of a page: it has no ground, title or label of y. With `xs`, it has none of x either. */
  readonly isSmall?: boolean;
  /** Values that the x axis must span. */
  readonly xs?: readonly number[];
}

/** Gives the SVG, and for a linear x axis the way between its values and pixels. */
export function drawPlot(plot: Plot, { width, height: tall, isSmall = false, xs: spanned = [] }: PlotLayout) {
  const { title, xLabel, yLabel, logX, logY, curves, hasKey = true } = plot;
  for (const { name, x, y, low = x, high = x } of curves) {
    if ([y, low, high].some(({ length }) => length !== x.length))
      throw new InputError(
        `Curve "${name}" of plot "${title}" has ${x.length} x values. Give y, low and high as many.`,
      );
  }
  const xs = [...spanned, ...curves.flatMap(({ x }) => x)].filter((value) => fits(value, logX));
  const ys = curves
    .flatMap(({ y, low = [], high = [], samples = [] }) => [
      ...y,
      ...low,
      ...high,
      ...samples.map(([, value]) => value),
    ])
    .filter((value) => fits(value, logY));
  const across = scaleOver(xs, logX);
  const up = { ...scaleOver(ys, logY, isSmall ? 3 : 5), ...(yLabel === '' && { ticks: [] }) };
  const widest = (ticks: Scale['ticks']): number => CHARACTER * Math.max(2, ...ticks.map(({ label }) => label.length));
  const heading = isSmall ? [] : wrap(title, Math.max(Math.floor(width / 9), 8));
  const [left, top] = [Math.round((isSmall ? 8 : 38) + widest(up.ticks)), isSmall ? 6 : 18 + ROW * heading.length];
  const [right, bottom] = [width - Math.max(widest(across.ticks) / 2, isSmall ? 0 : 22), top + tall];
  const pixelOf = (x: number): number => left + across.place(x) * (right - left);
  // A band may reach below zero, which on a log axis is the floor.
  const at = (x: number, y: number): Pixel => [
    round(pixelOf(x)),
    round(bottom - (fits(y, logY) ? up.place(y) : 0) * tall),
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
  const dots = curves.flatMap(({ x, y, samples, colour }, index) => {
    if (!samples) return [];
    const [faint, means] = [samples, x.map((each, k) => [each, y[k]])].map((pairs) => {
      const pixels = pairs.filter(([a, b]) => fits(a, logX) && fits(b, logY)).map(([a, b]) => at(a, b));
      return stroke(pixels, 'points', colourOf({ colour }, index));
    });
    return [element('g', { opacity: 0.28 }, faint), means];
  });
  const foot = bottom + (spanned.length > 0 ? 22 : isSmall ? 36 : 48);
  const key = legend(hasKey && curves.length > 1 ? curves : [], isSmall ? 0 : left, foot, width);
  const height = foot + key.height + (isSmall ? 0 : 6);
  const centred = { 'text-anchor': 'middle', 'font-size': isSmall ? 11 : 13 };
  const parts = [
    isSmall ? '' : element('rect', { width, height, fill: '#fff' }),
    ...heading.map((line, row) => text(line, 12, 22 + ROW * row, { 'font-size': 14, 'font-weight': 600 })),
    axes(across, up, [left, top, right, bottom], at),
    ...curves.map((curve, index) => band(curve, plot, at, colourOf(curve, index))),
    ...lines,
    ...dots,
    spanned.length > 0 ? '' : text(xLabel, (left + right) / 2, foot - (isSmall ? 4 : 10), centred),
    isSmall ? '' : text(yLabel, -(top + bottom) / 2, 20, { ...centred, transform: 'rotate(-90)' }),
    key.markup,
  ];
  const size = { viewBox: `0 0 ${width} ${height}`, width, height };
  const style = isSmall ? { 'font-size': 11 } : { 'font-family': FONT, 'font-size': 12, color: INK };
  const root = { xmlns: 'http://www.w3.org/2000/svg', role: 'img', 'aria-label': title, ...size, ...style };
  const svg = element('svg', { ...root, fill: 'currentColor', 'stroke-linejoin': 'round' }, `\n${parts.join('\n')}\n`);
  return { svg, pixelOf, valueAt: (pixel: number): number => (pixel - pixelOf(0)) / (pixelOf(1) - pixelOf(0)) };
}

/**
 * Draws a chart as a whole SVG document of this width in pixels, which can also stand inside HTML.
 * A value that an axis cannot show is a gap.
 */
export function plotToSvg(plot: Plot, width = WIDTH): string {
  // As the callback of `map`, it is given an index.
  const side = width >= 100 ? width : WIDTH;
  return drawPlot(plot, { width: side, height: Math.round(0.465 * side) }).svg;
}
