// An index of the entities of a vertex sheet: the ring of each cell, the cells at each vertex, and the rim.
// It follows from the entities alone, and all that is read from it in order is sorted by slot, so a resumed run agrees.

import { Edge, Vertex, VertexCell } from '../../../components/shapes.ts';
import { component, confine, type Entity, nearestImage, type Simulation } from '../../../src/engine.ts';
import { Centroid } from '../outline.ts';
import { offset, type Place } from './polygon.ts';

/** Where each vertex stood when the sheet was last found sound. */
export const LastPlace = component('$LastPlace', { $lastX: 0, $lastY: 0 }, { internal: true });

/** An edge from `a` to `b`. At the rim its right cell is its left one. */
export interface Side {
  readonly entity: Entity;
  readonly a: Entity;
  readonly b: Entity;
  readonly left: Entity;
  readonly right: Entity;
}

export type Ring = readonly number[];

export const NONE: readonly never[] = [];

export const after = (ring: Ring, vertex: number): number => ring[(ring.indexOf(vertex) + 1) % ring.length];
export const before = (ring: Ring, vertex: number): number => ring.at(ring.indexOf(vertex) - 1) as number;
export const bySlot = (a: number, b: number): number => a - b;

export function startingAt(ring: Ring, vertex: number): number[] {
  const first = ring.indexOf(vertex);
  return ring.map((_, k) => ring[(first + k) % ring.length]);
}

export class Sheet {
  /** By cell: its vertices, anticlockwise from the one in the lowest slot. */
  readonly rings: Ring[] = [];
  /** By vertex. */
  readonly cellsAt: Ring[] = [];
  readonly sidesAt: (readonly Side[])[] = [];
  readonly rim = new Set<Side>();
  /** The sides of the rim that are new since the search of the rim last took them. */
  readonly newRim = new Set<Side>();
  /** The vertices of more than three edges. */
  readonly rosettes = new Set<Entity>();
  /** The columns of the positions, as of the last call of `refresh`. */
  x: ArrayLike<number> = NONE;
  y: ArrayLike<number> = NONE;
  #corners = new Float64Array(64);

  constructor(readonly sim: Simulation) {
    const { segmentA, segmentB, leftCell, rightCell } = sim.columns(Edge);
    const steps = new Map<Entity, Map<Entity, Entity>>();
    const note = (cell: Entity, from: Entity, to: Entity): unknown =>
      steps.set(cell, (steps.get(cell) ?? new Map()).set(from, to));
    for (const entity of sim.query(Edge)) {
      const [a, b, left, right] = [segmentA[entity], segmentB[entity], leftCell[entity], rightCell[entity]];
      this.addSide({ entity, a, b, left, right });
      note(left, a, b);
      if (right !== left) note(right, b, a);
    }
    for (const [cell, next] of steps) {
      const ring = [next.keys().next().value as Entity];
      while (ring.length < next.size) ring.push(next.get(ring.at(-1) as Entity) as Entity);
      this.setRing(cell, ring);
    }
  }

  /** Call it before reading places, and again after a spawn, which may have replaced the columns. */
  refresh(): this {
    ({ x: this.x, y: this.y } = this.sim.columns(Vertex));
    return this;
  }

  place(vertex: Entity): Place {
    return [this.x[vertex], this.y[vertex]];
  }

  span(from: Entity, to: Entity): Place {
    return offset(this.sim.space, this.place(from), this.place(to));
  }

  ringOf(cell: Entity): Ring {
    return this.rings[cell] ?? NONE;
  }

  side(a: Entity, b: Entity): Side | undefined {
    return this.sidesAt[a]?.find((side) => side.a === b || side.b === b);
  }

  has(side: Side): boolean {
    return this.sidesAt[side.a].includes(side);
  }

  isOnRim(vertex: Entity): boolean {
    return this.sidesAt[vertex].some(({ left, right }) => left === right);
  }

  /** The cell on the left of the way from `a` to `b`, if they are joined and there is one. */
  owner(a: Entity, b: Entity): Entity | undefined {
    return this.cellsAt[a]?.find((cell) => after(this.rings[cell], a) === b);
  }

  /** An empty ring takes the cell out of the sheet. */
  setRing(cell: Entity, ring: Ring): void {
    const { rings, cellsAt } = this;
    this.#reach(Math.max(cell, ...ring));
    for (const vertex of rings[cell]) cellsAt[vertex] = cellsAt[vertex].filter((other) => other !== cell);
    for (const vertex of ring) cellsAt[vertex] = cellsAt[vertex].concat(cell).sort(bySlot);
    rings[cell] = startingAt(ring, Math.min(...ring));
  }

  addSide(side: Side): void {
    this.#reach(Math.max(side.a, side.b));
    for (const end of [side.a, side.b]) this.#setSides(end, this.sidesAt[end].concat(side));
    if (side.left !== side.right) return;
    this.rim.add(side);
    this.newRim.add(side);
  }

  dropSide(side: Side): void {
    const isOther = (other: Side): boolean => other !== side;
    for (const end of [side.a, side.b]) this.#setSides(end, this.sidesAt[end].filter(isOther));
    this.rim.delete(side);
    this.newRim.delete(side);
  }

  /**
   * Writes each cell's area and perimeter. With `isSettled` it also moves the cell to its centroid, and gives those
   * that are not star-shaped about it. All others are simple polygons.
   */
  measure(cells: ArrayLike<Entity>, isSettled: boolean): Entity[] {
    const { sim, rings } = this;
    const { x, y, cellArea, cellPerimeter, $centroidX, $centroidY } = sim.columns(VertexCell, Centroid);
    const [periodX, periodY] = [sim.space.x.period, sim.space.y.period];
    const suspects: Entity[] = [];
    for (let index = 0; index < cells.length; index++) {
      const cell = cells[index];
      const ring = rings[cell];
      if (!(ring?.length > 0)) continue;
      if (2 * ring.length > this.#corners.length) this.#corners = new Float64Array(4 * ring.length);
      const corners = this.#corners;
      let ax = 0;
      let ay = 0;
      let twiceArea = 0;
      let perimeter = 0;
      let momentX = 0;
      let momentY = 0;
      for (let k = 0; k < ring.length; k++) {
        const to = ring[k + 1 < ring.length ? k + 1 : 0];
        const dx = nearestImage(x[to] - x[ring[k]], periodX);
        const dy = nearestImage(y[to] - y[ring[k]], periodY);
        const part = ax * dy - ay * dx;
        twiceArea += part;
        perimeter += Math.sqrt(dx * dx + dy * dy);
        momentX += part * (2 * ax + dx);
        momentY += part * (2 * ay + dy);
        corners[2 * k] = ax += dx;
        corners[2 * k + 1] = ay += dy;
      }
      cellArea[cell] = twiceArea / 2;
      cellPerimeter[cell] = perimeter;
      if (!isSettled) continue;
      const centreX = twiceArea > 0 ? momentX / (3 * twiceArea) : 0;
      const centreY = twiceArea > 0 ? momentY / (3 * twiceArea) : 0;
      x[cell] = confine(x[ring[0]] + centreX, sim.space.x);
      y[cell] = confine(y[ring[0]] + centreY, sim.space.y);
      $centroidX[cell] = x[cell];
      $centroidY[cell] = y[cell];
      const isClosed = Math.abs(ax) + Math.abs(ay) < 1e-4 * perimeter;
      if (!(isClosed && isStar(corners, ring.length, centreX, centreY))) suspects.push(cell);
    }
    return suspects;
  }

  #setSides(vertex: Entity, sides: Side[]): void {
    this.sidesAt[vertex] = sides;
    if (sides.length > 3) this.rosettes.add(vertex);
    else this.rosettes.delete(vertex);
  }

  /** Arrays without holes stay fast. */
  #reach(slot: number): void {
    while (this.rings.length <= slot) for (const list of [this.rings, this.cellsAt, this.sidesAt]) list.push(NONE);
  }
}

/** Whether the corners go round the centre once, and never back. */
function isStar(corners: Float64Array, count: number, centreX: number, centreY: number): boolean {
  let ax = corners[2 * count - 2] - centreX;
  let ay = corners[2 * count - 1] - centreY;
  let rounds = 0;
  for (let k = 0; k < count; k++) {
    const bx = corners[2 * k] - centreX;
    const by = corners[2 * k + 1] - centreY;
    // A sliver, for which rounding could decide the sign, is left to the exact test.
    if (!(ax * by - ay * bx > 1e-9 * (ax * ax + ay * ay + bx * bx + by * by))) return false;
    if (ay < 0 && by >= 0) rounds++;
    ax = bx;
    ay = by;
  }
  return rounds === 1;
}
