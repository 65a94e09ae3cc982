// Checks meshes from their entities alone, with none of the code that keeps them. Each function gives the first fault.

import {
  Cell,
  CortexFace,
  CortexVertex,
  Edge,
  type Entity,
  Face2D,
  Face3D,
  nearestImage,
  type Simulation,
  Vertex,
  VertexCell,
} from 'cytoforge';

type Place = number[];

const side = (a: Place, b: Place, c: Place): number => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);

/** The ring of each vertex cell, or of each deformable polygon. Undefined for one whose edges are not one loop. */
export function ringsOf(sim: Simulation): Map<Entity, Entity[] | undefined> {
  const next = new Map(Array.from(sim.query(Cell), (cell) => [cell, [] as [Entity, Entity][]]));
  for (const edge of sim.query(Face2D)) {
    const [a, b] = [sim.get(edge, 'segmentA'), sim.get(edge, 'segmentB')];
    const [left, right] = sim.has(edge, Edge)
      ? [sim.get(edge, 'leftCell'), sim.get(edge, 'rightCell')]
      : [sim.get(a, 'vertexCell')];
    next.get(left)?.push([a, b]);
    if (right && right !== left) next.get(right)?.push([b, a]);
  }
  return new Map(
    Array.from(next, ([cell, steps]) => {
      const [following, ring] = [new Map(steps), [steps[0]?.[0]]];
      while (ring.length <= steps.length) ring.push(following.get(ring.at(-1) as Entity) as Entity);
      return [
        cell,
        ring.pop() === ring[0] && new Set(ring).size === steps.length && steps.length > 2 ? ring : undefined,
      ];
    }),
  );
}

export function outlineOf(sim: Simulation, ring: readonly Entity[], origin = ring[0]): Place[] {
  const offset = (vertex: Entity, axis: 'x' | 'y'): number =>
    nearestImage(sim.get(vertex, axis) - sim.get(origin, axis), sim.space[axis].period);
  return ring.map((vertex) => [offset(vertex, 'x'), offset(vertex, 'y')]);
}

export const areaOf = (corners: readonly Place[]): number =>
  corners.reduce((sum, corner, k) => sum + side([0, 0], corner, corners[(k + 1) % corners.length]) / 2, 0);

/** Every cell is one anticlockwise loop of the area that it reports, and no two edges cross. */
export function sheetFault(sim: Simulation): string | undefined {
  const [rings, used] = [ringsOf(sim), new Set<Entity>()];
  const { x, y, segmentA, segmentB, cellArea, cellSides } = sim.columns(Edge, VertexCell);
  for (const [cell, ring] of rings) {
    if (!ring) return `cell ${cell} is not one loop`;
    const area = areaOf(outlineOf(sim, ring));
    if (!(area > 0 && Math.abs(area - cellArea[cell]) < 1e-9 * (1 + area)))
      return `cell ${cell} has the area ${area}, not ${cellArea[cell]}`;
    if (cellSides[cell] !== ring.length) return `cell ${cell} miscounts its sides`;
    for (const vertex of ring) used.add(vertex);
  }
  if (used.size !== sim.count(Vertex)) return 'a vertex has no cell';
  const edges = Array.from(sim.query(Edge), (edge) => {
    const [a, b] = [segmentA[edge], segmentB[edge]];
    const span = [nearestImage(x[b] - x[a], sim.space.x.period), nearestImage(y[b] - y[a], sim.space.y.period)];
    return { a, b, span, left: Math.min(x[a], x[a] + span[0]), right: Math.max(x[a], x[a] + span[0]) };
  }).sort((one, other) => one.left - other.left);
  for (const [k, one] of edges.entries()) {
    for (let j = k + 1; j < edges.length && (edges[j].left <= one.right || sim.space.x.period > 0); j++) {
      const other = edges[j];
      const shared = Number(one.a === other.a || one.a === other.b) + Number(one.b === other.a || one.b === other.b);
      if (shared === 2) return `two edges join vertices ${one.a} and ${one.b}`;
      const c = [
        nearestImage(x[other.a] - x[one.a], sim.space.x.period),
        nearestImage(y[other.a] - y[one.a], sim.space.y.period),
      ];
      const [origin, d] = [
        [0, 0],
        [c[0] + other.span[0], c[1] + other.span[1]],
      ];
      if (
        shared === 0 &&
        side(origin, one.span, c) * side(origin, one.span, d) < -1e-24 &&
        side(c, d, origin) * side(c, d, one.span) < -1e-24
      )
        return `the edges from vertices ${one.a} and ${other.a} cross`;
    }
  }
  return undefined;
}

/** Every deformable cell is one closed, outward surface of genus 0, or one loop, of the volume that it reports. */
export function cortexFault(sim: Simulation): string | undefined {
  const is3D = sim.space.dimensions === 3;
  const columns: Record<string, ArrayLike<number>> = sim.columns(CortexVertex, is3D ? Face3D : Face2D);
  const ends = (is3D ? Face3D : Face2D).fields.map(({ name }) => columns[name]);
  const facesOf = new Map(Array.from(sim.query(Cell), (cell) => [cell, [] as Entity[][]]));
  for (const face of sim.query(CortexFace)) {
    const corners = ends.map((end) => end[face]);
    const [cell, ...others] = new Set(corners.map((corner) => columns.vertexCell[corner]));
    if (others.length > 0 || !facesOf.get(cell)?.push(corners)) return `face ${face} has not one cell`;
  }
  const rings = is3D ? undefined : ringsOf(sim);
  let vertices = 0;
  for (const [cell, faces] of facesOf) {
    const count = new Set(faces.flat()).size;
    const sides = new Set(faces.flatMap((face) => face.map((from, k) => from * 2 ** 24 + face[(k + 1) % 3])));
    const isClosed = is3D
      ? sides.size === 3 * faces.length &&
        faces.length === 2 * count - 4 &&
        [...sides].every((key) => sides.has((key % 2 ** 24) * 2 ** 24 + Math.floor(key / 2 ** 24)))
      : rings?.get(cell);
    if (!isClosed) return `cell ${cell} is not closed`;
    const volume = faces.reduce((sum, face) => {
      const [a, b, c] = face.map((corner) =>
        (['x', 'y', 'z'] as const).map((axis) =>
          nearestImage(columns[axis][corner] - columns[axis][cell], sim.space[axis].period),
        ),
      );
      return (
        sum +
        (c
          ? (a[2] * side([0, 0], b, c) + b[2] * side([0, 0], c, a) + c[2] * side([0, 0], a, b)) / 6
          : side([0, 0], a, b) / 2)
      );
    }, 0);
    if (!(volume > 0 && Math.abs(volume / sim.get(cell, 'cellVolume') - 1) < 1e-9))
      return `cell ${cell} has the volume ${volume}`;
    vertices += count;
  }
  return vertices === sim.count(Vertex) ? undefined : 'a vertex has no face';
}

/** The least angle of any triangle, in degrees. */
export function leastAngle(sim: Simulation): number {
  const { x, y, z, triangleA, triangleB, triangleC } = sim.columns(Vertex, Face3D);
  let least = Infinity;
  for (const face of sim.query(Face3D)) {
    const corners = [triangleA[face], triangleB[face], triangleC[face]];
    const [a, b, c] = corners
      .map((from, k) => Math.hypot(...[x, y, z].map((at) => at[from] - at[corners[(k + 1) % 3]])))
      .sort((one, other) => one - other);
    least = Math.min(least, Math.acos((b * b + c * c - a * a) / (2 * b * c)));
  }
  return (180 * least) / Math.PI;
}
