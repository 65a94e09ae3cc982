// A picture as plain arrays, ready for the graphics card. It is made in the worker and handed to the page.

import type { Legend } from '../../../src/draw/colouring.ts';
import type { Space, Units, ViewHints } from '../../../src/engine.ts';

export type Triple = [number, number, number];

export interface Box {
  min: Triple;
  max: Triple;
}

/** How to show a source: a scenario's hints, and what the viewer has changed since. '' turns a colour or raster off. */
export interface Look extends ViewHints {
  /** The axis that a slice is across (0, 1, 2), and where along it. By default the middle of z. */
  sliceAxis?: number;
  sliceAt?: number;
}

/** Points have x, y, z and radius; lines and triangles have x, y, z for each corner. Colours are RGBA bytes. */
export interface Shapes {
  readonly coordinates: Float32Array;
  readonly colours: Uint32Array;
  readonly ids: Int32Array;
}

/** One plane of a raster: a corner, its two edges, and its pixels. */
export interface Sheet {
  readonly corner: Triple;
  readonly across: Triple;
  readonly up: Triple;
  readonly width: number;
  readonly height: number;
  readonly colours: Uint32Array;
  readonly isSmooth: boolean;
}

/** What there is to choose from. */
export interface Choices {
  readonly colour: readonly string[];
  readonly linkColour: readonly string[];
  readonly raster: readonly string[];
  /** Components that can be hidden. */
  readonly layers: readonly string[];
}

export interface Scene {
  readonly time: number;
  readonly space: Space;
  readonly units: Units;
  /** With every choice that was left open filled in. */
  readonly look: Look & Required<Pick<Look, 'colour' | 'linkColour' | 'raster' | 'mode' | 'sliceAxis' | 'sliceAt'>>;
  readonly choices: Choices;
  readonly points: Shapes;
  readonly lines: Shapes;
  readonly triangles: Shapes;
  readonly sheet: Sheet | undefined;
  readonly legends: readonly Legend[];
  /** Around everything, and around what is worth framing, which leaves out strays. */
  readonly bounds: Box;
  readonly focus: Box;
  /** A typical radius. */
  readonly grain: number;
  readonly greatestRadius: number;
}

export function buffersOf({ points, lines, triangles, sheet }: Scene): ArrayBuffer[] {
  const arrays = [points, lines, triangles].flatMap(({ coordinates, colours, ids }) => [coordinates, colours, ids]);
  return [...arrays, ...(sheet ? [sheet.colours] : [])].map(({ buffer }) => buffer as ArrayBuffer);
}

export const triple = (part: (axis: number) => number): Triple => [part(0), part(1), part(2)];

export function union(a: Box, b: Box): Box {
  return { min: triple((k) => Math.min(a.min[k], b.min[k])), max: triple((k) => Math.max(a.max[k], b.max[k])) };
}
