// A proposed change of a sheet: new rings for some cells, and new places for some vertices. It is tested before it is
// made. Cells cannot overlap if each is a simple polygon, no vertex has more than a full turn of cells round it, and no
// two edges of the rim meet.

import { confine, type Entity, nearestImage, PointIndex, type Space } from '../../../src/engine.ts';
import { isSimple, meet, moved, norm, offset, type Place, sweep } from './polygon.ts';
import { after, before, NONE, type Ring, type Sheet } from './sheet.ts';

export interface Ends {
  readonly a: number;
  readonly b: number;
}

/** For up to this many segments, a look at every other one is quicker than an index. */
const FEW_SEGMENTS = 48;

/** A ring with each run of one vertex cut to a single one. */
export function withoutRepeats(ring: Ring): Ring {
  const distinct = ring.filter((vertex, k) => vertex !== ring.at(k - 1));
  return distinct.length > 0 ? distinct : ring.slice(0, 1);
}

export class Edit {
  /** An empty ring takes its cell out. */
  readonly rings = new Map<Entity, Ring>();
  readonly places = new Map<number, Place>();
  /** New vertices are numbered -1, -2 ..., and each will be a clone of one of these, or with 0 a plain vertex. */
  readonly templates: Entity[] = [];
  readonly space: Space;

  constructor(readonly sheet: Sheet) {
    this.space = sheet.sim.space;
  }

  ring(cell: Entity): Ring {
    return this.rings.get(cell) ?? this.sheet.ringOf(cell);
  }

  place(vertex: number): Place {
    return this.places.get(vertex) ?? this.sheet.place(vertex);
  }

  span(from: number, to: number): Place {
    return offset(this.space, this.place(from), this.place(to));
  }

  /** The corners as seen from the first, or none if the ring goes round a periodic box. */
  outline(ring: Ring): Place[] {
    const [{ x, y }, origin] = [this.space, this.place(ring[0])];
    const corners = ring.map((vertex) => offset(this.space, origin, this.place(vertex)));
    const isWhole = corners.every((corner, k) => {
      const [dx, dy] = moved(corner, corners.at(k - 1) as Place, -1);
      return nearestImage(dx, x.period) === dx && nearestImage(dy, y.period) === dy;
    });
    return isWhole ? corners : [];
  }

  move(vertex: number, [x, y]: Place): void {
    const rounded = this.sheet.sim.precision === 'f32' ? Math.fround : Number;
    this.places.set(vertex, [rounded(confine(x, this.space.x)), rounded(confine(y, this.space.y))]);
  }

  addVertex(place: Place, template: Entity): number {
    const vertex = -this.templates.push(template);
    this.move(vertex, place);
    return vertex;
  }

  /** Puts `vertices` in the place of one vertex of a cell. Without a cell, as outside the rim, it does nothing. */
  replace(cell: Entity | undefined, vertex: number, ...vertices: number[]): void {
    if (cell === undefined) return;
    const ring: number[] = [];
    for (const corner of this.ring(cell)) ring.push(...(corner === vertex ? vertices : [corner]));
    this.rings.set(cell, withoutRepeats(ring));
  }

  /** Puts a vertex into an edge of the sheet, on both of its sides. */
  insert(a: Entity, b: Entity, vertex: number): void {
    this.replace(this.sheet.owner(a, b), a, a, vertex);
    this.replace(this.sheet.owner(b, a), a, vertex, a);
  }

  /** The cells whose ring or whose corners change. */
  cells(): Set<Entity> {
    const cells = new Set(this.rings.keys());
    for (const vertex of this.places.keys())
      if (vertex > 0) for (const cell of this.sheet.cellsAt[vertex]) cells.add(cell);
    return cells;
  }

  /** A cell that the change would invert or lay over another, if there is one. */
  fault(): Entity | undefined {
    const { sheet } = this;
    const cells = this.cells();
    const changedAt = new Map<number, Entity[]>();
    for (const cell of cells) {
      const ring = this.ring(cell);
      if (ring.length > 0 && (new Set(ring).size < ring.length || !isSimple(this.outline(ring)))) return cell;
      for (const vertex of ring) if (!changedAt.get(vertex)?.push(cell)) changedAt.set(vertex, [cell]);
    }
    const rim: (Ends & { cell: Entity })[] = [];
    for (const [a, changed] of changedAt) {
      const around = changed.concat((a > 0 ? sheet.cellsAt[a] : NONE).filter((cell) => !cells.has(cell)));
      const [next, last] = [after, before].map((step) => around.map((cell) => step(this.ring(cell), a)));
      if (next.some((b, k) => next.indexOf(b) < k)) return changed[0];
      changed.forEach((cell, k) => {
        if (!last.includes(next[k])) rim.push({ a, b: next[k], cell });
      });
      if (this.isOverfull(a, around)) return changed[0];
    }
    const fresh = rim.filter(({ a, b }) => this.places.has(a) || this.places.has(b) || sheet.owner(a, b) === undefined);
    if (fresh.length === 0) return undefined;
    const others: Ends[] = [...rim];
    for (const side of sheet.rim) if (!cells.has(side.left)) others.push(side);
    return this.pairsNear(fresh, others, 0).find(([one, other]) => this.doMeet(one, other))?.[0].cell;
  }

  /** Whether the corners of these cells at the vertex add up to more than a full turn. */
  isOverfull(vertex: number, cells: readonly Entity[]): boolean {
    let turned = 0;
    for (const cell of cells) {
      const ring = this.ring(cell);
      turned += sweep(this.span(vertex, after(ring, vertex)), this.span(vertex, before(ring, vertex)));
    }
    return !(turned < 4 + 1e-9);
  }

  /** Whether two edges without a common vertex have a point in common. */
  doMeet(one: Ends, other: Ends): boolean {
    if (one.a === other.a || one.a === other.b || one.b === other.a || one.b === other.b) return false;
    const start = this.span(one.a, other.a);
    return meet([0, 0], this.span(one.a, one.b), start, moved(start, this.span(other.a, other.b)));
  }

  /** Every pair of one of `some` and another of `all` that is within `margin`, and a few more. */
  pairsNear<S extends Ends, A extends Ends>(some: readonly S[], all: readonly A[], margin: number): [S, A][] {
    const discOf = ({ a, b }: Ends): { middle: Place; radius: number } => {
      const span = this.span(a, b);
      return { middle: moved(this.place(a), span, 0.5), radius: 0.501 * norm(span) + margin / 2 };
    };
    const discs = all.map(discOf);
    const widest = discs.reduce((most, { radius }) => Math.max(most, radius), 0);
    const middles = discs.map(({ middle }) => middle);
    const index = some.length > FEW_SEGMENTS ? new PointIndex(middles, 2 * widest, this.space) : undefined;
    const pairs: [S, A][] = [];
    for (const one of some) {
      const { middle, radius } = discOf(one);
      for (const k of index?.near(middle, radius + widest) ?? all.keys()) {
        const isNear = norm(offset(this.space, middle, middles[k])) < radius + discs[k].radius;
        if (isNear && (all[k] as Ends) !== one) pairs.push([one, all[k]]);
      }
    }
    return pairs;
  }
}
