// BioFVM's locally one-dimensional scheme (Ghaffarizadeh et al. 2016, doi:10.1093/bioinformatics/btv730). In n
// dimensions, along x, then y, then z, every grid line solves
//   (1 + decay dt / n) c_i - (D dt / dx^2) (c_i-1 - 2 c_i + c_i+1) = old c_i
// by the Thomas algorithm, with closed ends. Held voxels are overwritten before each sweep and after the last.
//
// The grid is folded in y, so that rows j and ny - 1 - j fill the two SIMD lanes. The sweeps along x and z then treat
// two lines at once, and that along y eliminates from both ends of a line towards the fold.

import { type Routine, type RoutineCall, routine, type Task, type Workspace } from '../../../engine.ts';
import type { Domain, Substrate } from '../read/microenvironment.ts';

/** The most lines that one call of a routine sweeps, and the fewest voxels that are worth giving to a thread. */
const [MOST_LINES, LEAST_SHARE] = [32, 32_768];
/** Planes a power of two apart would compete for the same cache sets. */
const PLANE_PADDING = 8;
const [WHOLE, PLANES, DEPTH] = [0, 1, 2];

/** Where voxels lie in a substrate's array: voxel (i, j, k) at 2 i + rows[j] + k plane. */
export interface Folding {
  readonly rows: Int32Array;
  readonly plane: number;
  readonly length: number;
}

export function foldingOf({ size: [nx, ny, nz] }: Domain): Folding {
  const half = Math.ceil(ny / 2);
  const plane = 2 * nx * half + PLANE_PADDING;
  const rows = Int32Array.from({ length: ny }, (_, j) => (j < half ? 2 * nx * j : 2 * nx * (ny - 1 - j) + 1));
  return { rows, plane, length: plane * nz };
}

/** The voxels that are held, in order of place, and their values. */
export interface Held {
  readonly places: readonly number[];
  readonly values: readonly number[];
}

/** What the cells of each occupied voxel do to it in one tick, as c = gain c + offset. `sums` adds up c before that. */
export interface Exchange {
  count: number;
  readonly places: Int32Array;
  readonly gain: Float64Array;
  readonly offset: Float64Array;
  readonly sums: Float64Array;
}

interface Data extends Exchange, Record<'nx' | 'ny' | 'nz' | 'plane' | 'widthX' | 'widthY' | 'widthZ', number> {
  stage: number;
  ticks: number;
  readonly isFlat: boolean;
  readonly c: Float64Array;
  /** For each axis in turn and each place along it, in both lanes: 1 / pivot, and coupling / pivot. */
  readonly factors: Float64Array;
  /** What the two halves of a line give to its middle: see `joinHalves`. */
  readonly same: number;
  readonly other: number;
  readonly heldAt: Int32Array;
  readonly heldValue: Float64Array;
  /** Where each plane's held voxels start. */
  readonly heldFrom: Int32Array;
}

interface Helpers extends Record<`${'down' | 'up'}${'X' | 'Y' | 'Z'}${'' | 'Rest'}`, RoutineCall> {
  hold: typeof hold;
  exchange: typeof exchange;
  sweep: typeof sweep;
  joinHalves: typeof joinHalves;
  solvePlanes: typeof solvePlanes;
  solveDepth: typeof solveDepth;
}

function hold(data: Data, from: number, to: number): void {
  const { c, heldAt, heldValue, heldFrom } = data;
  for (let k = heldFrom[from], end = heldFrom[to]; k < end; k++) c[heldAt[k]] = heldValue[k];
}

function exchange(data: Data): void {
  const { c, places, gain, offset, sums, count } = data;
  for (let k = 0; k < count; k++) {
    const level = c[places[k]];
    sums[k] += level;
    c[places[k]] = gain[k] * level + offset[k];
  }
}

/** Calls a routine on blocks of `width` lines, which are `gap` bytes apart, and `rest` on the lines left over. */
function sweep(
  block: RoutineCall,
  rest: RoutineCall,
  lines: number,
  width: number,
  gap: number,
  rounds: number,
  start: number,
  factors: number,
): void {
  if (rounds < 1) return;
  let line = 0;
  for (; line + width <= lines; line += width) block(rounds, start + line * gap, factors);
  if (line < lines) rest(rounds, start + line * gap, factors);
}

/** Solves for the row at the fold: two rows that meet there if ny is even, and otherwise one, kept in both lanes. */
function joinHalves(data: Data, start: number): void {
  const { c, nx, ny, same, other } = data;
  const before = ny > 1 ? 2 * nx : 0;
  for (let p = start, end = start + 2 * nx; p < end; p += 2) {
    const near = c[p];
    const far = c[p + 1];
    c[p] = same * near + other * (ny % 2 === 0 ? far : c[p - before] + c[p + 1 - before]);
    c[p + 1] = ny % 2 === 0 ? same * far + other * near : c[p];
  }
}

function solvePlanes(data: Data, from: number, to: number, h: Helpers): void {
  const { nx, plane, widthX, widthY } = data;
  const half = (data.ny + 1) >> 1;
  const row = 16 * nx;
  const alongX = data.factors.byteOffset;
  const alongY = alongX + 32 * nx;
  for (let k = from; k < to; k++) {
    const start = data.c.byteOffset + 8 * plane * k;
    h.hold(data, k, k + 1);
    h.sweep(h.downX, h.downXRest, half, widthX, row, nx - 1, start, alongX);
    h.sweep(h.upX, h.upXRest, half, widthX, row, nx, start + row - 16, alongY - 32);
    h.hold(data, k, k + 1);
    h.sweep(h.downY, h.downYRest, nx, widthY, 16, (data.ny >> 1) - 1, start, alongY);
    h.joinHalves(data, plane * k + 2 * nx * (half - 1));
    h.sweep(h.upY, h.upYRest, nx, widthY, 16, half - 1, start + row * (half - 2), alongY + 32 * (half - 2));
    h.hold(data, k, k + 1);
  }
}

function solveDepth(data: Data, from: number, to: number, h: Helpers): void {
  const { nz, widthZ } = data;
  const alongZ = data.factors.byteOffset + 32 * (data.nx + data.ny);
  for (let line = from; line < to; line += widthZ) {
    const start = data.c.byteOffset + 16 * line;
    const lines = Math.min(widthZ, to - line);
    h.sweep(h.downZ, h.downZRest, lines, widthZ, 16, nz - 1, start, alongZ);
    h.sweep(h.upZ, h.upZRest, lines, widthZ, 16, nz, start + 8 * data.plane * (nz - 1), alongZ + 32 * (nz - 1));
  }
}

/** Stage 0 takes whole ticks on one thread, and 1 and 2 are the parts of a tick that threads can share. */
function run(data: Data, from: number, to: number, _thread: number, h: Helpers): number {
  if (data.stage === 1) h.solvePlanes(data, from, to, h);
  if (data.stage === 2) h.solveDepth(data, from, to, h);
  for (let tick = 0; data.stage === 0 && tick < data.ticks; tick++) {
    h.solvePlanes(data, 0, data.nz, h);
    if (!data.isFlat) {
      h.solveDepth(data, 0, data.nx * ((data.ny + 1) >> 1), h);
      h.hold(data, 0, data.nz);
    }
    h.exchange(data);
  }
  return -1;
}

const FUNCTIONS = { hold, exchange, sweep, joinHalves, solvePlanes, solveDepth };

/** Elimination and back substitution for `width` lines that are `gap` elements apart, and whose voxels are `step` apart. */
function lineRoutines(suffix: string, width: number, gap: number, step: number): Record<string, Routine> {
  const starts = Array.from({ length: width }, (_, line) => line * gap);
  const down = routine({ name: `down${suffix}`, precision: 'f64', steps: [step, 4] }, (math, c, factors) => {
    const ratio = factors.load(2);
    for (const at of starts) c.add(at + step, math.mul(ratio, c.load(at)));
  });
  const up = routine({ name: `up${suffix}`, precision: 'f64', steps: [-step, -4] }, (math, c, factors) => {
    const [inverse, ratio] = [factors.load(0), factors.load(2)];
    for (const at of starts) c.store(at, math.add(math.mul(inverse, c.load(at)), math.mul(ratio, c.load(at + step))));
  });
  return { [`down${suffix}`]: down, [`up${suffix}`]: up };
}

function pivotsOf(count: number, kept: number, coupling: number): number[] {
  const pivots: number[] = [];
  for (let i = 0; i < count; i++) {
    const neighbours = Number(i > 0) + Number(i < count - 1);
    pivots.push(kept + neighbours * coupling - (i > 0 ? (coupling * coupling) / pivots[i - 1] : 0));
  }
  return pivots;
}

/** Advances one substrate's array by whole ticks, each of which ends with the cells' exchange. */
export type Stepper = (ticks: number) => Promise<void> | void;

export class SplitSolver {
  readonly #task: Task<Data>;
  readonly #widths: number[];

  constructor(
    private readonly workspace: Workspace,
    private readonly domain: Domain,
    private readonly dt: number,
  ) {
    const [[nx, ny], { plane }] = [domain.size, foldingOf(domain)];
    const lines = [Math.ceil(ny / 2), nx, nx * Math.ceil(ny / 2)];
    const strides = [
      [2 * nx, 2],
      [2, 2 * nx],
      [2, plane],
    ];
    this.#widths = lines.map((count) => Math.ceil(count / Math.ceil(count / MOST_LINES)));
    const routines = strides
      .slice(0, domain.dimensions)
      .flatMap(([gap, step], axis) => [
        lineRoutines('XYZ'[axis], this.#widths[axis], gap, step),
        lineRoutines(`${'XYZ'[axis]}Rest`, lines[axis] % this.#widths[axis], gap, step),
      ]);
    this.#task = workspace.task<Data>({ run, ...FUNCTIONS }, Object.assign({}, ...routines));
  }

  /** `c` must reach one plane beyond the grid, which the last place of a line reads with a factor of 0. */
  stepper({ diffusion, decay }: Substrate, c: Float64Array, held: Held, cells: Exchange): Stepper {
    const { workspace, domain, dt } = this;
    const [[nx, ny, nz], [widthX, widthY, widthZ], { plane }] = [domain.size, this.#widths, foldingOf(domain)];
    const [kept, coupling] = [
      1 + (decay * dt) / domain.dimensions,
      (diffusion * dt) / (domain.spacing[0] * domain.spacing[0]),
    ];
    const pivots = domain.size.map((count) => pivotsOf(count, kept, coupling));
    const shared = <T extends Int32Array | Float64Array>(
      type: Parameters<typeof workspace.allocate<T>>[0],
      values: readonly number[],
    ): T => {
      const array = workspace.allocate(type, values.length);
      array.set(values);
      return array;
    };
    const factors = pivots.flatMap((line) =>
      line.flatMap((pivot, i) =>
        [1, 1, coupling, coupling].map((top, k) => (k > 1 && i === line.length - 1 ? 0 : top / pivot)),
      ),
    );
    const last = pivots[1][(ny >> 1) - 1] ?? Infinity;
    const middle = ny === 1 ? kept : kept + 2 * coupling - (2 * coupling * coupling) / last;
    const determinant = (last - coupling) * (last + coupling);
    const [same, other] =
      ny % 2 === 0 ? [last / determinant, coupling / determinant] : [1 / middle, coupling / last / middle];
    const heldFrom = new Array<number>(nz + 1).fill(0);
    for (const place of held.places) heldFrom[Math.floor(place / plane) + 1]++;
    for (let k = 0; k < nz; k++) heldFrom[k + 1] += heldFrom[k];
    const data: Data = {
      ...{
        ...cells,
        stage: WHOLE,
        ticks: 0,
        isFlat: domain.dimensions === 2,
        nx,
        ny,
        nz,
        plane,
        widthX,
        widthY,
        widthZ,
        c,
        same,
        other,
      },
      ...{ factors: shared(Float64Array, factors), heldValue: shared(Float64Array, held.values) },
      ...{ heldAt: shared(Int32Array, held.places), heldFrom: shared(Int32Array, heldFrom) },
    };
    const isShared = !data.isFlat && nx * ny * nz >= 4 * LEAST_SHARE;
    const share = (stage: number, total: number, chunk: number): number =>
      this.#task(Object.assign(data, { stage }), total, chunk);
    return (ticks) => {
      data.ticks = ticks;
      data.count = cells.count;
      if (!isShared) this.#task(data, 1, 1);
      for (let tick = 0; isShared && tick < ticks; tick++) {
        share(PLANES, nz, Math.ceil(LEAST_SHARE / (nx * ny)));
        share(DEPTH, nx * Math.ceil(ny / 2), widthZ * Math.ceil(LEAST_SHARE / (2 * nz * widthZ)));
        hold(data, 0, nz);
        exchange(data);
      }
    };
  }
}
