// Small models of shaped cells that have exact answers. The tests and the validation both run them.

import {
  Cell,
  cells,
  createSimulation,
  deformableCells,
  Edge,
  type Entity,
  honeycomb,
  Polarised,
  pin,
  polarity,
  Rod,
  rods,
  type Simulation,
  type SimulationOptions,
  spawnSheet,
  startScenario,
  Vertex,
  VertexCell,
  vertexCells,
} from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';

const QUIET = { seed: 1, threads: 1, backend: 'wasm', onWarning() {} } as const;

async function using<T>(options: SimulationOptions, run: (sim: Simulation) => Promise<T>): Promise<T> {
  const sim = await createSimulation({ ...QUIET, ...options });
  return run(sim).finally(() => sim.dispose());
}

const read = (sim: Simulation, entity: Entity, ...fields: string[]): number[] =>
  fields.map((field) => sim.get(entity, field));

/** The forces and torques on two pinned rods of axis 2 and radius 0.5, with k = 1. The first lies along x at the origin. */
export function rodLoads([x, y]: number[], angle: number, dimensions: 2 | 3 = 2): Promise<number[][]> {
  return using({ space: { dimensions }, dt: 1e-12 }, async (sim) => {
    sim.use(cells({ shape: rods({ length: 2, stiffness: 1 }), integrator: 'euler' }));
    // In 3D the plane of the two is that of x and z, so the torque is about -y.
    const [up, axisUp] = dimensions === 2 ? ['y', 'axisY'] : ['z', 'axisZ'];
    const pair = [
      sim.spawn([Rod], { axisX: 1 }),
      sim.spawn([Rod], { x, [up]: y, axisX: Math.cos(angle), [axisUp]: Math.sin(angle) }),
    ];
    await sim.step();
    return pair.map((rod) => [
      ...read(sim, rod, 'fx', `f${up}`),
      dimensions === 2 ? sim.get(rod, 'torqueZ') : -sim.get(rod, 'torqueY'),
    ]);
  });
}

/** Of two pinned cells, of which the first has the axis `p`, is at `offset` from the second, and alone has a stiffness, of 1. */
export function polarisedPair(
  p: number[],
  offset: number[],
  time: number,
): Promise<{ force: number[]; axis: number[] }> {
  return using({ dt: Math.min(time, 0.01) }, async (sim) => {
    sim.use(cells());
    sim.use(polarity());
    const [[axisX, axisY, axisZ], [x, y, z]] = [p, offset];
    const pair = [
      sim.spawn([Polarised], { x, y, z, axisX, axisY, axisZ }),
      sim.spawn([Polarised], { axisZ: 1, sheetStiffness: 0 }),
    ];
    for (const cell of pair) pin(sim, cell);
    for (const system of sim.systems) if (system.name === 'cell-forces') system.enabled = false;
    await sim.run(time);
    return { force: read(sim, pair[0], 'fx', 'fy', 'fz'), axis: read(sim, pair[0], 'axisX', 'axisY', 'axisZ') };
  });
}

export interface SheetLaw {
  readonly contractility: number;
  readonly shapeIndex: number;
  readonly lineTension: number;
}

/** With K = A0 = 1. An edge of the rim has half the line tension, so that it is like any other to its cell. */
function useSheet(sim: Simulation, law: SheetLaw): () => number {
  const shape = vertexCells({
    ...law,
    radius: 1 / Math.sqrt(Math.PI),
    areaStiffness: 1,
    rimTension: law.lineTension / 2,
  });
  sim.use(cells({ shape, integrator: 'euler' }));
  return () => {
    const { cellArea, cellPerimeter } = sim.columns(VertexCell);
    const energyOf = (cell: Entity): number =>
      ((cellArea[cell] - 1) ** 2 +
        law.contractility * (cellPerimeter[cell] - law.shapeIndex) ** 2 +
        law.lineTension * cellPerimeter[cell]) /
      2;
    return sim.query(Cell).reduce((sum, cell) => sum + energyOf(cell), 0) / sim.count(Cell);
  };
}

/** A free honeycomb of 7 cells, once it has relaxed. */
export function freeHoneycomb(law: SheetLaw): Promise<{ side: number; energy: number; edgeTension: number }> {
  return using({ space: { dimensions: 2 } }, async (sim) => {
    const energy = useSheet(sim, law);
    for (const point of honeycomb(1, 1.05)) sim.spawn([Cell], point);
    await sim.run(250);
    const edge = sim.query(Edge).find((each) => sim.get(each, 'leftCell') !== sim.get(each, 'rightCell')) as Entity;
    return { side: sim.get(edge, 'edgeLength'), energy: energy(), edgeTension: sim.get(edge, 'edgeTension') };
  });
}

/** The energy of a cell in a periodic honeycomb whose box is stretched along x and squeezed along y, and then relaxed. */
export function strainedHoneycomb(law: SheetLaw, side: number, strain: number, time = 30): Promise<number> {
  const [alongX, alongY] = [(Math.exp(strain) * Math.sqrt(3) * side) / 2, (Math.exp(-strain) * side) / 2];
  return using(
    { space: { dimensions: 2, x: { periodic: [0, 6 * alongX] }, y: { periodic: [0, 12 * alongY] } } },
    async (sim) => {
      const energy = useSheet(sim, law);
      const hexagon = [
        [0, -2],
        [1, -1],
        [1, 1],
        [0, 2],
        [-1, 1],
        [-1, -1],
      ];
      const polygons = Array.from({ length: 12 }, (_, k) => {
        const row = Math.floor(k / 3);
        return hexagon.map(([x, y]) => [(x + 2 * (k % 3) + (row % 2)) * alongX, (y + 3 * row) * alongY]);
      });
      spawnSheet(sim, polygons, { values: () => ({ radius: 1 / Math.sqrt(Math.PI) }) });
      await sim.run(time);
      return energy();
    },
  );
}

/** Under a pure shear of strain e, the energy of a unit of area rises by 2 G e^2. */
export async function shearModulus(law: SheetLaw, side: number, time?: number): Promise<number> {
  const strain = 1e-3;
  const [less, none, more] = await Promise.all(
    [-strain, 0, strain].map((each) => strainedHoneycomb(law, side, each, time)),
  );
  return (less + more - 2 * none) / (4 * strain ** 2 * 1.5 * Math.sqrt(3) * side ** 2);
}

/**
 * A cell with gamma = 1, whose volume is held at that of a radius of 1, between walls `gap` diameters apart.
 * Gives its pressure over that of a free sphere, and the force on one wall.
 */
export function squeezedCell(
  dimensions: 2 | 3,
  gap: number,
  time: number,
  resolution = 0.3,
): Promise<{ pressure: number; force: number }> {
  return using({ space: { dimensions, y: { walls: [-gap, gap] } } }, async (sim) => {
    const shape = deformableCells({ radius: 1, tension: 1, resolution, repulsion: 1 });
    sim.use(cells({ shape, drag: 2 * (dimensions - 1) * Math.PI, integrator: 'euler' }));
    const [cell, volume] = [sim.spawn([Cell]), dimensions === 2 ? Math.PI : (4 * Math.PI) / 3];
    for (let round = 1; round <= 10; round++) {
      await sim.runUntil((time * round) / 12);
      sim.set(cell, { radius: sim.get(cell, 'radius') * (volume / sim.get(cell, 'cellVolume')) ** (1 / dimensions) });
    }
    await sim.runUntil(time);
    const force = sim.query(Vertex).reduce((sum, vertex) => sum + sim.get(vertex, 'wallForce'), 0) / 2;
    return { pressure: sim.get(cell, 'innerPressure') / (dimensions - 1), force };
  });
}

/** Runs a scenario to its end, and calls `look` at each multiple of `every` on the way. */
export async function outcomeOf(
  name: string,
  params: Record<string, number | string>,
  { seed = 1, every = Infinity, look = (_: Simulation): unknown => undefined } = {},
): Promise<{
  results: Record<string, number> & Record<`${string}By${string}`, number[]>;
  warnings: string[];
  time: number;
}> {
  const run = await startScenario(scenarios[name], { ...QUIET, seed, params });
  const { sim, duration } = run;
  for (let round = 1; sim.time < duration * (1 - 1e-12) && !sim.stopped; round++) {
    await sim.runUntil(Math.min(round * every, duration));
    await look(sim);
  }
  const results = (await run.results()) as never;
  sim.dispose();
  return { results, warnings: [...sim.warnings], time: sim.time };
}
