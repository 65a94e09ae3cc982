// The lists into which a scene's shapes are gathered.

import earcut from 'earcut';
import type { Space } from '../core/space.ts';
import { type Point, pointFrom } from '../geometry/vector.ts';
import type { Theme } from './palette.ts';
import { type Polygons, type Scene, type Shapes, SLICE_AXES } from './scene.ts';

export class ShapeList {
  #coordinates = new Float32Array(64);
  readonly #starts = [0];
  readonly #colours: number[] = [];
  readonly #ids: number[] = [];

  /** A colour of 0 is hidden by its legend. */
  add(numbers: ArrayLike<number>, colour: number, id = -1): void {
    if (colour === 0) return;
    const start = this.#starts[this.#ids.length];
    if (start + numbers.length > this.#coordinates.length) {
      const grown = new Float32Array(2 * (start + numbers.length));
      grown.set(this.#coordinates);
      this.#coordinates = grown;
    }
    for (let k = 0; k < numbers.length; k++) {
      if (!Number.isFinite(numbers[k])) return;
      this.#coordinates[start + k] = numbers[k];
    }
    this.#starts.push(start + numbers.length);
    this.#colours.push(colour);
    this.#ids.push(id);
  }

  /** `width` is in pixels, and `radius` in the model's units. The wider of the two holds. */
  line(from: Point, to: Point, colour: number, width: number, radius = 0, id = -1): void {
    this.add([from[0], from[1], from[2], radius, to[0], to[1], to[2], width], colour, id);
  }

  get shapes(): Shapes {
    const coordinates = this.#coordinates.slice(0, this.#starts[this.#ids.length]);
    return { coordinates, colours: new Uint32Array(this.#colours), ids: new Int32Array(this.#ids) };
  }

  get polygons(): Polygons {
    return { ...this.shapes, starts: new Int32Array(this.#starts).map((start) => start / 3) };
  }
}

/** A scene in the making. */
export interface Draft extends Record<'polygons' | 'points' | 'rods' | 'films' | 'lines', ShapeList> {
  readonly look: Scene['look'];
  readonly theme: Theme;
  readonly space: Space;
  readonly isFlat: boolean;
  /** For a slice: how far a place is in front of its plane. In any other view it is 0. */
  offSlice(place: Point): number;
  /** Whether a cutaway removes a place. */
  isCut(place: Point): boolean;
  /** A typical radius. */
  readonly grain: number;
}

/** The place in the plane of a flat scene that is this far to the right and up. */
export function inPlane({ sliceAxis, sliceAt }: Scene['look'], across: number, above: number): Point {
  const [right, up] = SLICE_AXES[sliceAxis];
  return pointFrom((axis) => (axis === right ? across : axis === up ? above : sliceAt));
}

/** The corners of the triangles that fill polygons, as indices. Those with more than three lie across `sliceAxis`. */
export function triangulate({ coordinates, starts }: Polygons, sliceAxis: number): Uint32Array {
  const [right, up] = SLICE_AXES[sliceAxis];
  const indices = new Uint32Array(3 * (starts[starts.length - 1] - 2 * (starts.length - 1)));
  const side = (from: number, to: number, axis: number): number =>
    coordinates[3 * to + axis] - coordinates[3 * from + axis];
  let filled = 0;
  for (let polygon = 0; polygon + 1 < starts.length; polygon++) {
    const [first, end, before] = [starts[polygon], starts[polygon + 1], filled];
    let [least, most] = [0, 0];
    for (let k = first + 1; k + 1 < end; k++) {
      const area = side(first, k, right) * side(first, k + 1, up) - side(first, k, up) * side(first, k + 1, right);
      least = Math.min(least, area);
      most = Math.max(most, area);
      indices[filled++] = first;
      indices[filled++] = k;
      indices[filled++] = k + 1;
    }
    // A fan is right as long as none of its triangles is turned over.
    if (Math.min(-least, most) <= 1e-3 * Math.max(-least, most)) continue;
    const flat = Array.from({ length: 2 * (end - first) }, (_, k) => side(first, first + (k >> 1), k & 1 ? up : right));
    filled = before;
    for (const corner of earcut(flat)) indices[filled++] = first + corner;
  }
  return indices.subarray(0, filled);
}
