// Stiff ordinary differential equations y' = f(t, y), by the Rosenbrock method Rodas3: third order, L-stable, with an
// embedded second-order estimate of the error (Sandu et al. 1997, doi:10.1016/S1352-2310(97)83212-8).
// Each of its four stages solves (2 I / h - J) k_i = f(t + alpha_i h, y + sum a_ij k_j) + sum c_ij k_j / h + gamma_i h df/dt.
// J is found by finite differences. These are kernel helpers, so every entity takes steps of its own.

import { InputError } from '../core/errors.ts';
import type { Precision } from '../core/heap.ts';

/** For a kernel's `params`. */
export interface StiffSolver {
  readonly tolerance: number;
  /** For each variable, the size below which its error is held to tolerance x that size, or -1 for a millionth of the largest. */
  readonly negligible: readonly number[];
  readonly maxStep: number;
  readonly zeros: readonly number[];
  readonly matrix: readonly number[];
  /** The square root of the precision, and the least step as a share of the interval. */
  readonly nudge: number;
  readonly leastStep: number;
  readonly integrate: typeof integrate;
}

/** The factorisation is unrolled, and must fit in a kernel. */
const MOST_VARIABLES = 16;

/**
 * Advances `y` from `start` over `length`, trying `first` as the step. Gives the step to try next time, or -1 if the
 * solution has blown up or needs more than 100,000 steps.
 */
function integrate(
  solver: StiffSolver,
  y: number[],
  slopes: (y: number[], time: number) => number[],
  start: number,
  length: number,
  first: number,
): number {
  const n = solver.zeros.length;
  const least = solver.leastStep * length;
  let wanted = first > 0 ? first : length;
  let done = 0;
  let steps = 0;
  while (done < length && steps <= 100000) {
    const h = Math.min(Math.max(wanted, least), solver.maxStep, length - done);
    const time = start + done;
    const f = slopes(y, time);
    let largest = 0;
    for (let i = 0; i < n; i++) largest = Math.max(largest, Math.abs(y[i]));
    const floorOf = (i: number, top: number): number => (solver.negligible[i] < 0 ? 1e-6 * top : solver.negligible[i]);

    const lu = [...solver.matrix];
    for (let j = 0; j < n; j++) {
      const reach = largest > 0 ? Math.min(Math.abs(h * f[j]), largest) : Math.abs(h * f[j]);
      const moved = [...y];
      moved[j] += solver.nudge * Math.max(Math.abs(y[j]), floorOf(j, largest), reach);
      const perShift = moved[j] > y[j] ? 1 / (moved[j] - y[j]) : 0;
      const there = slopes(moved, time);
      for (let i = 0; i < n; i++) lu[n * i + j] = (i === j ? 2 / h : 0) - (there[i] - f[i]) * perShift;
    }
    // There is no pivoting: a small pivot gives a large error, and a shorter step makes the diagonal dominant.
    for (let k = 0; k < n; k++) {
      lu[n * k + k] = 1 / lu[n * k + k];
      for (let i = k + 1; i < n; i++) {
        lu[n * i + k] *= lu[n * k + k];
        for (let j = k + 1; j < n; j++) lu[n * i + j] -= lu[n * i + k] * lu[n * k + j];
      }
    }
    const each = (value: (i: number) => number): number[] => {
      const values = [...solver.zeros];
      for (let i = 0; i < n; i++) values[i] = value(i);
      return values;
    };
    const solve = (side: (i: number) => number): number[] => {
      const x = each(side);
      for (let i = 1; i < n; i++) for (let j = 0; j < i; j++) x[i] -= lu[n * i + j] * x[j];
      for (let i = n - 1; i >= 0; i--) {
        for (let j = i + 1; j < n; j++) x[i] -= lu[n * i + j] * x[j];
        x[i] *= lu[n * i + i];
      }
      return x;
    };

    const soon = time + Math.min(h, solver.nudge * Math.max(h, Math.abs(time)));
    const later = slopes(y, soon);
    const [perStep, overSoon] = [1 / h, soon > time ? h / (soon - time) : 0];
    const k1 = solve((i) => f[i] + 0.5 * overSoon * (later[i] - f[i]));
    const k2 = solve((i) => f[i] + 4 * perStep * k1[i] + 1.5 * overSoon * (later[i] - f[i]));
    const f3 = slopes(
      each((i) => y[i] + 2 * k1[i]),
      time + h,
    );
    const k3 = solve((i) => f3[i] + perStep * (k1[i] - k2[i]));
    const lower = each((i) => y[i] + 2 * k1[i] + k3[i]);
    const f4 = slopes(lower, time + h);
    const k4 = solve((i) => f4[i] + perStep * (k1[i] - k2[i] - (8 / 3) * k3[i]));

    let [error, total] = [0, 0];
    for (let i = 0; i < n; i++) {
      const next = Math.abs(lower[i] + k4[i]);
      total += next;
      const allowed = solver.tolerance * Math.max(Math.abs(y[i]), next, floorOf(i, largest));
      if (Math.abs(k4[i]) > error * allowed) error = Math.abs(k4[i]) / allowed;
    }
    // A negative determinant means that a mode grows faster than 2 / h. The scheme would damp it, or step over a pole.
    let [isNegative, isExcited] = [false, false];
    for (let i = 0; i < n; i++) {
      if (lu[n * i + i] < 0) [isNegative, isExcited] = [!isNegative, isExcited || k1[i] !== 0];
    }
    const isSound = total < 1e30 && !(isNegative && isExcited);
    // The least step is always taken. It carries a variable that starts from 0 across a jump in its slope.
    const isTaken = isSound && (error <= 1 || h <= least);
    if (isTaken) {
      for (let i = 0; i < n; i++) y[i] = lower[i] + k4[i];
      done = h < length - done ? done + h : length;
    }
    const scaled = h * (isSound ? Math.min(Math.max(0.9 / Math.cbrt(error + 1e-9), 0.1), 6) : 0.1);
    // A step that the end of the interval cut short says little about the next.
    wanted = isTaken && scaled > h ? Math.max(scaled, Math.min(wanted, length)) : scaled;
    steps = isSound || h > least ? steps + 1 : 100001;
  }
  return done < length ? -1 : wanted;
}

/** `negligible` has an entry for each variable, which may be undefined. */
export function stiffSolver(
  owner: string,
  precision: Precision,
  {
    tolerance,
    negligible,
    maxStep = 1e30,
  }: { tolerance: number; negligible: readonly (number | undefined)[]; maxStep?: number },
): StiffSolver {
  const count = negligible.length;
  if (count > MOST_VARIABLES) {
    throw new InputError(
      `${owner} has ${count} variables, and error control serves at most ${MOST_VARIABLES}. Split it into parts that ` +
        'change each other slowly.',
    );
  }
  if (precision === 'f32' && tolerance < 1e-5)
    throw new InputError(`The tolerance of ${owner} is beyond f32. Make it 1e-5 or more, or use precision f64.`);
  const [nudge, leastStep] = precision === 'f32' ? [5e-4, 1e-6] : [2e-8, 1e-13];
  const [zeros, matrix] = [count, count * count].map((length) => Array<number>(length).fill(0));
  return {
    tolerance,
    negligible: negligible.map((size) => size ?? -1),
    maxStep,
    zeros,
    matrix,
    nudge,
    leastStep,
    integrate,
  };
}
