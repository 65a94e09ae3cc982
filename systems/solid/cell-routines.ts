// SIMD routines for cells whose points still sit at their voxels' centres. Each lane is a cell.
//
// Shape functions are products of one factor for each axis, so sums over a cell's points or nodes are taken one axis at
// a time. Partial sums that recur are computed once.

import { type Algebra, type Operand, type Precision, type Routine, routine } from '../../src/engine.ts';
import { countTo, LANES, slotOf } from './lattice.ts';
import type { Body } from './points.ts';

/** Sums values, indexed with x running fastest, against one list of weights for each axis. */
function contract(f: Algebra, values: readonly Operand[], weights: readonly number[][]): Operand {
  let partial = values;
  for (const along of weights) {
    const rows = countTo(partial.length / along.length).map((row) =>
      partial.slice(row * along.length, (row + 1) * along.length),
    );
    partial = rows.map((row) =>
      along.every((weight) => weight === along[0]) ? f.mul(f.add(...row), along[0]) : f.dot(row, along),
    );
  }
  return partial[0];
}

class Cell {
  readonly axes: number[];
  /** Each node's side, 0 or 1, along x, y and z. */
  readonly nodes: number[][];
  readonly points: number[];
  readonly size: number[];
  readonly pointVolume: number;

  constructor(private readonly body: Body) {
    const { lattice, pointsPerCell, voxelSize } = body;
    this.axes = countTo(lattice.dimensions);
    this.nodes = countTo(2 ** lattice.dimensions).map((node) => [node & 1, (node >> 1) & 1, node >> 2]);
    this.points = countTo(pointsPerCell[0] * pointsPerCell[1] * pointsPerCell[2]);
    this.size = this.axes.map((axis) => pointsPerCell[axis] * voxelSize[axis]);
    this.pointVolume = voxelSize[0] * voxelSize[1] * voxelSize[2];
  }

  placeOf(point: number, axis: number): number {
    const { pointsPerCell, places } = this.body;
    const [px, py] = pointsPerCell;
    return places[axis][Math.floor(point / [1, px, px * py][axis]) % pointsPerCell[axis]];
  }

  offset([x, y, z]: readonly number[], component: number): number {
    const { lattice } = this.body;
    return lattice.index(x, y, z) + component * lattice.shape.width;
  }

  /** A node's factor along `axis` at each point, for the derivative along `by`, without its sign and scale. */
  factors(node: readonly number[], axis: number, by: number): number[] {
    return this.body.places[axis].map((place) => (axis === by ? 1 : node[axis] ? place : 1 - place));
  }

  slope(node: readonly number[], by: number): number {
    return (2 * node[by] - 1) / this.size[by];
  }
}

/** (u, records): F at each point. */
export function deformationRoutine(body: Body, precision: Precision): Routine {
  const [cell, lanes] = [new Cell(body), LANES[precision]];
  const { axes } = cell;
  const { recordRows, deformationRows } = body.constitution;
  return routine({ name: 'deformation', precision, steps: [0, 0] }, (f, u, records) => {
    for (const i of axes) {
      for (const j of axes) {
        const edges = cell.nodes
          .filter((node) => node[j] === 0)
          .map((node) => f.sub(u.load(cell.offset(node.with(j, 1), i)), u.load(cell.offset(node, i))))
          .map((difference) => f.add(f.mul(difference, 1 / cell.size[j]), i === j ? 1 : 0));
        for (const point of cell.points) {
          const places = axes.filter((axis) => axis !== j).map((axis) => cell.placeOf(point, axis));
          const weights = places.map((place) => [1 - place, place]);
          records.store((point * recordRows + axes.length * i + j) * lanes, contract(f, edges, weights));
        }
      }
    }
    if (axes.length === 2)
      for (const point of cell.points) records.store((point * recordRows + deformationRows - 1) * lanes, 1);
  });
}

/** (results, isCell, force, energy): adds the forces on the nodes, and the energy, of the lanes that are cells. */
export function forceRoutine(body: Body): Routine {
  const cell = new Cell(body);
  const { axes } = cell;
  const rows = body.constitution.resultRows('force');
  return routine({ name: 'force', precision: 'f64', steps: [0, 0, 0, 0] }, (f, results, isCell, force, energy) => {
    const row = (index: number): Operand[] =>
      cell.points.map((point) => results.load((point * rows + index) * LANES.f64));
    const integral = (value: Operand): Operand => f.ifPositive(isCell.load(0), f.mul(value, cell.pointVolume), 0);
    for (const i of axes) {
      for (const node of cell.nodes) {
        const terms = axes.map((j) => {
          const weights = axes.map((axis) => cell.factors(node, axis, j));
          return f.mul(contract(f, row(axes.length * i + j), weights), cell.slope(node, j));
        });
        force.add(cell.offset(node, i), integral(f.add(...terms)));
      }
    }
    energy.add(0, integral(f.add(...row(rows - 1))));
  });
}

/** (results, weight, ik, ki): for one pair of components, adds the weighted stiffness and its transpose. */
export function stiffnessRoutine(body: Body): Routine {
  const cell = new Cell(body);
  const { axes } = cell;
  const { lattice, constitution } = body;
  const { d, nz, width } = lattice.shape;
  const rows = constitution.resultRows('tangent');
  const place = (a: readonly number[], b: readonly number[]): number | undefined => {
    const slot = slotOf(b[1] - a[1], b[2] - a[2], d);
    if (slot < 0) return undefined;
    return (a[2] + nz * a[1]) * lattice.matrixLine + (3 * slot + b[0] - a[0] + 1) * d * d * width + a[0];
  };
  return routine({ name: 'stiffness', precision: 'f32', steps: [0, 0, 0, 0] }, (f, results, weight, ik, ki) => {
    const known = new Map<string, Operand>();
    const moment = (j: number, l: number, weights: number[][]): Operand => {
      const key = `${j} ${l} ${weights}`;
      if (!known.has(key)) {
        const tangent = cell.points.map((point) => results.load((point * rows + d * j + l) * LANES.f32));
        known.set(key, f.mul(contract(f, tangent, weights), cell.pointVolume / (cell.size[j] * cell.size[l])));
      }
      return known.get(key) as Operand;
    };
    for (const a of cell.nodes) {
      for (const b of cell.nodes) {
        let sum: Operand = 0;
        for (const j of axes) {
          for (const l of axes) {
            const weights = axes.map((axis) => {
              const other = cell.factors(b, axis, l);
              return cell.factors(a, axis, j).map((factor, point) => factor * other[point]);
            });
            sum = a[j] === b[l] ? f.add(sum, moment(j, l, weights)) : f.sub(sum, moment(j, l, weights));
          }
        }
        const entry = f.ifPositive(weight.load(0), f.mul(sum, weight.load(0)), 0);
        const [direct, transposed] = [place(a, b), place(b, a)];
        if (direct !== undefined) ik.add(direct, entry);
        if (transposed !== undefined) ki.add(transposed, entry);
      }
    }
  });
}
