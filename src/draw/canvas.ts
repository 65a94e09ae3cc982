// Paints a scene in software, with a depth buffer, so that a picture's size does not depend on how much is in it.

import { zlibSync } from 'fflate';
import { cross, type Point, plus, unit } from '../geometry/vector.ts';
import { bytesOf, joinPieces } from '../io/bytes.ts';
import { crc32 } from '../io/crc32.ts';
import type { Camera } from './camera.ts';
import { darker } from './palette.ts';
import { type Polygons, type Scene, type Shapes, type Sheet, UNLINED } from './scene.ts';
import { triangulate } from './shapes.ts';

const PNG_SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 13, 10, 26, 10);
/** From the upper left and the front, with y down. */
const LIGHT = [-0.36, -0.48, 0.8];

function bigEndian(...values: number[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * values.length));
  for (const [k, value] of values.entries()) view.setUint32(4 * k, value);
  return bytesOf(view);
}

function pngChunk(type: string, ...data: Uint8Array[]): Uint8Array[] {
  const body = joinPieces([type, ...data]);
  return [bigEndian(body.length - 4), body, bigEndian(crc32(body))];
}

/** Rows run from the top. */
export function encodePng(colours: Uint32Array, width: number, height: number): Uint8Array {
  // Each row begins with a byte that names its filter, here none.
  const rows = new Uint8Array((1 + 4 * width) * height);
  for (let y = 0; y < height; y++)
    rows.set(bytesOf(colours.subarray(y * width, (y + 1) * width)), (1 + 4 * width) * y + 1);
  const eightBitRgba = Uint8Array.of(8, 6, 0, 0, 0);
  return joinPieces([
    PNG_SIGNATURE,
    ...pngChunk('IHDR', bigEndian(width, height), eightBitRgba),
    ...pngChunk('IDAT', zlibSync(rows, { level: 2 })),
    ...pngChunk('IEND'),
  ]);
}

/** Records in a PNG file its pixels to the inch, so that it is placed on a page at its size. */
export function withResolution(png: Uint8Array, dpi: number): Uint8Array<ArrayBuffer> {
  // The signature and the header chunk take 33 bytes.
  const perMetre = Math.round(dpi / 0.0254);
  return joinPieces([
    png.subarray(0, 33),
    ...pngChunk('pHYs', bigEndian(perMetre, perMetre), Uint8Array.of(1)),
    png.subarray(33),
  ]);
}

const litBy = (x: number, y: number, z: number): number =>
  0.5 + 0.56 * Math.max(LIGHT[0] * x + LIGHT[1] * y + LIGHT[2] * z, 0);

/** Places are in pixels from the top left, with a depth that grows towards the viewer. */
class Canvas {
  readonly colours: Uint32Array;
  readonly depths: Float32Array;
  readonly #bytes: Uint8ClampedArray;

  constructor(
    readonly width: number,
    readonly height: number,
    ground: number,
    readonly isFlat: boolean,
    /** Pixels for each pixel of the page. */
    readonly density: number,
  ) {
    this.colours = new Uint32Array(width * height).fill(ground);
    this.depths = new Float32Array(width * height).fill(-Infinity);
    this.#bytes = new Uint8ClampedArray(this.colours.buffer);
  }

  /** What is translucent blends with what is behind it, and hides nothing. */
  pixel(index: number, depth: number, colour: number, light: number): void {
    if (depth < this.depths[index]) return;
    const alpha = colour >>> 24 >= UNLINED ? 1 : (colour >>> 24) / 255;
    if (alpha === 1 && depth < Infinity) this.depths[index] = depth;
    for (let k = 0, at = 4 * index; k < 3; k++, at++)
      this.#bytes[at] += alpha * (((colour >> (8 * k)) & 255) * light - this.#bytes[at]);
  }

  /** All within `size` of a segment: a ball, a rod or, if `isPlain`, a line. One smaller than a pixel is still seen. */
  capsule(from: Point, to: Point, size: number, colour: number, isPlain: boolean): void {
    const { width, height, isFlat, density } = this;
    const radius = Math.max(size, isPlain ? 0.5 : 0.75);
    const [dx, dy, dz] = [to[0] - from[0], to[1] - from[1], to[2] - from[2]];
    const inverse = 1 / (dx * dx + dy * dy || 1);
    const rim = colour >>> 24 === UNLINED || radius < 2.5 * density ? 0 : density;
    const last = Math.min(height - 1, Math.max(from[1], to[1]) + radius);
    for (let y = Math.max(0, Math.ceil(Math.min(from[1], to[1]) - radius)); y <= last; y++) {
      // Only the part of the segment that is within reach of this row.
      const start = from[0] + dx * (dy ? Math.min(Math.max((y - radius - from[1]) / dy, 0), 1) : 0);
      const end = from[0] + dx * (dy ? Math.min(Math.max((y + radius - from[1]) / dy, 0), 1) : 1);
      const right = Math.min(width - 1, Math.max(start, end) + radius);
      for (let x = Math.max(0, Math.ceil(Math.min(start, end) - radius)); x <= right; x++) {
        const along = Math.min(Math.max(((x - from[0]) * dx + (y - from[1]) * dy) * inverse, 0), 1);
        const across = (x - from[0] - along * dx) / radius;
        const down = (y - from[1] - along * dy) / radius;
        const square = across * across + down * down;
        if (square > 1) continue;
        const out = Math.sqrt(1 - square);
        const depth = isFlat ? (isPlain ? Infinity : size * out) : from[2] + along * dz + size * out;
        const edge = radius * (1 - Math.sqrt(square)) < rim ? 0.625 : 1;
        this.pixel(y * width + x, depth, colour, isPlain ? 1 : isFlat ? edge : litBy(across, down, out));
      }
    }
  }

  /** Calls `shade` with each pixel of the triangle or parallelogram at `a` with edges `u` and `v`, and its two shares. */
  span(a: Point, u: Point, v: Point, isTriangle: boolean, shade: (index: number, s: number, t: number) => void): void {
    const area = u[0] * v[1] - u[1] * v[0];
    const [[left, right], [top, bottom]] = [this.width, this.height].map((side, k) => {
      const ends = [a[k], a[k] + u[k], a[k] + v[k], a[k] + (isTriangle ? 0 : u[k] + v[k])];
      return [Math.max(0, Math.ceil(Math.min(...ends))), Math.min(side - 1, Math.max(...ends))];
    });
    for (let y = top; y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const s = ((x - a[0]) * v[1] - (y - a[1]) * v[0]) / area;
        const t = ((y - a[1]) * u[0] - (x - a[0]) * u[1]) / area;
        if (s >= 0 && t >= 0 && (isTriangle ? s + t <= 1 : s < 1 && t < 1)) shade(y * this.width + x, s, t);
      }
    }
  }

  triangle(a: Point, b: Point, c: Point, colour: number): void {
    const [u, v] = [plus(b, a, -1), plus(c, a, -1)];
    const [x, y, z] = unit(cross(u, v));
    const light = this.isFlat ? 1 : z < 0 ? litBy(-x, -y, -z) : litBy(x, y, z);
    this.span(a, u, v, true, (index, s, t) =>
      this.pixel(index, this.isFlat ? Infinity : a[2] + s * u[2] + t * v[2], colour, light),
    );
  }
}

/** The scene's pixels, at `density` for each of the camera's. */
export function paintScene(scene: Scene, camera: Camera, ground: number, density: number) {
  const [width, height] = [Math.round(camera.width * density), Math.round(camera.height * density)];
  const canvas = new Canvas(width, height, ground, scene.isFlat, density);
  const zoom = camera.scale * density;
  const spot = (numbers: ArrayLike<number>, at = 0): Point => {
    const seen = camera.project(numbers, at);
    return [seen[0] * density - 0.5, seen[1] * density - 0.5, seen[2] * density];
  };

  function sheet({ corner, across, up, width: columns, height: rows, colours }: Sheet): void {
    const a = spot(corner);
    const [u, v] = [across, up].map((edge) => plus(spot(plus(corner, edge)), a, -1));
    canvas.span(a, u, v, false, (index, s, t) => {
      const colour = colours[Math.floor(t * rows) * columns + Math.floor(s * columns)];
      canvas.pixel(index, scene.isFlat ? Infinity : a[2] + s * u[2] + t * v[2], colour, 1);
    });
  }
  function polygons(all: Polygons): void {
    const { coordinates, starts, colours } = all;
    const corners = Array.from({ length: coordinates.length / 3 }, (_, k) => spot(coordinates, 3 * k));
    const indices = triangulate(all, scene.look.sliceAxis);
    for (let k = 0, owner = 0; k < indices.length; k += 3) {
      while (indices[k] >= starts[owner + 1]) owner++;
      canvas.triangle(corners[indices[k]], corners[indices[k + 1]], corners[indices[k + 2]], colours[owner]);
    }
    colours.forEach((colour, owner) => {
      const [first, end] = [starts[owner], starts[owner + 1]];
      for (let k = first; colour >>> 24 === 255 && k < end; k++)
        canvas.capsule(corners[k], corners[k + 1 < end ? k + 1 : first], 0.35 * density, darker(colour), true);
    });
  }
  function capsules({ coordinates, colours }: Shapes, isPlain: boolean): void {
    colours.forEach((colour, k) => {
      const radius = Math.max(coordinates[8 * k + 3] * zoom, (coordinates[8 * k + 7] * density) / 2);
      canvas.capsule(spot(coordinates, 8 * k), spot(coordinates, 8 * k + 4), radius, colour, isPlain);
    });
  }

  scene.sheets.forEach(sheet);
  polygons(scene.polygons);
  scene.points.colours.forEach((colour, k) => {
    const centre = spot(scene.points.coordinates, 4 * k);
    canvas.capsule(centre, centre, scene.points.coordinates[4 * k + 3] * zoom, colour, false);
  });
  capsules(scene.rods, false);
  polygons(scene.films);
  capsules(scene.lines, true);
  return { colours: canvas.colours, width, height };
}
