// Preconditioned conjugate gradients for A x = b, with A symmetric and positive definite. Each iteration moves x along
// p = M^-1 r + beta p, which is conjugate to all earlier directions, by alpha = (r . M^-1 r) / (p . A p).

import { brief, checkKeys, checkNumber } from '../core/errors.ts';

type Eventually<T> = T | Promise<T>;

/**
 * A symmetric system A x = b, as the operations that the solver needs. The caller keeps the vectors, in columns or in
 * arrays: the solution x, the residual r, the preconditioned residual z, the direction p and its image q.
 */
export interface LinearSystem {
  /** r = b - A x, for the first guess x. Gives the norm of r. */
  start(): Eventually<number>;
  /** z = M^-1 r, for a symmetric positive definite M. Gives r . z. */
  precondition(): Eventually<number>;
  /** p = z + beta p. At first beta is 0, and p may hold anything. */
  turn(beta: number): Eventually<void>;
  /** q = A p. Gives p . q. */
  multiply(): Eventually<number>;
  /** x += alpha p and r -= alpha q. Gives the norm of r. */
  advance(alpha: number): Eventually<number>;
}

export interface SolveOptions {
  /** The solve ends when the norm of the residual is at most the greater of `absolute` and `relative` times its first. */
  absolute?: number;
  relative?: number;
  maxIterations: number;
}

export interface SolveOutcome {
  readonly status: 'converged' | 'iteration-limit' | 'negative-curvature' | 'indefinite-preconditioner' | 'not-finite';
  readonly iterations: number;
  readonly firstResidual: number;
  readonly residual: number;
  /** What went wrong, as a clause for an error message. Empty if the solve converged. */
  readonly problem: string;
}

const PROBLEMS = {
  'iteration-limit': 'reached its limit',
  'negative-curvature': 'found that the matrix is not positive definite',
  'indefinite-preconditioner': 'found that the preconditioner is not positive definite',
  'not-finite': 'met a value that is not finite',
};

/** Preconditioned conjugate gradients. A failure is reported, not thrown, and leaves x at the last sound iterate. */
export async function conjugateGradient(system: LinearSystem, options: SolveOptions): Promise<SolveOutcome> {
  checkKeys('option of conjugateGradient', options, ['absolute', 'relative', 'maxIterations']);
  const maxIterations = checkNumber('maxIterations', options.maxIterations, { integer: true, min: 0 });
  const firstResidual = await system.start();
  const target = Math.max(options.absolute ?? 0, (options.relative ?? 0) * firstResidual);
  let [iterations, residual, lastProduct] = [0, firstResidual, Infinity];

  function outcome(status: SolveOutcome['status']): SolveOutcome {
    const problem =
      status === 'converged'
        ? ''
        : `the conjugate-gradient solver ${PROBLEMS[status]} after ${iterations} iterations, ` +
          `with a residual of ${brief(residual, 3)} (at first ${brief(firstResidual, 3)}; wanted ${brief(target, 3)})`;
    return { status, iterations, firstResidual, residual, problem };
  }

  for (; ; iterations++) {
    if (!Number.isFinite(residual)) return outcome('not-finite');
    if (residual <= target) return outcome('converged');
    if (iterations === maxIterations) return outcome('iteration-limit');
    const product = await system.precondition();
    if (!Number.isFinite(product)) return outcome('not-finite');
    if (product <= 0) return outcome('indefinite-preconditioner');
    await system.turn(product / lastProduct);
    const curvature = await system.multiply();
    if (!Number.isFinite(curvature)) return outcome('not-finite');
    if (curvature <= 0) return outcome('negative-curvature');
    residual = await system.advance(product / curvature);
    lastProduct = product;
  }
}
