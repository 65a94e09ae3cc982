// Finds where the rim of a sheet comes near itself, from a Verlet list of pairs of its edges.

import { type Entity, nearestImage } from '../../../src/engine.ts';
import type { Edit } from './edit.ts';
import { inner, moved, norm, offset, type Place } from './polygon.ts';
import { LastPlace, type Side } from './sheet.ts';

/** In lengths of the shortest edge: the gap at which rims join, and the move at which an edge is listed anew. */
const [JOINING_GAP, DRIFT] = [0.5, 1.5];

/** A vertex of the rim, and an edge of the rim that it is about to enter. */
export interface Approach {
  readonly vertex: Entity;
  readonly side: Side;
}

/** Where a point lies beside an edge from the origin: its share of the way along, and its distance to the right. */
function standOff(edge: Place, point: Place): { along: number; gap: number } {
  return { along: inner(edge, point) / inner(edge, edge), gap: (edge[1] * point[0] - edge[0] * point[1]) / norm(edge) };
}

export class RimSearch {
  #pairs: [Side, Side][] = [];
  /** Where the ends of each edge were when it was listed. */
  readonly #listed = new Map<Side, [Place, Place]>();

  constructor(
    /** The sheet as it is. */
    private readonly view: Edit,
    private readonly shortest: number,
  ) {}

  /** Each pair of edges of the rim that may touch, once. Which further pairs it holds changes no result. */
  pairs(): readonly [Side, Side][] {
    const [{ sheet, space }, listed, drift] = [this.view, this.#listed, DRIFT * this.shortest];
    const hasDrifted = (vertex: Entity, then: Place): boolean =>
      nearestImage(sheet.x[vertex] - then[0], space.x.period) ** 2 +
        nearestImage(sheet.y[vertex] - then[1], space.y.period) ** 2 >
      drift * drift;
    const [fresh, stale] = [sheet.newRim, new Set<Side>()];
    listed.forEach((ends, side) => {
      if (!sheet.rim.has(side) || hasDrifted(side.a, ends[0]) || hasDrifted(side.b, ends[1])) stale.add(side);
    });
    for (const side of stale) if (listed.delete(side) && sheet.rim.has(side)) fresh.add(side);
    if (stale.size > 0) this.#pairs = this.#pairs.filter((pair) => !stale.has(pair[0]) && !stale.has(pair[1]));
    // One edge may yet drift once, and the other twice: back to where it was listed, and beyond.
    const margin = 3 * drift + JOINING_GAP * this.shortest;
    for (const [one, other] of fresh.size > 0 ? this.view.pairsNear([...fresh], [...sheet.rim], margin) : [])
      if (one.entity < other.entity) this.#pairs.push([one, other]);
      else if (!fresh.has(other)) this.#pairs.push([other, one]);
    for (const side of fresh) listed.set(side, [sheet.place(side.a), sheet.place(side.b)]);
    fresh.clear();
    return this.#pairs;
  }

  /** Among the last pairs: the vertices that are just outside an edge, and coming nearer. */
  approaches(): Approach[] {
    const { sheet, space } = this.view;
    const { $lastX, $lastY } = sheet.sim.columns(LastPlace);
    const last = (vertex: Entity): Place => [$lastX[vertex], $lastY[vertex]];
    const found: Approach[] = [];
    const consider = (vertex: Entity, side: Side): void => {
      if (vertex === side.a || vertex === side.b) return;
      const { along, gap } = standOff(sheet.span(side.a, side.b), sheet.span(side.a, vertex));
      if (!(along > 0 && along < 1 && gap >= 0 && gap < JOINING_GAP * this.shortest)) return;
      const then = standOff(offset(space, last(side.a), last(side.b)), offset(space, last(side.a), last(vertex)));
      if (gap < then.gap) found.push({ vertex, side });
    };
    for (const pair of this.#pairs) {
      consider(pair[0].b, pair[1]);
      consider(pair[1].b, pair[0]);
    }
    return found;
  }

  /** Of two edges that have crossed, the end that is nearest to the other edge. */
  nearest(one: Side, other: Side): Approach {
    const { sheet } = this.view;
    const distance = ({ vertex, side: { a, b } }: Approach): number => {
      const [edge, point] = [sheet.span(a, b), sheet.span(a, vertex)];
      const along = Math.min(Math.max(standOff(edge, point).along, 0), 1);
      return vertex === a || vertex === b ? Infinity : norm(moved(point, edge, -along));
    };
    return [
      ...[one.a, one.b].map((vertex) => ({ vertex, side: other })),
      ...[other.a, other.b].map((vertex) => ({ vertex, side: one })),
    ].reduce((best, each) => (distance(each) < distance(best) ? each : best));
  }
}
