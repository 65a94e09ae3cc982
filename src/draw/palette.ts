// Colours are 32-bit words whose bytes in memory are red, green, blue and alpha.

import { lch, rgb } from 'd3-color';
import { interpolateCividis, interpolateMagma, interpolateViridis } from 'd3-scale-chromatic';
import type { ViewHints } from '../scenario/view-hints.ts';

export type MapName = NonNullable<ViewHints['maps']>[string];
export type ThemeName = 'dark' | 'light';

export function parseColour(text: string, alpha = 255): number {
  const { r, g, b } = rgb(text).clamp();
  return (r | (g << 8) | (b << 16) | (alpha << 24)) >>> 0;
}

/** As "#rrggbb", without the alpha. */
export function cssColour(colour: number): string {
  return rgb(colour & 255, (colour >> 8) & 255, (colour >> 16) & 255).formatHex();
}

export const withAlpha = (colour: number, alpha: number): number => ((colour & 0xffffff) | (alpha << 24)) >>> 0;

/** Five eighths as bright: the outline of a shape of this colour. */
export const darker = (colour: number): number =>
  withAlpha(((colour >> 1) & 0x7f7f7f) + ((colour >> 3) & 0x1f1f1f), 255);

/** Six of Okabe and Ito's colours and four more, chosen to stay apart under each of the three dichromacies. */
export const CATEGORIES = [
  ...['#56b4e9', '#e69f00', '#a02c5a', '#009e73', '#f0e442'],
  ...['#0072b2', '#d55e00', '#bbeecc', '#005511', '#bbbb88'],
].map((colour) => parseColour(colour));

/** For what lacks the field that colours its like. */
export const NEUTRAL = parseColour('#98a1b0');

function tabulate(map: (fraction: number) => string): Uint32Array {
  return Uint32Array.from({ length: 256 }, (_, k) => parseColour(map(k / 255)));
}

/** Even steps of CIE lightness and chroma at one hue, away from the ground, so that low values recede. */
const ramp = (from: number, to: number, chroma: number, hue: number): Uint32Array =>
  tabulate((t) => String(lch(from + (to - from) * t, 1 + chroma * t, hue)));

/** Lightness runs evenly from the middle to each end, away from that of the ground, so that zero recedes. */
function diverging(fraction: number, middle: number, end: number): string {
  const size = Math.abs(2 * fraction - 1);
  return String(
    lch(middle + (end - middle) * size, 56 * Math.sin(2.1 * size), fraction < 0.5 ? 272 - 28 * size : 28 + 34 * size),
  );
}

function theme(isDark: boolean) {
  const choose = <T>(dark: T, light: T): T => (isDark ? dark : light);
  const colour = (dark: string, light: string, alpha = 255): number => parseColour(choose(dark, light), alpha);
  const faint = choose(8, 98);
  // The darkest end of a map would vanish against a dark ground, so it is left out.
  const maps: Readonly<Record<MapName, Uint32Array>> = {
    viridis: tabulate((t) => interpolateViridis(0.1 + 0.9 * t)),
    magma: tabulate((t) => interpolateMagma(0.04 + 0.92 * t)),
    cividis: tabulate((t) => interpolateCividis(0.08 + 0.92 * t)),
    'blue-red': tabulate((t) => diverging(t, choose(38, 82), choose(82, 40))),
    grey: tabulate((t) => `rgb(${Array(3).fill(Math.round(12 + 243 * t))})`),
    blues: ramp(faint, choose(62, 42), 40, 262),
    reds: ramp(choose(30, 88), choose(62, 38), 68, 32),
    sand: ramp(faint, choose(36, 80), choose(15, 22), 80),
    mist: ramp(faint, choose(36, 76), 12, 285),
  };
  return {
    maps,
    ground: colour('#0b0f17', '#ffffff'),
    ink: colour('#e6ebf5', '#1c2733'),
    link: colour('#d5deee', '#3b4756', 110),
    liquid: colour('#27455f', '#d3e7f5'),
    matrix: maps.sand[255],
    wall: colour('#5b667a', '#6b7482'),
    tissue: colour('#c98b8f', '#eab3b0'),
    membrane: colour('#f0a59b', '#b5443c'),
    /** A cell or a ball among things that are coloured by a field which it lacks. */
    cell: colour('#ee7d4d', '#ee7d4d'),
    ball: colour('#8494ad', '#8d9bb1'),
  };
}

export type Theme = ReturnType<typeof theme>;

const themes: Partial<Record<ThemeName, Theme>> = {};

/** Its tables are made on first use, so that a run which draws nothing does not pay for them. */
export function themeOf({ theme: name }: { theme?: ThemeName }): Theme {
  const key = name === 'light' ? name : 'dark';
  themes[key] ??= theme(key === 'dark');
  return themes[key];
}
