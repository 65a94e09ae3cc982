// Deformable cells in the matrix. A cell's polygon is a wall whose velocity is linear along each edge, so every term
// between a particle and a piece of wall is shared between two vertices, and the vertices join the solve as nodes.

import { Face2D } from '../../components/face.ts';
import { MatrixNode, RigidBody } from '../../components/matrix.ts';
import { Drag } from '../../components/motion.ts';
import { CortexFace, CortexVertex, Deformable } from '../../components/shapes.ts';
import { type Entity, nearestImage, type Simulation } from '../../src/engine.ts';
import { type Outline, type Point, polygonOutline } from './outline.ts';
import { type Spread, type Terms, Touch } from './terms.ts';

export const hasCortices = (sim: Simulation): boolean => sim.plugins.some(({ name }) => name === 'deformable-cells');

/** Makes every deformable cell a body of the matrix. */
export function admitCortices(sim: Simulation): void {
  if (!hasCortices(sim) || sim.requiredBy(Deformable).includes(RigidBody)) return;
  sim.require(Deformable, RigidBody);
  sim.require(CortexVertex, MatrixNode);
}

/** By cell: its vertices, anticlockwise from that of the lowest slot. */
export function ringsOf(sim: Simulation): Map<Entity, Entity[]> {
  const rings = new Map<Entity, Entity[]>();
  if (!hasCortices(sim)) return rings;
  const { segmentA, segmentB, vertexCell } = sim.columns(Face2D, CortexVertex);
  const next = new Map(Array.from(sim.query(CortexFace, Face2D), (face) => [segmentA[face], segmentB[face]]));
  for (const first of sim.query(CortexVertex)) {
    if (rings.has(vertexCell[first])) continue;
    const ring = [first];
    for (let vertex = next.get(first); vertex !== undefined && vertex !== first; vertex = next.get(vertex))
      ring.push(vertex);
    rings.set(vertexCell[first], ring);
  }
  return rings;
}

export function cortexOutline(sim: Simulation, cell: Entity, ring: readonly Entity[], spacing: number): Outline {
  const [{ x, y }, { space }] = [sim.columns(CortexVertex), sim];
  const points = ring.map(
    (vertex): Point => [
      nearestImage(x[vertex] - x[cell], space.x.period),
      nearestImage(y[vertex] - y[cell], space.y.period),
    ],
  );
  const outline = polygonOutline(points, spacing);
  // Edges grow and shrink, so each boundary particle stands for its own length of wall.
  const corners = outline.corners.map((corner, k, all) => ({
    ...corner,
    share: (corner.share * (corner.length + (all.at(k - 1)?.length ?? 0))) / (2 * spacing),
  }));
  return { ...outline, corners };
}

/** One cell in one step. */
export class Cortex implements Spread {
  /** For each vertex of the ring, by particle. */
  readonly touches: Map<Entity, Touch>[];

  constructor(
    private readonly cell: Entity,
    readonly ring: readonly Entity[],
    private readonly outline: Outline,
  ) {
    this.touches = ring.map(() => new Map());
  }

  add({ particle }: Touch, k: number, along: number, terms: Terms): void {
    const { places } = this.outline;
    const edge = Math.floor(places[k]);
    const share = places[k] - edge + along * ((places[k + 1] ?? this.ring.length) - places[k]);
    this.#share(edge, particle, terms, 1 - share);
    if (share > 0) this.#share((edge + 1) % this.ring.length, particle, terms, share);
  }

  /**
   * A force F on the cell as a whole, such as that of its migration, acts as a body force does on a drop: through the
   * pressure F . r / A. Along the wall it would only make the liquid cortex flow. A pinned vertex is held.
   */
  drive(sim: Simulation): void {
    const { cell, ring, outline } = this;
    const { fx, fy, loadX, loadY, vx, vy, held, radius } = sim.columns(MatrixNode);
    const [forceX, forceY] = [fx[cell] + loadX[cell], fy[cell] + loadY[cell]];
    this.#overEnds((vertex, x, y, normalX, normalY) => {
      const pressure = (forceX * x + forceY * y) / outline.area;
      fx[vertex] += pressure * normalX;
      fy[vertex] += pressure * normalY;
    });
    for (const vertex of ring) {
      radius[vertex] = 0;
      held[vertex] = sim.has(vertex, Drag) ? 0 : 1;
      if (held[vertex]) vx[vertex] = vy[vertex] = 0;
    }
    held[cell] = 1;
  }

  /** Gives the cell the velocity of its centroid, which is the integral of r (v . n) round the outline over the area. */
  finish(sim: Simulation): void {
    const { vx, vy } = sim.columns(MatrixNode);
    let [sumX, sumY] = [0, 0];
    this.#overEnds((vertex, x, y, normalX, normalY) => {
      const flux = vx[vertex] * normalX + vy[vertex] * normalY;
      sumX += x * flux;
      sumY += y * flux;
    });
    [vx[this.cell], vy[this.cell]] = [sumX / this.outline.area, sumY / this.outline.area];
  }

  /** A rule that integrates r n times a linear function exactly: for each end of each edge, a place and half of n ds. */
  #overEnds(visit: (vertex: Entity, x: number, y: number, normalX: number, normalY: number) => void): void {
    const { ring, outline } = this;
    const corners = outline.corners.filter((_, k) => Number.isInteger(outline.places[k]));
    for (const [k, a] of corners.entries()) {
      const next = (k + 1) % ring.length;
      const b = corners[next];
      const [normalX, normalY] = [(b.y - a.y) / 2, (a.x - b.x) / 2];
      visit(ring[k], (2 * a.x + b.x) / 3, (2 * a.y + b.y) / 3, normalX, normalY);
      visit(ring[next], (a.x + 2 * b.x) / 3, (a.y + 2 * b.y) / 3, normalX, normalY);
    }
  }

  #share(vertex: number, particle: Entity, terms: Terms, share: number): void {
    const touch = this.touches[vertex].get(particle) ?? new Touch(particle);
    this.touches[vertex].set(particle, touch);
    touch.add(terms, share);
  }
}
