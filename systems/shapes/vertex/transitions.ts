// The changes of topology of a vertex sheet. Each proposes edits, makes the first sound one, and says whether it did.

import { Drag } from '../../../components/motion.ts';
import { Vertex } from '../../../components/shapes.ts';
import { type Entity, type Point, portableMath } from '../../../src/engine.ts';
import { bodyOf, confined, drawAxis, longAxis } from '../outline.ts';
import { commit } from './commit.ts';
import { Edit } from './edit.ts';
import { bearing, moved, norm, sweep } from './polygon.ts';
import { after, before, type Ring, type Sheet, type Side, startingAt } from './sheet.ts';

/** A new edge, as a multiple of the length at which edges flip. */
const NEW_EDGE = 1.5;
/** The angles by which a cut is turned, in turn, until it is sound. */
const CUT_TURNS = [0, 1, -1, 2, -2, 3, -3].map((step) => (step * Math.PI) / 12);
/** Stands for the second daughter until she exists. */
const UNBORN = -1;

function bodyIn(edit: Edit, ring: Ring): { points: Point[]; faces: number[][]; centroid: Point } {
  const [x, y] = edit.place(ring[0]);
  const points = edit.outline(ring).map(([dx, dy]): Point => [x + dx, y + dy, 0]);
  const faces = points.map((_, k) => [k, (k + 1) % points.length]);
  return { points, faces, centroid: bodyOf(points, faces).centroid };
}

export class Transitions {
  constructor(
    readonly sheet: Sheet,
    /** The length under which an edge flips. */
    readonly shortest: number,
  ) {}

  /**
   * T1: the edge turns about its middle, so its two cells part and those at its ends meet. Where that has no meaning,
   * as at a corner of the rim or round a small hole, its ends merge. Gives which of the two was done.
   */
  exchange({ a, b }: Side): 'flipped' | 'merged' | undefined {
    const { sheet } = this;
    const [left, right] = [sheet.owner(a, b), sheet.owner(b, a)];
    const [atA, atB] = [a, b].map((end) => sheet.cellsAt[end].find((cell) => cell !== left && cell !== right));
    const doTouch =
      atA !== undefined && atB !== undefined && sheet.rings[atA].some((vertex) => sheet.cellsAt[vertex].includes(atB));
    const isPlain = [a, b].every((end) => sheet.sidesAt[end].length === 3);
    if (!isPlain || (doTouch && right === undefined)) return this.collapse([a, b]) ? 'merged' : undefined;
    if (doTouch || this.#isPinned(a) || this.#isPinned(b)) return undefined;
    const [edit, span] = [new Edit(sheet), sheet.span(a, b)];
    const [middle, half] = [moved(sheet.place(a), span, 0.5), (NEW_EDGE * this.shortest) / (2 * norm(span))];
    edit.move(a, moved(middle, [-span[1], span[0]], half));
    edit.move(b, moved(middle, [span[1], -span[0]], half));
    edit.replace(left, b);
    edit.replace(right, a);
    edit.replace(atA, a, b, a);
    edit.replace(atB, b, a, b);
    return this.#make(edit) ? 'flipped' : undefined;
  }

  /** Merges vertices into one, at their mean or else at one of them. With `cell`, whose ring they are, this is a T2. */
  collapse(vertices: Ring, cell?: Entity): boolean {
    const { sheet } = this;
    const pinned = vertices.filter((vertex) => this.#isPinned(vertex));
    if (pinned.length > 1) return false;
    const kept = pinned[0] ?? vertices[0];
    let mean = sheet.place(kept);
    for (const vertex of vertices) mean = moved(mean, sheet.span(kept, vertex), 1 / vertices.length);
    const places = pinned.length > 0 ? [sheet.place(kept)] : [mean, ...vertices.map((each) => sheet.place(each))];
    return places.some((place) => {
      const edit = new Edit(sheet);
      edit.move(kept, place);
      for (const other of cell === undefined ? [] : new Set(vertices.flatMap((each) => sheet.cellsAt[each]))) {
        // A neighbour that would be left with two corners first gets another.
        const outer = edit.ring(other).filter((corner) => !vertices.includes(corner));
        if (outer.length === 1) this.#addOn(edit, outer[0], after(sheet.rings[other], outer[0]), 0.5);
      }
      for (const vertex of vertices) for (const each of sheet.cellsAt[vertex]) edit.replace(each, vertex, kept);
      if (cell !== undefined) edit.rings.set(cell, []);
      return this.#make(edit);
    });
  }

  /** Takes a cell out and leaves a hole. */
  remove(cell: Entity): void {
    const edit = new Edit(this.sheet);
    edit.rings.set(cell, []);
    commit(edit);
  }

  /** T3: a vertex of the rim joins an edge of the rim, or merges with its end if that is near. */
  join(vertex: Entity, { a, b, left }: Side): boolean {
    const { sheet } = this;
    if (sheet.cellsAt[vertex].includes(left)) return false;
    const end = [a, b].find((each) => norm(sheet.span(vertex, each)) < this.shortest);
    if (end !== undefined && this.collapse([end, vertex])) return true;
    const edit = new Edit(sheet);
    edit.insert(a, b, vertex);
    edit.move(vertex, sheet.place(vertex));
    if (!this.#make(edit)) return false;
    // Where two rims have zipped up, the vertex of the notch is left as a mere kink between two cells.
    for (const kink of [a, b]) {
      if (sheet.sidesAt[kink].length !== 2 || sheet.cellsAt[kink].length !== 2 || this.#isPinned(kink)) continue;
      const straightened = new Edit(sheet);
      for (const cell of sheet.cellsAt[kink]) straightened.replace(cell, kink);
      this.#make(straightened);
    }
    return true;
  }

  /** Takes two edges off a vertex that has more than three: those round a gap if it has two, or else the closest two. */
  split(vertex: Entity): boolean {
    const { sheet } = this;
    const spokes = this.#spokes(vertex);
    const wedges = spokes.map((from, k) => {
      const to = spokes[(k + 1) % spokes.length];
      const [u, v] = [sheet.span(vertex, from), sheet.span(vertex, to)];
      return { from, to, u, v, cell: sheet.owner(vertex, from), width: sweep(u, v) };
    });
    const isPinch = wedges.filter(({ cell }) => cell === undefined).length > 1;
    // Rounding the width keeps the choice among equal wedges, as on a square lattice, from hanging on the last bits.
    const rank = ({ cell, width }: (typeof wedges)[number]): number =>
      Math.round(1e3 * width) + (isPinch && cell !== undefined ? 1e4 : 0);
    return wedges
      .sort((one, other) => rank(one) - rank(other))
      .some(({ from, to, u, v, cell }) => {
        // The bisector is normal to the difference of the unit spokes, for a wedge of any width.
        const [x, y] = moved(moved([0, 0], v, 1 / norm(v)), u, -1 / norm(u));
        const length = Math.min(NEW_EDGE * this.shortest, 0.4 * norm(u), 0.4 * norm(v));
        const edit = new Edit(sheet);
        const added = edit.addVertex(moved(sheet.place(vertex), [y, -x], length / norm([x, y])), vertex);
        edit.replace(cell, vertex, added);
        edit.replace(sheet.owner(from, vertex), vertex, added, vertex);
        edit.replace(sheet.owner(vertex, to), vertex, vertex, added);
        return this.#make(edit);
      });
  }

  /** The reverse of a T2: a new cell opens at a vertex, and takes a third of each of its edges. */
  open(vertex: Entity, cell: Entity): boolean {
    const { sheet } = this;
    const [edit, spokes] = [new Edit(sheet), this.#spokes(vertex)];
    const added = spokes.map((end) =>
      edit.addVertex(moved(sheet.place(vertex), sheet.span(vertex, end), 1 / 3), vertex),
    );
    for (const other of sheet.cellsAt[vertex])
      edit.replace(
        other,
        vertex,
        ...[before, after].map((step) => added[spokes.indexOf(step(sheet.rings[other], vertex))]),
      );
    const ring = spokes.flatMap((end, k) => (sheet.owner(vertex, end) === undefined ? [added[k], vertex] : [added[k]]));
    edit.rings.set(cell, ring);
    return this.#make(edit);
  }

  /** Cuts a cell through its centroid, across `given` or else its long axis. */
  divide(mother: Entity, given: Point | undefined): boolean {
    const { sheet } = this;
    const { sim } = sheet;
    const ring = sheet.ringOf(mother);
    const { points, faces, centroid } = bodyIn(new Edit(sheet), ring);
    const axis = given ?? longAxis(points, faces, centroid, drawAxis(sim, mother));
    return CUT_TURNS.some((angle) => {
      const [cos, sin] = [portableMath.cos(angle), portableMath.sin(angle)];
      const [normalX, normalY] = [cos * axis[0] - sin * axis[1], sin * axis[0] + cos * axis[1]];
      const heights = points.map(([x, y]) => (x - centroid[0]) * normalX + (y - centroid[1]) * normalY);
      const crossed = faces.filter(([i, j]) => heights[i] > 0 !== heights[j] > 0);
      if (crossed.length !== 2) return false;
      const [edit, added] = [new Edit(sheet), [] as number[]];
      for (const [i, j] of heights[crossed[0][1]] > 0 ? crossed : crossed.reverse()) {
        const margin = (NEW_EDGE * this.shortest) / norm(sheet.span(ring[i], ring[j]));
        if (margin > 0.5) return false;
        const share = Math.min(Math.max(heights[i] / (heights[i] - heights[j]), margin), 1 - margin);
        added.push(this.#addOn(edit, ring[i], ring[j], share));
      }
      const whole = startingAt(edit.ring(mother), added[0]);
      const halves = [whole.slice(0, whole.indexOf(added[1]) + 1), [...whole.slice(whole.indexOf(added[1])), added[0]]];
      edit.rings.set(mother, halves[0]).set(UNBORN, halves[1]);
      if (edit.fault() !== undefined) return false;
      const [first, second] = halves.map((half) => confined(sim, bodyIn(edit, half).centroid));
      const daughters = sim.divide(mother, [first, second]);
      edit.rings.set(mother, []).set(daughters[0], halves[0]).set(daughters[1], halves[1]).delete(UNBORN);
      commit(edit, { mother, daughters });
      return true;
    });
  }

  /** Adds a vertex at a share of the way along an edge. It is pinned only if both ends are. */
  #addOn(edit: Edit, a: Entity, b: Entity, share: number): number {
    const vertex = edit.addVertex(moved(this.sheet.place(a), this.sheet.span(a, b), share), this.#isPinned(a) ? b : a);
    edit.insert(a, b, vertex);
    return vertex;
  }

  /** The other ends of a vertex's edges, anticlockwise from the one in the lowest slot. */
  #spokes(vertex: Entity): Entity[] {
    const { sheet } = this;
    const ends = sheet.sidesAt[vertex].map(({ a, b }) => (a === vertex ? b : a));
    const angle = (end: Entity): number => bearing(sheet.span(vertex, end));
    ends.sort((one, other) => angle(one) - angle(other) || one - other);
    return startingAt(ends, Math.min(...ends));
  }

  /** A vertex that this system has just spawned holds no component yet, and counts as free. */
  #isPinned(vertex: Entity): boolean {
    const { sim } = this.sheet;
    return !sim.has(vertex, Drag) && sim.has(vertex, Vertex);
  }

  #make(edit: Edit): boolean {
    if (edit.fault() !== undefined) return false;
    commit(edit);
    return true;
  }
}
