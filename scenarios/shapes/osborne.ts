// The cells of the four cases of Osborne et al. 2017, in each shape. Units are cell diameters and hours, and drag is 1.

import {
  Cell,
  type CellTypes,
  cells,
  component,
  deformableCells,
  Growth,
  growth,
  pairForce,
  param,
  rule,
  type Simulation,
  vertexCells,
} from 'cytoforge';
import type { Plot } from 'cytoforge/io';

export const COMMON = {
  source: 'Osborne, Fletcher, Pitt-Francis, Maini and Gavaghan 2017, https://doi.org/10.1371/journal.pcbi.1005387',
  units: { length: 'cell diameters', time: 'h' },
};
export const SHAPE = param.choice(['spheres', 'vertices'], { default: 'vertices', about: 'The shape of the cells' });
/** Of the rules that are slow beside the mechanics, and of the handling of events. */
export const PERIOD = 0.05;

const Aging = component('Aging', { age: { unit: 'time' } });
const age = rule({ name: 'age', over: [Cell, Aging] }, (cell, _, { time }) => {
  cell.age = time - cell.born;
});

// The generalised linear spring, whose rest length between sisters grows to 1 in their first hour.
const spring = pairForce(
  (r, { mu, alpha }, a, b) => {
    const rest = a.parent >= 0 && a.parent === b.parent ? Math.min(0.3 + 0.7 * a.age, 1) : 1;
    return r < rest ? mu * rest * Math.log(r / rest) : mu * (r - rest) * Math.exp(-alpha * (r / rest - 1));
  },
  { mu: 50, alpha: 5, range: 1.5 },
  { name: 'gls', components: [Aging] },
);

export function useCells(
  sim: Simulation,
  shape: string,
  { types, range = 1.5 }: { types?: CellTypes; range?: number } = {},
): void {
  const shared = { types, integrator: 'euler' } as const;
  sim.eventResolution = PERIOD;
  if (shape === 'spheres') {
    sim.use(cells({ ...shared, force: spring.with({ range }) }));
    sim.addSystem(age, { phase: 'force', before: 'cell-forces' });
  } else if (shape === 'polygons') {
    // The paper has no such cells. These values make adhesion about as strong, against the noise, as for its spheres.
    sim.use(
      cells({ ...shared, shape: deformableCells({ tension: 0.4, adhesion: 0.3, bulkModulus: 20, resolution: 0.45 }) }),
    );
  } else {
    // The form of Nagai and Honda, which counts an edge's energy of 1 once for each cell. With the factor 0.1, it is 2.
    const [adhesion, radius] = [2 / 0.9, 1 / Math.sqrt(Math.PI)];
    const sheet = vertexCells({
      ...{ radius, areaStiffness: 100, contractility: 2, shapeIndex: 2 * Math.sqrt(Math.PI), shortestEdge: 0.1 },
      ...{ lineTension: 2 + adhesion, adhesion, rimTension: 10, tensions: types && { labelled: { medium: 20 } } },
    });
    sim.use(cells({ ...shared, shape: sheet }));
    // A daughter comes to prefer the whole area over her first hour, as spheres do their whole distance.
    sim.use(growth());
    sim.require(Cell, Growth);
    sim.setDefaults(Growth, { growthRate: 3, targetRadius: radius });
  }
}

/** Rows of points 1 apart, every other one shifted by a half. */
export function rows(across: number, up: number): { x: number; y: number }[] {
  return Array.from({ length: across * up }, (_, k) => {
    const row = Math.floor(k / across);
    return { x: (k % across) + 0.25 + (row % 2) / 2, y: 0.5 + (row * Math.sqrt(3)) / 2 };
  });
}

/** The mean of `value` over the cells in each bin of width 1, by `place`. Null for a bin that has none. */
export function profile(
  sim: Simulation,
  bins: number,
  place: (cell: number) => number,
  value: (cell: number) => number,
): (number | null)[] {
  const binned = Array.from({ length: bins }, (): number[] => []);
  for (const cell of sim.query(Cell)) binned[Math.floor(place(cell))]?.push(value(cell));
  return binned.map((values) => (values.length > 0 ? values.reduce((sum, each) => sum + each) / values.length : null));
}

export function profilePlot(title: string, xLabel: string, values: unknown): Plot {
  const known = (values as (number | null)[]).flatMap((y, bin) => (y === null ? [] : [[bin + 0.5, y]]));
  return {
    title,
    xLabel,
    yLabel: title,
    curves: [{ name: title, x: known.map(([x]) => x), y: known.map(([, y]) => y) }],
  };
}
