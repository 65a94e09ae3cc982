// A derivative-free search in the unit cube, in the manner of implicit filtering. Each round tries a stencil around
// the best point, fits a model to it, and tries the model's best points. The stencil starts wide, so that noise and
// steps in the outputs are passed over, and shrinks as the search settles. The points of a batch are independent.

import { latinHypercube } from './sampling.ts';
import { studyStream } from './seeds.ts';

export type Point = readonly number[];

/** What a point gave: residuals, or one value to minimise followed by constraints, each met at 0 or less. */
export type Outputs = readonly number[];

export interface Problem {
  readonly kind: 'least-squares' | 'minimum';
  readonly dimensions: number;
  readonly seed: number;
  /** The search has settled when its stencil is narrower than this. */
  readonly tolerance: number;
  /** No round starts after this many points. */
  readonly maxPoints: number;
  /** Gives null for a point that has no outputs. */
  evaluate(points: readonly Point[]): Promise<(Outputs | null)[]>;
}

export interface Trial {
  readonly point: Point;
  readonly outputs: Outputs | null;
  /** Less is better, and `violation` counts before `cost`. */
  readonly violation: number;
  readonly cost: number;
}

/** For each axis, the first and second derivatives of each output. */
type Model = { slopes: number[]; curvatures: number[] }[];

const WIDEST = 0.25;
const FIRST_SAMPLES_PER_DIMENSION = 4;
const MODEL_SAMPLES = 2000;

const dot = (a: Outputs, b: Outputs): number => a.reduce((sum, value, k) => sum + value * b[k], 0);
const inCube = (value: number): number => Math.min(1, Math.max(0, value));
const distance = (a: Point, b: Point): number => Math.max(...a.map((value, k) => Math.abs(value - b[k])));

function judge(kind: Problem['kind'], point: Point, outputs: Outputs | null): Trial {
  if (!outputs) return { point, outputs, violation: Infinity, cost: Infinity };
  if (kind === 'least-squares') return { point, outputs, violation: 0, cost: dot(outputs, outputs) };
  const violation = outputs.slice(1).reduce((sum, excess) => sum + Math.max(0, excess), 0);
  return { point, outputs, violation, cost: outputs[0] };
}

/** The first of equals. */
function bestOf(trials: readonly Trial[]): Trial {
  return trials.reduce((a, b) =>
    b.violation < a.violation || (b.violation === a.violation && b.cost < a.cost) ? b : a,
  );
}

/** Two points along each axis: one on each side, or both on one side at a face of the cube. */
function stencilAround(centre: Point, width: number): Point[] {
  return centre.flatMap((value, axis) => {
    const offsets = value === 0 ? [width, 2 * width] : value === 1 ? [-width, -2 * width] : [-width, width];
    return offsets.map((offset) => centre.with(axis, inCube(value + offset)));
  });
}

/** A parabola along each axis, or a line where only one of its points has outputs. */
function modelFrom(centre: Trial, stencil: readonly Trial[]): Model {
  const here = centre.outputs as Outputs;
  return centre.point.map((value, axis) => {
    const sides = stencil.slice(2 * axis, 2 * axis + 2).flatMap(({ point, outputs }) => {
      const offset = point[axis] - value;
      return outputs ? [{ offset, chords: outputs.map((output, k) => (output - here[k]) / offset) }] : [];
    });
    const [a = { offset: 0, chords: here.map(() => 0) }, b] = sides;
    const curvatures = here.map((_, k) => (b ? (2 * (b.chords[k] - a.chords[k])) / (b.offset - a.offset) : 0));
    return { slopes: a.chords.map((chord, k) => chord - (curvatures[k] * a.offset) / 2), curvatures };
  });
}

/** Gaussian elimination, which needs no pivoting since the matrix is positive definite. The last column is the right side. */
function solve(rows: number[][]): number[] {
  for (const [k, pivot] of rows.entries()) {
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[k] / pivot[k];
      for (let column = k; column < row.length; column++) row[column] -= factor * pivot[column];
    }
  }
  return rows.map((row, k) => row[rows.length] / row[k]);
}

/** The Levenberg-Marquardt step with the least damping that stays within `reach`. */
function leastSquaresPoint(centre: Trial, model: Model, reach: number): Point {
  const downhill = model.map(({ slopes }) => -dot(slopes, centre.outputs as Outputs));
  // An axis that pushes against a face of the cube is held there.
  const free = [...model.keys()].filter(
    (axis) => downhill[axis] !== 0 && centre.point[axis] !== Number(downhill[axis] > 0),
  );
  const normal = free.map((i) => free.map((j) => dot(model[i].slopes, model[j].slopes)));
  for (let damping = 1e-12 * Math.max(Number.MIN_VALUE, ...normal.flat()); damping < Infinity; damping *= 2) {
    const step = solve(normal.map((row, k) => [...row.with(k, row[k] + damping), downhill[free[k]]]));
    if (step.every((change) => Math.abs(change) <= reach))
      return centre.point.map((value, axis) => inCube(value + (step[free.indexOf(axis)] ?? 0)));
  }
  return centre.point;
}

/** For each pair of axes, a point that is off the centre along both. */
function cornersOf(centre: Point, stencil: readonly Point[]): Point[] {
  return centre.flatMap((_, i) => centre.slice(0, i).map((_, j) => stencil[2 * i].with(j, stencil[2 * j][j])));
}

/** The outputs by the parabolas along the axes, with a product term that makes each corner exact. */
function predict(centre: Trial, model: Model, corners: readonly Trial[], point: Point): number[] {
  const offsets = point.map((value, axis) => value - centre.point[axis]);
  const outputs = (centre.outputs as Outputs).map((output, k) =>
    model.reduce(
      (sum, { slopes, curvatures }, i) => sum + offsets[i] * (slopes[k] + (curvatures[k] * offsets[i]) / 2),
      output,
    ),
  );
  for (const corner of corners) {
    const share = corner.point.reduce(
      (product, value, i) => (value === centre.point[i] ? product : (product * offsets[i]) / (value - centre.point[i])),
      1,
    );
    const separable = predict(centre, model, [], corner.point);
    for (const [k, output] of corner.outputs?.entries() ?? []) outputs[k] += share * (output - separable[k]);
  }
  return outputs;
}

/** The model's best point within `reach`, by a random search that closes in. */
function minimumPoint(
  centre: Trial,
  model: Model,
  corners: readonly Trial[],
  reach: number,
  random: () => number,
): Point {
  let best = centre;
  for (let sample = 0; sample < MODEL_SAMPLES; sample++) {
    const spread = reach * 100 ** (-sample / MODEL_SAMPLES);
    const point = best.point.map((value) => inCube(value + spread * (2 * random() - 1)));
    if (distance(point, centre.point) > reach) continue;
    best = bestOf([best, judge('minimum', point, predict(centre, model, corners, point))]);
  }
  return best.point;
}

/**
 * The variance of each coordinate of a least-squares answer, for residuals of unit variance: the diagonal of
 * (J'J)^-1, with J from a stencil of this width. It is infinite along an axis that the outputs do not determine.
 */
export async function variancesAt(best: Trial, width: number, evaluate: Problem['evaluate']): Promise<number[]> {
  const points = stencilAround(best.point, width);
  const stencil = (await evaluate(points)).map((outputs, k) => judge('least-squares', points[k], outputs));
  const model = modelFrom(best, stencil);
  const normal = model.map((a) => model.map((b) => dot(a.slopes, b.slopes)));
  const ridge = 1e-14 * Math.max(...normal.flat());
  return model.map((_, axis) => {
    const variance = solve(normal.map((row, k) => [...row.with(k, row[k] + ridge), Number(k === axis)]))[axis];
    return variance > 0 && variance * ridge < 1e-3 ? variance : Infinity;
  });
}

export async function optimise(problem: Problem): Promise<{ best: Trial; settled: boolean }> {
  const { kind, dimensions, seed, tolerance, maxPoints } = problem;
  const random = studyStream(seed, 'optimiser');
  const known = new Map<string, Trial>();
  async function attempt(points: readonly Point[]): Promise<Trial[]> {
    const fresh = [...new Map(points.map((point) => [`${point}`, point])).values()].filter(
      (point) => !known.has(`${point}`),
    );
    const found = await problem.evaluate(fresh);
    for (const [k, point] of fresh.entries()) known.set(`${point}`, judge(kind, point, found[k]));
    return points.map((point) => known.get(`${point}`) as Trial);
  }

  const ranges = Object.fromEntries(Array.from({ length: dimensions }, (_, axis) => [axis, { from: 0, to: 1 }]));
  const spread = latinHypercube({ samples: FIRST_SAMPLES_PER_DIMENSION * dimensions, ranges }, {}, seed);
  let best = bestOf(await attempt(spread.map((point) => Object.values(point) as number[])));
  let width = WIDEST;
  while (best.outputs && width >= tolerance && known.size < maxPoints) {
    const centre = best;
    const onAxes = stencilAround(centre.point, width);
    const stencil = await attempt(kind === 'minimum' ? [...onAxes, ...cornersOf(centre.point, onAxes)] : onAxes);
    const model = modelFrom(centre, stencil);
    const steps =
      kind === 'least-squares'
        ? [16, 4, 1].map((reach) => leastSquaresPoint(centre, model, reach * width))
        : [4, 1].map((reach) => minimumPoint(centre, model, stencil.slice(onAxes.length), reach * width, random));
    best = bestOf([centre, ...stencil, ...(await attempt(steps))]);
    const least = width / (kind === 'least-squares' ? 4 : 2);
    width = Math.min(Math.max(distance(best.point, centre.point), least), 2 * width, WIDEST);
  }
  return { best, settled: width < tolerance };
}
