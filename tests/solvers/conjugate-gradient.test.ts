import fc from 'fast-check';
import { expect, test } from 'vitest';
import { conjugateGradient } from '../../src/solvers/conjugate-gradient.ts';

const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const diagonal = (values) => values.map((value, i) => values.map((_, j) => (i === j ? value : 0)));

function dense(matrix, b, inverse = b.map(() => 1)) {
  const v = { x: b.map(() => 0), r: b, z: [], p: b.map(() => 0), q: [] };
  const system = {
    start: () => Math.hypot(...v.r),
    async precondition() {
      v.z = v.r.map((value, i) => value * inverse[i]);
      return dot(v.r, v.z);
    },
    turn(beta) {
      v.p = v.z.map((value, i) => value + beta * v.p[i]);
    },
    multiply() {
      v.q = matrix.map((row) => dot(row, v.p));
      return dot(v.p, v.q);
    },
    advance(alpha) {
      v.x = v.x.map((value, i) => value + alpha * v.p[i]);
      v.r = v.r.map((value, i) => value - alpha * v.q[i]);
      return Math.hypot(...v.r);
    },
  };
  return { v, solve: (maxIterations = 50) => conjugateGradient(system, { relative: 1e-12, maxIterations }) };
}

test('solves any positive definite system', async () => {
  const vector = fc.array(fc.integer({ min: -5, max: 5 }), { minLength: 5, maxLength: 5 });
  const property = fc.asyncProperty(fc.array(vector, { minLength: 5, maxLength: 5 }), vector, async (rows, x) => {
    const matrix = rows.map((a, i) => rows.map((b, j) => dot(a, b) + (i === j ? 1 : 0)));
    const { v, solve } = dense(
      matrix,
      matrix.map((row) => dot(row, x)),
    );
    expect((await solve()).status).toBe('converged');
    for (const [i, value] of x.entries()) expect(v.x[i]).toBeCloseTo(value, 7);
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test('takes an iteration for each distinct eigenvalue, and one with an exact preconditioner', async () => {
  const [matrix, b] = [diagonal([1, 2, 2, 4]), [1, 1, 1, 1]];
  expect((await dense(matrix, b).solve()).iterations).toBe(3);
  expect((await dense(matrix, b, [1, 0.5, 0.5, 0.25]).solve()).iterations).toBe(1);
});

test('says why it failed', async () => {
  const limited = await dense(diagonal([1, 2, 4]), [1, 1, 1]).solve(2);
  expect(limited.problem).toMatch(/reached its limit after 2 iterations, with a residual of 0\.\d+ \(at first 1\.73/);
  expect((await dense(diagonal([1, -2]), [1, 1]).solve()).status).toBe('negative-curvature');
  expect((await dense(diagonal([1, 2]), [1, 1], [-1, -1]).solve()).status).toBe('indefinite-preconditioner');
  expect((await dense(diagonal([1, Number.NaN]), [1, 1]).solve()).status).toBe('not-finite');
});
