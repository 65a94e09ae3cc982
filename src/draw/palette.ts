// Colours are 32-bit words whose bytes in memory are red, green, blue and alpha.

import { lch } from 'd3-color';
import {
  interpolateBlues,
  interpolateCividis,
  interpolateMagma,
  interpolateReds,
  interpolateViridis,
  interpolateYlOrBr,
} from 'd3-scale-chromatic';
import type { ViewHints } from '../scenario/scenario.ts';

export type MapName = NonNullable<ViewHints['maps']>[string];

/** From "#rrggbb" or "rgb(r, g, b)". */
export function parseColour(text: string, alpha = 255): number {
  const [red, green, blue] = text.startsWith('#')
    ? [1, 3, 5].map((at) => Number.parseInt(text.slice(at, at + 2), 16))
    : (text.match(/[\d.]+/g) ?? []).map(Number);
  return (red | (green << 8) | (blue << 16) | (alpha << 24)) >>> 0;
}

export function cssColour(colour: number): string {
  return `rgb(${colour & 255}, ${(colour >> 8) & 255}, ${(colour >> 16) & 255})`;
}

export const BACKGROUND = '#0b0f17';
/** For an entity that lacks the field. */
export const NEUTRAL = parseColour('#8793a8');
export const PLAIN_LINK = parseColour('#d5deee', 130);

/** Neighbours in this order differ in lightness as well as in hue. */
export const CATEGORIES = [
  '#4fd1c0',
  '#ff8a70',
  '#7c9cff',
  '#ffd166',
  '#c792ea',
  '#9bdc6e',
  '#f278b0',
  '#5cc3f5',
  '#e9a45b',
  '#3fa588',
  '#e8e3d3',
  '#d95a6a',
].map((colour) => parseColour(colour));

/** For a raster of labels, where 0 is usually the background. */
export const LABEL_COLOURS = [parseColour('#222c40'), ...CATEGORIES];

function tabulate(map: (fraction: number) => string): Uint32Array {
  return Uint32Array.from({ length: 256 }, (_, k) => parseColour(map(k / 255)));
}

/** CIE lightness rises evenly from 38 at the middle to 82 at each end, so that on a dark ground zero recedes. */
function diverging(fraction: number): string {
  const size = Math.abs(2 * fraction - 1);
  const [lightness, chroma] = [38 + 44 * size, 52 * Math.sin(2.5 * size)];
  return String(lch(lightness, chroma, fraction < 0.5 ? 272 - 28 * size : 28 + 34 * size));
}

/** Maps that colour cells leave out their darkest end, which would vanish against the background. */
export const MAPS: Readonly<Record<MapName, Uint32Array>> = {
  viridis: tabulate((t) => interpolateViridis(0.1 + 0.9 * t)),
  magma: tabulate((t) => interpolateMagma(0.04 + 0.92 * t)),
  cividis: tabulate((t) => interpolateCividis(0.08 + 0.92 * t)),
  'blue-red': tabulate(diverging),
  blues: tabulate(interpolateBlues),
  reds: tabulate(interpolateReds),
  sand: tabulate(interpolateYlOrBr),
  grey: tabulate((t) => `rgb(${Array(3).fill(Math.round(12 + 243 * t))})`),
};
