// A small software renderer, so that a picture's size does not depend on how much is in it.

import { zlibSync } from 'fflate';
import { bytesOf, joinPieces } from '../io/bytes.ts';
import { crc32 } from '../io/crc32.ts';

/** As in palette.ts. Alpha is ignored. */
type Colour = number;
/** Pixels from the top left, and a depth in pixels that grows towards the viewer. */
export type Spot = readonly [x: number, y: number, depth: number];

const PNG_SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 13, 10, 26, 10);

function bigEndian(...values: number[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * values.length));
  for (const [k, value] of values.entries()) view.setUint32(4 * k, value);
  return bytesOf(view);
}

function chunk(type: string, ...data: Uint8Array[]): Uint8Array[] {
  const body = joinPieces([type, ...data]);
  return [bigEndian(body.length - 4), body, bigEndian(crc32(body))];
}

export class Canvas {
  /** As PNG has them: each row is a filter byte, then red, green and blue for each pixel. */
  readonly #rows: Uint8Array;
  readonly #depths: Float32Array;

  constructor(
    readonly width: number,
    readonly height: number,
    background: Colour,
  ) {
    this.#rows = new Uint8Array((1 + 3 * width) * height);
    this.#depths = new Float32Array(width * height).fill(-Infinity);
    for (let x = 0; x < width; x++) this.pixel(x, 0, -Infinity, background);
    for (let y = 1; y < height; y++) this.#rows.copyWithin((1 + 3 * width) * y, 0, 1 + 3 * width);
  }

  /** `x` and `y` are whole numbers. */
  pixel(x: number, y: number, depth: number, colour: Colour, light = 1): void {
    const index = y * this.width + x;
    if (!(x >= 0 && x < this.width && depth >= this.#depths[index])) return;
    this.#depths[index] = depth;
    for (let k = 0; k < 3; k++) this.#rows[3 * index + y + 1 + k] = Math.min(255, ((colour >> (8 * k)) & 255) * light);
  }

  /** Lit from the upper left. One smaller than a pixel is still seen. */
  sphere([centreX, centreY, depth]: Spot, size: number, colour: Colour): void {
    const radius = Math.max(size, 0.75);
    const [top, bottom] = [Math.max(0, Math.ceil(centreY - radius)), Math.min(this.height - 1, centreY + radius)];
    const [left, right] = [Math.max(0, Math.ceil(centreX - radius)), Math.min(this.width - 1, centreX + radius)];
    for (let y = top; y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        if (depth + size < this.#depths[y * this.width + x]) continue;
        const across = (x - centreX) / radius;
        const down = (y - centreY) / radius;
        const out = Math.sqrt(1 - across * across - down * down);
        const light = radius < 2 ? 1 : 0.58 + 0.5 * (0.87 * out - 0.3 * across - 0.39 * down);
        this.pixel(x, y, depth + size * out, colour, light);
      }
    }
  }

  /** Two pixels wide. */
  line(from: Spot, to: Spot, colour: Colour): void {
    const steps = Math.ceil(Math.max(Math.abs(to[0] - from[0]), Math.abs(to[1] - from[1]), 1));
    const isSteep = Math.abs(to[1] - from[1]) > Math.abs(to[0] - from[0]);
    for (let step = 0; step <= steps; step++) {
      const x = Math.round(from[0] + ((to[0] - from[0]) * step) / steps);
      const y = Math.round(from[1] + ((to[1] - from[1]) * step) / steps);
      const depth = from[2] + ((to[2] - from[2]) * step) / steps + 0.5;
      this.pixel(x, y, depth, colour);
      this.pixel(isSteep ? x + 1 : x, isSteep ? y : y + 1, depth, colour);
    }
  }

  triangle(a: Spot, b: Spot, c: Spot, colour: Colour): void {
    const [u, v] = [b, c].map((corner) => corner.map((value, k) => value - a[k]));
    const area = u[0] * v[1] - u[1] * v[0];
    const light = 0.6 + (0.4 * Math.abs(area)) / Math.hypot(area, u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2]);
    for (let y = Math.ceil(Math.min(a[1], b[1], c[1])); y <= Math.max(a[1], b[1], c[1]); y++) {
      for (let x = Math.ceil(Math.min(a[0], b[0], c[0])); x <= Math.max(a[0], b[0], c[0]); x++) {
        const alongU = ((x - a[0]) * v[1] - (y - a[1]) * v[0]) / area;
        const alongV = ((y - a[1]) * u[0] - (x - a[0]) * u[1]) / area;
        if (alongU >= 0 && alongV >= 0 && alongU + alongV <= 1)
          this.pixel(x, y, a[2] + alongU * u[2] + alongV * v[2], colour, light);
      }
    }
  }

  toPng(): Uint8Array {
    const eightBitRgb = Uint8Array.of(8, 2, 0, 0, 0);
    return joinPieces([
      PNG_SIGNATURE,
      ...chunk('IHDR', bigEndian(this.width, this.height), eightBitRgb),
      ...chunk('IDAT', zlibSync(this.#rows, { level: 2 })),
      ...chunk('IEND'),
    ]);
  }
}
