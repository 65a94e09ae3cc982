// A picture as plain arrays, in the model's coordinates. Pixi, SVG and the software canvas all paint this.
// A slice is cut before it gets here, so a scene is either flat or in depth.

import type { Space } from '../core/space.ts';
import { type Bounds, type Point, pointFrom } from '../geometry/vector.ts';
import type { Units } from '../scenario/scenario.ts';
import type { ViewHints } from '../scenario/view-hints.ts';
import type { MapName, ThemeName } from './palette.ts';

/** For a slice across each axis: the axes that point right and up on the screen. */
export const SLICE_AXES = [
  [2, 1],
  [0, 2],
  [0, 1],
] as const;

/** How to show a source: a scenario's hints, and what the viewer has changed since. '' turns a colour or raster off. */
export interface Look extends ViewHints {
  /** The axis that a slice is across (0, 1, 2), and where along it. By default the middle of z. */
  sliceAxis?: number;
  sliceAt?: number;
  theme?: ThemeName;
  /** Draws each cell and particle as a disc of its exact radius, rather than as a tile that meets its neighbours. */
  round?: boolean;
  /** Past this many in a plane, cells and particles are discs, which cost far less. By default 20,000. */
  mostTiles?: number;
  /** By legend: the labels that are left out. */
  hidden?: Readonly<Record<string, readonly number[]>>;
  /** By legend: values that its scale must cover too, so that several pictures share one. */
  spans?: Readonly<Record<string, readonly [number, number]>>;
  /** The lasting id of a cell whose track is drawn even if the others' are not. */
  followed?: number;
}

export type Legend = { readonly key: string; readonly title: string } & (
  | {
      readonly kind: 'scale';
      readonly map: MapName;
      readonly min: number;
      readonly max: number;
      /** The least and the greatest value in this scene. */
      readonly span: readonly [number, number];
      /** From the model's unit to that of the title. */
      readonly factor: number;
      readonly isWhole: boolean;
    }
  | {
      readonly kind: 'labels';
      readonly entries: readonly { value: number; label: string; colour: number; isHidden: boolean }[];
      readonly more: number;
    }
);

/** A colour with this alpha is opaque, and has no outline. */
export const UNLINED = 254;

/** An id of -1 marks what is no entity. */
export interface Shapes {
  readonly coordinates: Float32Array;
  readonly colours: Uint32Array;
  readonly ids: Int32Array;
}

/** Polygon k has the corners from starts[k] up to starts[k + 1], each as x, y and z. */
export interface Polygons extends Shapes {
  readonly starts: Int32Array;
}

/** An image in a plane: a corner, its two edges, and its pixels. */
export interface Sheet {
  readonly corner: Point;
  readonly across: Point;
  readonly up: Point;
  readonly width: number;
  readonly height: number;
  readonly colours: Uint32Array;
  readonly isSmooth: boolean;
  /** What the pixels stand for, if they show a raster. */
  readonly reading?: { name: string; unit: string; labels?: readonly string[]; values: Float32Array };
}

export interface Scene {
  readonly time: number;
  readonly space: Space;
  readonly units: Units;
  /** With every choice that was left open filled in. */
  readonly look: Look & Required<Pick<Look, 'colour' | 'linkColour' | 'raster' | 'mode' | 'sliceAxis' | 'sliceAt'>>;
  /** What there is to choose from. `layers` are the components that can be hidden. */
  readonly choices: Readonly<Record<'colour' | 'linkColour' | 'raster' | 'arrows' | 'layers', readonly string[]>>;
  /** True in 2D and for a slice. The parts below are then painted in their order, one over another. */
  readonly isFlat: boolean;
  readonly sheets: readonly Sheet[];
  readonly polygons: Polygons;
  /** x, y, z and radius. */
  readonly points: Shapes;
  /** Each has x, y, z and radius, then the other end's x, y, z and the least width in pixels. */
  readonly rods: Shapes;
  /** Translucent triangles. */
  readonly films: Polygons;
  /** Laid out as rods are, but neither shaded nor outlined. */
  readonly lines: Shapes;
  readonly legends: readonly Legend[];
  /** How many entities with a position are shown, and how many links. */
  readonly counts: readonly [bodies: number, links: number];
  /** Around everything, and around what is worth framing, which leaves out strays. */
  readonly bounds: Bounds;
  readonly focus: Bounds;
  readonly greatestRadius: number;
}

/** For handing a scene to another thread without a copy. */
export function buffersOf({ polygons, points, rods, films, lines, sheets }: Scene): ArrayBuffer[] {
  const shapes = [polygons, points, rods, films, lines].flatMap((each) => Object.values(each));
  return [...shapes, ...sheets.map(({ colours }) => colours)].map(({ buffer }) => buffer as ArrayBuffer);
}

export function union(a: Bounds, b: Bounds): Bounds {
  return { min: pointFrom((k) => Math.min(a.min[k], b.min[k])), max: pointFrom((k) => Math.max(a.max[k], b.max[k])) };
}
