// The outlines of the cells in a label image. Boundaries are traced along the pixels' sides, and each stretch between
// two junctions is simplified alike for both of its cells, by the algorithm of Douglas and Peucker.

import { InputError } from '../../../src/engine.ts';
import { areaOf, moved, norm, type Place, turn } from './polygon.ts';

/** One whole number for each pixel, with x running fastest. 0 is outside, and each other value is one cell. */
export interface Labels {
  readonly size: readonly number[];
  /** The size of a pixel; by default 1. */
  readonly voxelSize?: readonly number[];
  readonly values: ArrayLike<number>;
}

// biome-ignore format: anticlockwise
const STEPS = [[1, 0], [0, 1], [-1, 0], [0, -1]];
// biome-ignore format: the pixel on the left of each step from a corner. That on its right is the one before.
const LEFT_PIXELS = [[0, 0], [-1, 0], [-1, -1], [0, -1]];
// biome-ignore format: the lines along which a gap is measured
const LINES = [[1, 0], [0, 1], [1, 1], [1, -1]];
/** Pieces apart from a label's largest may hold this share of its pixels. They count as outside. */
const SPECKS = 0.1;
const MOST_PIXELS = 2 ** 25;

export class LabelOutlines {
  /** In rising order. */
  readonly labels: number[];
  /** How many pixels were apart from the rest of their label. */
  specks = 0;
  readonly #width: number;
  readonly #height: number;
  readonly #pixels: Int32Array;
  /** By label: the corners of pixels along its outline, and those of them at which its stretches begin. */
  readonly #traces: { corners: Place[]; junctions: number[] }[];

  /** Strips of 0 between cells, up to `gap` pixels wide, are shared out among them. */
  constructor({ size, values }: Labels, gap: number) {
    const [width, height, depth = 1] = size ?? [];
    if (depth !== 1)
      throw new InputError(`A sheet needs a 2D label image, and this has ${depth} planes. Crop it to one.`);
    if (![width, height].every(Number.isInteger) || !(width > 0) || values?.length !== width * height)
      throw new InputError(`A label image of size [${size}] needs one value a pixel; it has ${values?.length}.`);
    if (values.length > MOST_PIXELS)
      throw new InputError(`A label image may have ${MOST_PIXELS} pixels. Crop or bin it.`);
    [this.#width, this.#height] = [width, height];
    this.#pixels = Int32Array.from(values, (value, k) => {
      if ((value | 0) === value && value >= 0) return value;
      throw new InputError(
        `Pixel (${k % width}, ${Math.floor(k / width)}) is ${value}. Labels are whole numbers from 0: segment the image first.`,
      );
    });
    this.#dropSpecks();
    for (let round = 0; round < gap; round++) this.#closeGaps(gap);
    const firsts = new Map<number, number>();
    for (const [k, label] of this.#pixels.entries()) if (label > 0 && !firsts.has(label)) firsts.set(label, k);
    if (firsts.size === 0) throw new InputError('The label image has no cell: all of its pixels are 0.');
    this.labels = [...firsts.keys()].sort((a, b) => a - b);
    this.#traces = this.labels.map((label) => this.#trace(label, firsts.get(label) as number));
  }

  /** The root of the median area, in pixels. */
  get typicalWidth(): number {
    return Math.sqrt(this.#traces.map(({ corners }) => areaOf(corners)).sort((a, b) => a - b)[this.labels.length >> 1]);
  }

  /** In pixels. Each stretch stays within the lesser `tolerance` of its two ends. */
  polygons(tolerance: (corner: Place) => number): Place[][] {
    return this.#traces.map(({ corners, junctions }) =>
      junctions.flatMap((from, k) => {
        const to = junctions[k + 1] ?? junctions[0] + corners.length;
        const chain = Array.from({ length: to - from + 1 }, (_, step) => corners[(from + step) % corners.length]);
        return simplified(chain, Math.min(tolerance(chain[0]), tolerance(chain[to - from]))).slice(0, -1);
      }),
    );
  }

  /** The corners at which the stretches of the k-th label begin. */
  junctionsOf(k: number): Place[] {
    const { corners, junctions } = this.#traces[k];
    return junctions.map((at) => corners[at]);
  }

  #at(x: number, y: number): number {
    return x >= 0 && y >= 0 && x < this.#width && y < this.#height ? this.#pixels[x + y * this.#width] : 0;
  }

  #dropSpecks(): void {
    const [pixels, width, isSeen] = [this.#pixels, this.#width, new Uint8Array(this.#pixels.length)];
    const pieces = new Map<number, number[][]>();
    pixels.forEach((label, first) => {
      if (label === 0 || isSeen[first]) return;
      const piece = [first];
      isSeen[first] = 1;
      for (const pixel of piece) {
        for (const { 0: dx, 1: dy } of STEPS) {
          const next = pixel + dx + dy * width;
          if (this.#at((pixel % width) + dx, Math.floor(pixel / width) + dy) !== label || isSeen[next]) continue;
          isSeen[next] = 1;
          piece.push(next);
        }
      }
      if (!pieces.get(label)?.push(piece)) pieces.set(label, [piece]);
    });
    for (const [label, all] of pieces) {
      const [largest, ...others] = all.sort((a, b) => b.length - a.length);
      const apart = others.flat();
      if (apart.length > SPECKS * largest.length)
        throw new InputError(
          `Label ${label} is in ${all.length} separate pieces. Give each cell a label of its own, as connected components do.`,
        );
      for (const pixel of apart) pixels[pixel] = 0;
      this.specks += apart.length;
    }
  }

  /** A pixel of 0 joins a cell beside it if, along some line, it is in a run of at most `gap` between two cells. */
  #closeGaps(gap: number): void {
    const [pixels, width] = [this.#pixels, this.#width];
    const claims: [number, number][] = [];
    pixels.forEach((label, pixel) => {
      if (label > 0) return;
      const [x, y] = [pixel % width, Math.floor(pixel / width)];
      const beside = this.#at(x - 1, y) || this.#at(x, y - 1) || this.#at(x + 1, y) || this.#at(x, y + 1);
      const run = (dx: number, dy: number): number => {
        let steps = 1;
        while (steps <= gap && this.#at(x + steps * dx, y + steps * dy) === 0) steps++;
        return steps;
      };
      if (beside && LINES.some(([dx, dy]) => run(dx, dy) + run(-dx, -dy) <= gap + 1)) claims.push([pixel, beside]);
    });
    for (const [pixel, label] of claims) pixels[pixel] = label;
  }

  /** Walks anticlockwise round the outside of a label, from the lower left corner of its first pixel. */
  #trace(label: number, first: number): { corners: Place[]; junctions: number[] } {
    const [startX, startY] = [first % this.#width, Math.floor(first / this.#width)];
    const [corners, junctions]: [Place[], number[]] = [[], []];
    let [x, y, heading] = [startX, startY, 0];
    do {
      const around = LEFT_PIXELS.map(([dx, dy]) => this.#at(x + dx, y + dy));
      if (around.filter((value, k) => value !== around.at(k - 1)).length > 2) junctions.push(corners.length);
      const quarters = around[heading] !== label ? 1 : around.at(heading - 1) === label ? 3 : 0;
      if (corners.push([x, y]) > 1) heading = (heading + quarters) % 4;
      [x, y] = [x + STEPS[heading][0], y + STEPS[heading][1]];
    } while (x !== startX || y !== startY);
    return { corners, junctions: junctions.length > 0 ? junctions : [0] };
  }
}

/** The same corners whichever way the chain runs, so that both of its cells agree. */
function simplified(chain: readonly Place[], tolerance: number): Place[] {
  const [first, last] = [chain[0], chain[chain.length - 1]];
  const length = norm(moved(last, first, -1));
  let [far, furthest] = [0, tolerance];
  for (let k = 1; k < chain.length - 1; k++) {
    const distance = length > 0 ? Math.abs(turn(first, last, chain[k])) / length : norm(moved(chain[k], first, -1));
    const winsTie =
      far > 0 && distance === furthest && (chain[k][0] - chain[far][0] || chain[k][1] - chain[far][1]) < 0;
    if (distance > furthest || winsTie) [far, furthest] = [k, distance];
  }
  if (far === 0) return [first, last];
  return [...simplified(chain.slice(0, far + 1), tolerance).slice(0, -1), ...simplified(chain.slice(far), tolerance)];
}
