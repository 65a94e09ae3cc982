// The end of each of many runs, side by side in one SVG picture.

import { Bond } from '../../components/bond.ts';
import type { Simulation } from '../../src/engine.ts';
import { markupElement as element, escapeMarkup } from '../../src/io/index.ts';
import { Grain, Lipid } from './components.ts';
import { GRAIN_FATES } from './delivery.ts';

/** In pixels. */
const [SIDE, CAPTION, GAP, LEGEND] = [240, 38, 8, 30];
/** Finer grains would not be seen. */
const LEAST_DOT = 1.6;
const FATE_COLOURS = ['#8a94a0', '#e69f00', '#d1204a'];
const [LIPID_COLOUR, BOND_COLOUR] = ['#0b5a9c', '#5b9bd0'];

export interface Sketch {
  /** Up to two lines. */
  readonly caption: readonly string[];
  /** From `sketchBilayer`. */
  readonly drawing: string;
}

/** SVG shapes for the bonds, lipids and grains in a square, seen along z. A torn cell has no grains inside. */
export function sketchBilayer(sim: Simulation, centre: readonly number[], side: number, isTorn = false): string {
  const { x, y, radius, fate } = sim.columns(Grain);
  const { bondA, bondB } = sim.columns(Bond);
  const scale = SIDE / side;
  const at = (ball: number): string =>
    [x[ball] - centre[0], centre[1] - y[ball]].map((offset) => (SIDE / 2 + scale * offset).toFixed(1)).join(' ');
  const stroke = (pieces: string[], colour: string, width: number): string =>
    element('path', { d: pieces.join(''), stroke: colour, 'stroke-width': width, 'stroke-linecap': 'round' });
  // A line of no length with round ends is a disc, in far fewer bytes than a circle.
  const dots = (balls: Int32Array, colour: string): string[] =>
    [...new Set(Array.from(balls, (ball) => radius[ball]))].map((size) => {
      const pieces = [...balls].filter((ball) => radius[ball] === size).map((ball) => `M${at(ball)}h0`);
      return stroke(pieces, colour, Math.max(2 * size * scale, LEAST_DOT));
    });
  const lines = Array.from(sim.query(Bond), (bond) => `M${at(bondA[bond])}L${at(bondB[bond])}`);
  const withFate = (wanted: number): Int32Array =>
    sim.query(Grain).filter((grain) => (isTorn ? 0 : fate[grain]) === wanted);
  return [
    stroke(lines, BOND_COLOUR, 0.5),
    ...dots(sim.query(Lipid), LIPID_COLOUR),
    ...FATE_COLOURS.flatMap((colour, k) => dots(withFate(k), colour)),
  ].join('');
}

/** An SVG document with the sketches in rows of `columns`, and a legend. */
export function sketchSheet(sketches: readonly Sketch[], columns: number): string {
  const text = (x: number, y: number, words: string, weight = 400): string =>
    element('text', { x, y, 'font-weight': weight }, escapeMarkup(words));
  const [across, down] = [SIDE + GAP, SIDE + CAPTION + GAP];
  const panels = sketches.map(({ caption, drawing }, k) => {
    const [x, top] = [GAP + across * (k % columns), LEGEND + down * Math.floor(k / columns)];
    const square = { x, y: top + CAPTION, width: SIDE, height: SIDE };
    const lines = caption.map((line, row) => text(x, top + 16 * (row + 1), line, row === 0 ? 600 : 400));
    return lines.join('') + element('rect', { ...square, fill: '#f5f7f9' }) + element('svg', square, drawing);
  });
  const kinds = [['lipid', LIPID_COLOUR], ...GRAIN_FATES.map((name, k) => [name, FATE_COLOURS[k]])];
  const legend = kinds.map(
    ([name, fill], k) => element('circle', { cx: 14 + 90 * k, cy: 14, r: 5, fill }) + text(24 + 90 * k, 18, name),
  );
  const [width, height] = [GAP + across * columns, LEGEND + down * Math.ceil(sketches.length / columns)];
  return element(
    'svg',
    {
      xmlns: 'http://www.w3.org/2000/svg',
      viewBox: `0 0 ${width} ${height}`,
      width,
      height,
      style: 'font: 12px sans-serif',
    },
    [element('rect', { width, height, fill: 'white' }), ...legend, ...panels].join('\n'),
  );
}
