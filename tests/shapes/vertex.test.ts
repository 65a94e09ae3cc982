import {
  Cell,
  cells,
  cellTypes,
  component,
  contactSignal,
  Drag,
  Edge,
  honeycomb,
  Junction,
  laws,
  linkSum,
  pin,
  rule,
  spawnSheet,
  touching,
  Vertex,
  VertexCell,
  vertexCells,
} from 'cytoforge';
import { expect, test } from 'vitest';
import { sheetFault } from '../../validate/shapes/soundness.ts';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';

async function sheet(options = {}, more = {}, space = {}) {
  const [sim, log] = [await simulation({ space: { dimensions: 2, ...space } }), []];
  const shape = vertexCells({ ...options, onTransition: (transition) => log.push(transition) });
  sim.use(cells({ shape, integrator: 'euler', ...more }));
  return { sim, log };
}

async function patch(...settings) {
  const made = await sheet(...settings);
  const members = honeycomb(2).map((point) => made.sim.spawn([Cell], point));
  await made.sim.measure();
  return { ...made, members, middle: members[9] };
}

const square = (x, y, side = 1) => [
  [x, y],
  [x + side, y],
  [x + side, y + side],
  [x, y + side],
];
const total = (sim) => valuesOf(sim, VertexCell, 'cellArea').reduce((sum, area) => sum + area);
const euler = (sim) => sim.count(Vertex) - sim.count(Edge) + sim.count(Cell);
const doTouch = (sim, one, other) =>
  touching(sim).some(({ a, b }) => a === Math.min(one, other) && b === Math.max(one, other));

test('a rule that tenses one edge makes it flip, and the T1 is logged by lasting id', async () => {
  const { sim, log, members } = await patch();
  const params = { a: sim.get(members[9], 'id'), b: sim.get(members[10], 'id') };
  const tense = rule({ name: 'tense', over: [Edge], ends: [Cell], params }, (edge, p, { follow }) => {
    const [left, right] = [follow(edge.leftCell).id, follow(edge.rightCell).id];
    edge.extraTension = Math.min(left, right) === p.a && Math.max(left, right) === p.b ? 1.5 : 0;
  });
  sim.addSystem(tense, { phase: 'force' });
  await sim.run(1, { pauseWhen: () => log.length > 0 });
  expect(log.map(({ kind, cells }) => [kind, cells.slice(0, 2).sort((a, b) => a - b)])).toEqual([['T1', [9, 10]]]);
  expect([doTouch(sim, members[9], members[10]), doTouch(sim, members[5], members[14])]).toEqual([false, true]);
  expect(sheetFault(sim)).toBeUndefined();
});

test('a cell that shrinks is extruded as a triangle, a dead one is squeezed out, and a removed one leaves a hole', async () => {
  const { sim, log, middle } = await patch();
  const causes = [];
  sim.onDestroy(Cell, ({ reason }) => causes.push(reason));
  sim.set(middle, { radius: 0.1 });
  const constrict = rule({ name: 'constrict', over: [Edge], ends: [Cell] }, (edge, _, { follow }) => {
    edge.extraTension = Math.min(follow(edge.leftCell).radius, follow(edge.rightCell).radius) < 0.2 ? 2 : 0;
  });
  sim.addSystem(constrict, { phase: 'force' });
  await sim.run(3);
  expect([causes, log.at(-1).kind, euler(sim), sheetFault(sim)]).toEqual([['extruded'], 'T2', 1, undefined]);
  for (const [reason, characteristic] of [
    ['died', 1],
    ['removed', 0],
  ]) {
    const other = await patch();
    const before = total(other.sim) - (reason === 'died' ? 0 : other.sim.get(other.middle, 'cellArea'));
    other.sim.destroy(other.middle, reason);
    expect([euler(other.sim), sheetFault(other.sim)]).toEqual([characteristic, undefined]);
    expect(total(other.sim)).toBeCloseTo(before, 12);
  }
});

test('two cells that are pushed together join by T3, and never overlap', async () => {
  const { sim, log } = await sheet({ lineTension: 0, rimTension: 0.1 });
  const pair = spawnSheet(sim, [square(0, 0), square(1.3, 0.4)]);
  sim.addSystem(
    rule({ name: 'push', over: [Cell] }, (cell) => {
      cell.fx += cell.x < 1.15 ? 2 : -2;
    }),
    { phase: 'force' },
  );
  for (let step = 0; step < 60; step++) {
    await sim.step();
    expect(sheetFault(sim)).toBeUndefined();
  }
  expect([log.some(({ kind }) => kind === 'T3'), doTouch(sim, ...pair), euler(sim)]).toEqual([true, true, 1]);
});

test('a division halves a cell across its long axis, and its edges keep what was stored on them', async () => {
  const { sim } = await sheet();
  const [mother] = spawnSheet(sim, [
    [
      [0, 0],
      [3, 0],
      [3, 1],
      [0, 1],
    ],
    [
      [0, 1],
      [3, 1],
      [1.5, 2],
    ],
  ]);
  for (const edge of sim.query(Edge)) sim.set(edge, { extraTension: 0.25 });
  sim.schedule('division', 0, { entity: mother });
  await sim.run(0);
  expect(farthest(valuesOf(sim, VertexCell, 'cellArea'), [1.5, 1.5, 1.5])).toBeLessThan(1e-9);
  expect(farthest(valuesOf(sim, Cell, 'x').sort(), [0.75, 1.5, 2.25])).toBeLessThan(1e-9);
  expect(valuesOf(sim, Edge, 'extraTension').sort()).toEqual([0, ...Array(8).fill(0.25)]);
  expect([valuesOf(sim, Cell, 'parent'), sheetFault(sim)]).toEqual([[-1, 0, 0], undefined]);
});

test('tensions go by pair of types, and signals and sums by shared edges', async () => {
  const types = cellTypes({ a: {}, b: {} }, { adhesion: { b: { b: 3 } } });
  const Signal = component('Signal', { shown: 0, heard: 0, shared: 0 });
  const tensions = { a: { b: 0.7 }, medium: { b: 0.9 } };
  const { sim } = await sheet(
    { contractility: 0, lineTension: 0.5, adhesion: 0.1, rimTension: 0.3, tensions },
    { types },
  );
  sim.use(contactSignal({ over: [Cell, Signal], from: 'shown', to: 'heard', combine: 'sum' }));
  sim.addSystem(
    linkSum({ name: 'shared', over: [Cell, Signal], links: Junction }, ({ link }) => ({ shared: link.edgeLength })),
  );
  // The cells are so tall that spheres of their size would all touch.
  const strips = [0, 1, 2, 3].map((k) => [
    [k / 4, 0],
    [(k + 1) / 4, 0],
    [(k + 1) / 4, 5],
    [k / 4, 5],
  ]);
  spawnSheet(sim, strips, { components: [Signal], values: (k) => ({ type: k >> 1, shown: 10 ** k }) });
  await sim.run(1e-9);
  const rounded = (values) => values.map((value) => Number(value.toFixed(6)));
  expect([...new Set(rounded(valuesOf(sim, Edge, 'edgeTension')))].sort()).toEqual([0.2, 0.3, 0.4, 0.7, 0.9]);
  expect([valuesOf(sim, Signal, 'heard'), rounded(valuesOf(sim, Signal, 'shared'))]).toEqual([
    [10, 101, 1010, 100],
    [5, 10, 10, 5],
  ]);
});

test('a force on cells moves the sheet by force over the drag of its vertices, and pinned cells stay', async () => {
  const { sim, middle, members } = await patch({}, { drag: 1.7 });
  const push = rule({ name: 'push', over: [Cell] }, (cell) => {
    cell.fy += 0.3;
  });
  sim.addSystem(push, { phase: 'force' });
  const sum = () => valuesOf(sim, Vertex, 'y').reduce((a, b) => a + b);
  const before = sum();
  await sim.run(0.5);
  expect(sum() - before).toBeCloseTo((19 * 0.3 * 0.5) / 1.7, 9);
  pin(sim, middle);
  const [held, free] = [middle, members[0]].map((cell) => sim.get(cell, 'y'));
  await sim.run(0.5);
  expect([sim.get(middle, 'y'), sim.count(Vertex) - sim.count(Vertex, Drag)]).toEqual([held, 6]);
  expect(sim.get(members[0], 'y')).toBeGreaterThan(free);
});

test('a cell that is spawned on the sheet opens at a vertex, and one on sticky walls fills its space', async () => {
  const { sim } = await sheet({ stickyWalls: true }, {}, { x: { periodic: [-1, 4] }, y: { walls: [0, 4] } });
  for (let k = 0; k < 20; k++) sim.spawn([Cell], { x: (k % 5) - 0.5, y: Math.floor(k / 5) + 0.5 });
  await sim.run(0.1);
  sim.spawn([Cell], { x: 1.2, y: 2.1 });
  await sim.run(1);
  expect([sim.count(Cell), euler(sim), sheetFault(sim)]).toEqual([21, 0, undefined]);
  expect(total(sim)).toBeCloseTo(20, 9);
});

test('moves that would tangle the sheet are held back, and the run says so', async () => {
  const { sim } = await patch();
  sim.addSystem(
    rule({ name: 'jolt', over: [Vertex] }, (vertex, _, step) => {
      vertex.x += 0.4 * step.normal();
    }),
  );
  for (let step = 0; step < 25; step++) {
    await sim.step();
    expect(sheetFault(sim)).toBeUndefined();
  }
  expect(sim.warnings.join()).toContain('held back');
});

function voronoiImage(line) {
  const sites = Array.from({ length: 12 }, (_, k) => [
    9 + 19 * (k % 4) + ((7 * k) % 5),
    9 + 18 * (k >> 2) + ((5 * k) % 7),
  ]);
  const values = Uint16Array.from({ length: 80 * 60 }, (_, pixel) => {
    const [[nearest, k], [next]] = sites
      .map(([x, y], k) => [Math.hypot((pixel % 80) - x, Math.floor(pixel / 80) - y), k])
      .sort((a, b) => a[0] - b[0]);
    return nearest > 16 || next - nearest < line ? 0 : 7 * k + 3;
  });
  return { size: [80, 60, 1], voxelSize: [0.05, 0.07, 1], values };
}

test('a label image gives the same neighbours and areas, with or without lines between its cells', async () => {
  const found = [];
  for (const line of [0, 1.2]) {
    const [{ sim }, labels] = [await sheet(), []];
    const members = spawnSheet(sim, voronoiImage(line), { values: (label) => labels.push(label) && {} });
    const pixels = labels.map((label) => voronoiImage(0).values.filter((value) => value === label).length);
    const errors = members.map((cell, k) => sim.get(cell, 'cellArea') / (pixels[k] * 0.05 * 0.07) - 1);
    expect([labels.length, euler(sim), sheetFault(sim), sim.warnings]).toEqual([12, 1, undefined, []]);
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.15);
    expect(sim.count(Vertex)).toBeLessThan(70);
    found.push(
      touching(sim)
        .flatMap(({ a, b, size }) => (size > 0.4 ? [`${a} ${b}`] : []))
        .sort(),
    );
  }
  expect(found[0].length).toBeGreaterThan(15);
  expect(found[1]).toEqual(found[0]);
});

const image = (...rows) => ({ size: [rows[0].length, rows.length], values: [...rows.join('')].map(Number) });

test.each([
  [[square(0, 0), square(0.5, 0.5)], /Polygon \d crosses itself or overlaps/],
  [[square(0, 0, 3), square(1, 1)], /Polygon \d crosses itself or overlaps/],
  [
    [
      [
        [0, 0],
        [1, 1],
        [1, 0],
        [0, 2],
      ],
    ],
    /Polygon 0 crosses/,
  ],
  [[square(0, 0), square(0, 0)], /overlaps/],
  [
    [
      [
        [0, 0],
        [1, Number.NaN],
        [1, 0],
      ],
    ],
    /corner of polygon 0/,
  ],
  [[square(0, -5)], /outside the walls/],
  [image('111', '121', '111'), /Label \d surrounds another/],
  [image('1221', '1221'), /Label 1 is in 2 separate pieces/],
  [image('00', '00'), /no cell/],
  [{ size: [2, 1], values: [0.5, 1] }, /Pixel \(0, 0\) is 0.5/],
  [{ size: [1, 1, 2], values: [1, 1] }, /2 planes/],
])('unsound outlines are refused, and nothing is spawned: %#', async (source, message) => {
  const { sim } = await sheet({}, {}, { y: { walls: [-1, 9] } });
  expect(() => spawnSheet(sim, source)).toThrow(message);
  expect(sim.count()).toBe(0);
});

test('what a sheet cannot honour is refused with the remedy', async () => {
  const { sim, middle } = await patch();
  expect(() => sim.set(middle, { drag: 2 })).toThrow(/Set it on them/);
  expect(() => sim.destroy(sim.query(Vertex)[0])).toThrow(/Destroy the cell/);
  await expect(sheet({ tensions: { a: { c: 1 } } }, { types: cellTypes({ a: {} }) })).rejects.toThrow(/"c"/);
  await expect(sheet({}, { types: cellTypes({ a: {} }, { adhesion: { a: { a: 2 } } }) })).rejects.toThrow(/which is 0/);
  await expect(sheet({}, { force: laws.morse })).rejects.toThrow(/for spheres/);
  await expect(sheet({}, {}, { dimensions: 3 })).rejects.toThrow(/2D/);
  const alone = await simulation({ space: { dimensions: 2 } });
  alone.use(vertexCells());
  expect(() => alone.spawn([Cell])).toThrow(/cells\(\{ shape: vertexCells\(\) \}\)/);
  const twins = (await sheet()).sim;
  for (const x of [0, 0]) twins.spawn([Cell], { x });
  await expect(twins.step()).rejects.toThrow(/no two cells are at one place/);
});
