import {
  Cell,
  CortexVertex,
  cells,
  deformableCells,
  honeycomb,
  rule,
  Vertex,
  VertexCell,
  vertexCells,
} from 'cytoforge';
import { expect, test } from 'vitest';
import { outcomeOf, squeezedCell } from '../../validate/shapes/closed-forms.ts';
import { cortexFault, sheetFault } from '../../validate/shapes/soundness.ts';
import { simulation, valuesOf } from '../support/simulation.ts';

const shake = rule({ name: 'shake', over: [Vertex], inputs: ['size'] }, (vertex, _, step) => {
  [vertex.x, vertex.y] = [vertex.x + step.size * step.normal(), vertex.y + step.size * step.normal()];
});

test.each([
  ['free', {}],
  ['periodic', { x: { periodic: [-3.3, 3.3] }, y: { periodic: [-3, 3] } }],
  ['walled', { x: { walls: [-3.3, 3.3] }, y: { walls: [-3, 3] } }],
])('a %s sheet is sound after each of thousands of random changes of topology', async (_, axes) => {
  const sim = await simulation({ space: { dimensions: 2, ...axes } });
  const [counts, random] = [{ T1: 0, T2: 0, T3: 0, held: 0, asked: 0 }, sim.random('changes')];
  const shape = vertexCells({ shortestEdge: 0.1, lineTension: 0.05, onTransition: ({ kind }) => counts[kind]++ });
  sim.use(cells({ shape, integrator: 'euler' }));
  sim.addSystem({
    name: 'noise',
    phase: 'correction',
    run: () => sim.dispatch(shake, { size: 0.12 * random.uniform() ** 3 }),
  });
  for (const point of honeycomb(3)) sim.spawn([Cell], point);
  for (let round = 0; round < 1500; round++) {
    await sim.step();
    expect(sheetFault(sim), `round ${round}`).toBeUndefined();
    // No two cells overlap, so together they cannot exceed a closed space.
    if (axes.x)
      expect(valuesOf(sim, VertexCell, 'cellArea').reduce((sum, area) => sum + area)).toBeLessThan(39.6 + 1e-9);
    const members = sim.query(Cell);
    const [entity, draw] = [members[Math.floor(random.uniform(0, members.length))], random.uniform()];
    if (draw > 0.6) continue;
    counts.asked++;
    if (members.length < 36) {
      if (draw < 0.05) sim.clone(entity, { radius: 0.5 });
      else sim.schedule('division', sim.time, { entity });
    } else if (draw < 0.15) sim.schedule('death', sim.time, { entity });
    else if (draw < 0.3) sim.destroy(entity);
    else if (draw < 0.45) sim.set(entity, { radius: 0.05 });
    else sim.set(entity, { radius: 0.6, shapeIndex: random.uniform(3, 4.5) });
  }
  expect(counts.T1 + counts.T2 + counts.T3).toBeGreaterThan(2000);
  expect(Math.min(counts.T2, counts.T3)).toBeGreaterThan(50);
});

test.each([2, 3])('deformable cells in %dD stay closed through thousands of random changes', async (dimensions) => {
  const sim = await simulation({ space: { dimensions } });
  const [random, changes] = [sim.random('changes'), { count: 0 }];
  sim.use(cells({ shape: deformableCells({ adhesion: 0.05, resolution: 0.4 }), integrator: 'euler' }));
  sim.onRemove(CortexVertex, ({ cause }) => cause === 'remeshed' && changes.count++);
  sim.onAdd(CortexVertex, ({ cause }) => cause === 'clone' && changes.count++);
  sim.spawn([Cell]);
  for (let round = 0; round < (dimensions === 2 ? 500 : 70); round++) {
    await sim.run(12 * sim.dt);
    expect(cortexFault(sim), `round ${round}`).toBeUndefined();
    const members = sim.query(Cell);
    const entity = members[Math.floor(random.uniform(0, members.length))];
    if (members.length > 4) sim.destroy(entity);
    else if (round % 3 === 0) sim.schedule('division', sim.time, { entity });
    else sim.set(entity, { radius: random.uniform(0.35, 0.6) });
    // A stretch along one axis at constant volume.
    const [columns, stretch, axis] = [
      sim.columns(Vertex),
      random.uniform(0.85, 1.18),
      Math.floor(random.uniform(0, dimensions)),
    ];
    for (const vertex of sim.query(Vertex))
      for (let k = 0; k < dimensions; k++)
        columns['xyz'[k]][vertex] *= k === axis ? stretch : stretch ** (-1 / (dimensions - 1));
  }
  expect(changes.count).toBeGreaterThan(2000);
});

test.each([2, 3])('the forces on deformable cells in %dD have no net force and no net torque', async (dimensions) => {
  const sim = await simulation({ space: { dimensions } });
  sim.use(cells({ shape: deformableCells({ adhesion: 0.06 }), integrator: 'euler' }));
  for (const [x, y] of [
    [0, 0],
    [0.83, 0.11],
    [0.35, 0.79],
  ])
    sim.spawn([Cell], { x, y, radius: 0.45 + 0.1 * x });
  await sim.run(0.05);
  await sim.run(1e-12);
  const [x, y, fx, fy] = ['x', 'y', 'fx', 'fy'].map((field) => valuesOf(sim, Vertex, field));
  const sum = (term) => Math.abs(x.reduce((total, _, k) => total + term(k), 0));
  const scale = sum((k) => Math.abs(fx[k]));
  expect(
    Math.max(
      sum((k) => fx[k]),
      sum((k) => fy[k]),
      sum((k) => x[k] * fy[k] - y[k] * fx[k]),
    ) / scale,
  ).toBeLessThan(1e-9);
});

test('a doublet and a cell between plates have their exact shapes within 3 %', async () => {
  const { results } = await outcomeOf('doublet', { adhesion: 0.5, duration: 5 });
  expect(results.exactDistance).toBeCloseTo(1.59823, 5);
  expect(Math.abs(results.distance / 1.59823 - 1)).toBeLessThan(0.03);
  expect(Math.abs((await squeezedCell(3, 0.7, 3)).force / 1.64732 - 1)).toBeLessThan(0.03);
});

test('the sharp rim of a fresh cut is not taken for an overlap', async () => {
  const { results, warnings } = await outcomeOf('organoid', { duration: 5.4, resolution: 0.5, period: 0.02 });
  expect(results.cells).toBeGreaterThan(14);
  expect(warnings).toEqual([]);
});
