// The end of each of many runs, side by side in one SVG picture.

import type { Simulation } from '../../src/engine.ts';
import { drawSimulation, markupElement as element, escapeMarkup } from '../../src/io/index.ts';
import { GRAIN_FATES } from './delivery.ts';

/** In pixels. */
const [SIDE, CAPTION, GAP, LEGEND] = [240, 38, 8, 30];
const [LIPID_COLOUR, FATE_COLOURS] = ['#0b5a9c', ['#8a94a0', '#e69f00', '#d1204a']];

export interface Sketch {
  /** Up to two lines. */
  readonly caption: readonly string[];
  /** From `sketchBilayer`. */
  readonly drawing: string;
}

/** SVG shapes for the bonds, lipids and grains in a square, seen along z. A torn cell has no grains inside. */
export function sketchBilayer(sim: Simulation, centre: readonly number[], side: number, isTorn = false): string {
  const [min, max] = [-0.5, 0.5].map((end) => centre.map((middle) => middle + end * side));
  const palettes = { fate: isTorn ? FATE_COLOURS.slice(0, 1) : FATE_COLOURS, '': [LIPID_COLOUR] };
  return drawSimulation(sim, { width: SIDE, height: SIDE, key: false, region: [min, max], colour: 'fate', palettes });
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
    return (
      lines.join('') + element('svg', square, drawing) + element('rect', { ...square, fill: 'none', stroke: '#dde3e9' })
    );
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
