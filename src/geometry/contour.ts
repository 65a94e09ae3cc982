// The surface between the inside and the outside nodes of a lattice, by marching triangles or tetrahedra.
// Each cell is cut into simplices along its main diagonal, so there is no ambiguous case and the surface is watertight.

import type { Surface } from './shape.ts';
import { cross, dot, type Point, plus, pointFrom } from './vector.ts';

/** Nodes on a regular grid, with x running fastest. In 2D it has one node along z. */
export interface NodeGrid {
  readonly origin: Point;
  readonly spacing: Point;
  readonly size: Point;
}

/** Corners of a cell, in which bit k is a step along axis k. */
const TRIANGLES = [1, 2].map((second) => [0, second, 3]);
const TETRAHEDRA = [1, 2, 4].flatMap((second) =>
  [1, 2, 4].filter((step) => step !== second).map((step) => [0, second, second + step, 7]),
);

export function nodePosition({ origin, spacing, size }: NodeGrid, node: number): Point {
  const row = Math.floor(node / size[0]);
  const indices = [node % size[0], row % size[1], Math.floor(row / size[1])];
  return pointFrom((axis) => origin[axis] + indices[axis] * spacing[axis]);
}

/**
 * Segments in 2D, running counter-clockwise, and triangles in 3D, facing outward. `isInside` has 1 or 0 for each node.
 * `cut` gives the share of the way from an inside node to an outside one at which the surface lies.
 */
export function contour(
  grid: NodeGrid,
  isInside: ArrayLike<number>,
  cut: (inner: number, outer: number) => number,
): Surface {
  const [nx, ny, nz] = grid.size;
  const offsets = Array.from({ length: nz > 1 ? 8 : 4 }, (_, c) => (c & 1) + nx * (((c >> 1) & 1) + ny * (c >> 2)));
  const [points, faces]: [Point[], number[][]] = [[], []];
  const known = new Map<number, number>();

  function vertexOn([inner, outer]: number[]): number {
    const key = inner * isInside.length + outer;
    if (!known.has(key)) {
      const [from, to] = [nodePosition(grid, inner), nodePosition(grid, outer)];
      known.set(key, points.push(plus(from, plus(to, from, -1), cut(inner, outer))) - 1);
    }
    return known.get(key) as number;
  }

  /** The face is oriented by the midpoints of its edges, which cannot coincide as its corners can. */
  function addFace(...edges: number[][]): void {
    const ends = edges.map((edge) => edge.map((node) => nodePosition(grid, node)));
    const [a, b, c] = ends.map(([inner, outer]) => plus(inner, outer));
    const normal = cross(plus(b, a, -1), c ? plus(c, a, -1) : [0, 0, 1]);
    const face = edges.map(vertexOn);
    faces.push(dot(normal, plus(ends[0][1], ends[0][0], -1)) > 0 ? face : face.reverse());
  }

  function march(nodes: number[]): void {
    const outer = nodes.filter((node) => !isInside[node]);
    const edges = nodes.filter((node) => isInside[node]).flatMap((from) => outer.map((to) => [from, to]));
    if (edges.length > 0) addFace(...edges.slice(0, 3));
    if (edges.length === 4) addFace(...edges.slice(1));
  }

  for (let k = 0; k < Math.max(nz - 1, 1); k++) {
    for (let j = 0; j < ny - 1; j++) {
      for (let i = 0, first = nx * (j + ny * k); i < nx - 1; i++, first++) {
        let inside = 0;
        for (const offset of offsets) inside += isInside[first + offset];
        if (inside === 0 || inside === offsets.length) continue;
        for (const corners of nz > 1 ? TETRAHEDRA : TRIANGLES) march(corners.map((corner) => first + offsets[corner]));
      }
    }
  }
  return { points, faces };
}
