import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ScalarMultigrid } from '../../src/solvers/multigrid.ts';
import { simulation } from '../support/simulation.ts';

/** A problem with random conductances, a fifth of them cut, and its matrix applied by brute force. */
function problem(sim, size, periodic) {
  const random = sim.random('problem');
  const count = size[0] * size[1] * size[2];
  const draw = (make) => Array.from({ length: count }, make);
  const links = size.map(() => draw(() => (random.uniform() < 0.2 ? 0 : 10 ** random.uniform(-1, 1))));
  const loss = draw(() => 10 ** random.uniform(-3, -1));
  const solver = new ScalarMultigrid(sim.workspace, size, periodic);
  solver.setConductances((node, axis) => links[axis][node], [{ node: 0, axis: 0, resistance: 0.5, perVoxel: 1 }]);
  const put = (array, values) =>
    values.map((value, node) => array.fill(value, solver.places[node], solver.places[node] + 1));
  put(solver.loss, loss);
  function apply(x) {
    const image = x.map((value, node) => value * (loss[node] + (node === 0 ? 2 : 0)));
    for (const [axis, stride] of [1, size[0], size[0] * size[1]].entries()) {
      for (let node = 0; node < count; node++) {
        const isLast = Math.floor(node / stride) % size[axis] === size[axis] - 1;
        if (isLast && !periodic[axis]) continue;
        const next = node + stride * (isLast ? 1 - size[axis] : 1);
        image[node] += links[axis][node] * (x[node] - x[next]);
        image[next] += links[axis][node] * (x[next] - x[node]);
      }
    }
    return image;
  }
  const found = () => Array.from(solver.places, (place) => solver.solution[place]);
  return { solver, apply, put, found, vector: () => draw(() => random.uniform(-1, 1)) };
}

const triple = (part) => fc.tuple(part, part, part);
const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);

test('it solves, and its cycle is symmetric and positive, on any grid', async () => {
  const sim = await simulation();
  const property = fc.asyncProperty(
    triple(fc.integer({ min: 1, max: 10 })),
    triple(fc.boolean()),
    async (size, periodic) => {
      const { solver, apply, put, found, vector } = problem(sim, size, periodic);
      const exact = vector();
      put(solver.supply, apply(exact));
      expect((await solver.solve({ relative: 1e-13, maxIterations: 200 })).status).toBe('converged');
      expect(Math.max(...found().map((value, k) => Math.abs(value - exact[k])))).toBeLessThan(1e-8);
      const [a, b] = [vector(), vector()];
      const [ofA, ofB] = [a, b].map((supply) => {
        put(solver.supply, supply);
        solver.cycle();
        return found();
      });
      expect(dot(a, ofA)).toBeGreaterThan(0);
      expect(Math.abs(dot(a, ofB) - dot(b, ofA))).toBeLessThan(1e-10 * dot(a, ofA));
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 20 });
});

async function poisson(side, threads = 1) {
  const sim = await simulation({ threads });
  const solver = new ScalarMultigrid(sim.workspace, [side, side, 1], [true, false, false]);
  const outlets = Array.from({ length: side }, (_, node) => ({ node, axis: 1, resistance: 0.5, perVoxel: 1 }));
  solver.setConductances(() => 1, outlets);
  for (const [node, place] of solver.places.entries()) solver.supply[place] = 1 + Math.sin(node);
  return { ...(await solver.solve({ relative: 1e-6, maxIterations: 99 })), solution: Array.from(solver.solution) };
}

test('iterations hardly grow with the grid, and threads change no bit', async () => {
  const [small, large, shared] = [await poisson(23), await poisson(261), await poisson(261, 3)];
  expect(large.iterations).toBeLessThan(2 * small.iterations);
  expect(shared.solution.every((value, k) => value === large.solution[k])).toBe(true);
});
