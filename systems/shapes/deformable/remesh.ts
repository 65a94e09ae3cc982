// Keeps the edges of a closed mesh near one length, by splitting, collapsing and flipping them. A cortex is liquid, so
// there is no rest shape to carry over.

import { cross, dot, type Entity, type Point, plus, unit } from '../../../src/engine.ts';

/** One cell's outline as plain data. Points that no face uses may be left in it. */
export interface Mesh {
  readonly points: Point[];
  /** By point: its vertex; or minus the vertex of which it will be a clone; or 0. */
  readonly origins: Entity[];
  /** Of two corners in 2D, and three in 3D. One that has gone has none. */
  readonly faces: number[][];
  /** By face: the entity that it is, or of which it will be a clone; or 0. */
  readonly templates: Entity[];
}

/** In target lengths: edges beyond these are collapsed and split. */
export const [SHORT, LONG] = [0.5, 1.5];
/** Under this length an edge is collapsed even if that makes a long one. */
export const VERY_SHORT = 0.3;
/** An edge is flipped if the cotangents of the angles that face it add up to less than this. */
const FLIP_BELOW = -0.1;
/** A mesh keeps this many vertices for each dimension, however small its cell gets. */
const FEWEST_VERTICES = 3;

export function normalOf(points: readonly Point[], [a, b, c]: readonly number[]): Point {
  return cross(plus(points[b], points[a], -1), plus(points[c], points[a], -1));
}

export function addPoint(mesh: Mesh, point: Point, template: number): number {
  mesh.origins.push(-Math.abs(mesh.origins[template]));
  return mesh.points.push(point) - 1;
}

export function addFace(mesh: Mesh, corners: number[], template: Entity): void {
  mesh.faces.push(corners);
  mesh.templates.push(template);
}

/** One sweep over the edges, in which no vertex takes part in two changes. */
class Pass {
  changes = 0;
  readonly #facesAt: number[][];
  readonly #isLocked: boolean[];
  #vertices: number;

  constructor(
    private readonly mesh: Mesh,
    private readonly length: number,
    private readonly isPinned: (point: number) => boolean,
  ) {
    this.#facesAt = mesh.points.map(() => []);
    mesh.faces.forEach((corners, face) => {
      for (const corner of corners) this.#facesAt[corner].push(face);
    });
    this.#isLocked = mesh.points.map(() => false);
    this.#vertices = this.#facesAt.filter((faces) => faces.length > 0).length;
  }

  run(): this {
    const { faces } = this.mesh;
    for (let face = 0, count = faces.length; face < count; face++) {
      const corners = faces[face];
      if (corners.length === 2) this.#improve(corners[0], corners[1]);
      for (let k = 0; k < 3 && corners.length === 3; k++)
        if (corners[k] < corners[(k + 1) % 3]) this.#improve(corners[k], corners[(k + 1) % 3]);
    }
    return this;
  }

  /** In target lengths. */
  #squared(a: number, b: number): number {
    const p = this.mesh.points[a];
    const q = this.mesh.points[b];
    return ((p[0] - q[0]) ** 2 + (p[1] - q[1]) ** 2 + (p[2] - q[2]) ** 2) / this.length ** 2;
  }

  #improve(a: number, b: number): void {
    if (this.#isLocked[a] !== false || this.#isLocked[b] !== false) return;
    const { faces } = this.mesh;
    const squared = this.#squared(a, b);
    const shared = this.#facesAt[a].filter((face) => faces[face].includes(b));
    if (squared > LONG * LONG) this.#split(a, b, shared);
    else if (!(squared < SHORT * SHORT && this.#collapse(a, b, shared)) && shared.length === 2)
      this.#flip(a, b, shared);
  }

  #lock(faces: readonly number[]): void {
    for (const face of faces) for (const corner of this.mesh.faces[face]) this.#isLocked[corner] = true;
    this.changes++;
  }

  #middle(a: number, b: number): Point {
    return plus(this.mesh.points[a], plus(this.mesh.points[b], this.mesh.points[a], -1), 0.5);
  }

  #split(a: number, b: number, shared: readonly number[]): void {
    const { mesh } = this;
    this.#lock(shared);
    const middle = addPoint(mesh, this.#middle(a, b), this.isPinned(a) ? b : a);
    for (const face of shared) {
      const [first, second] = [a, b].map((end) => mesh.faces[face].map((corner) => (corner === end ? middle : corner)));
      mesh.faces[face] = first;
      addFace(mesh, second, mesh.templates[face]);
    }
  }

  #collapse(a: number, b: number, shared: readonly number[]): boolean {
    const { points, faces } = this.mesh;
    const dimensions = faces[shared[0]].length;
    if (this.#vertices <= FEWEST_VERTICES * dimensions || (this.isPinned(a) && this.isPinned(b))) return false;
    const [kept, lost] = this.isPinned(b) ? [b, a] : [a, b];
    const [ringA, ringB] = [a, b].map((end) => new Set(this.#facesAt[end].flatMap((face) => faces[face])));
    // With a further neighbour in common, the surface would be pinched into two sheets.
    if ([...ringA].filter((point) => ringB.has(point)).length !== 2 * dimensions - 2) return false;
    const others = [...this.#facesAt[a], ...this.#facesAt[b]].filter((face) => !shared.includes(face));
    const merged = others.map((face) => faces[face].map((corner) => (corner === lost ? kept : corner)));
    const normals = dimensions === 3 ? others.map((face) => normalOf(points, faces[face])) : [];
    const [place, isVeryShort] = [points[kept], this.#squared(a, b) < VERY_SHORT ** 2];
    if (!this.isPinned(kept)) points[kept] = this.#middle(a, b);
    const isSound =
      normals.every((normal, k) => dot(normal, normalOf(points, merged[k])) > 0) &&
      (isVeryShort || merged.flat().every((point) => this.#squared(kept, point) <= LONG * LONG));
    if (!isSound) {
      points[kept] = place;
      return false;
    }
    this.#lock(others);
    for (const [k, face] of others.entries()) faces[face] = merged[k];
    for (const face of shared) faces[face] = [];
    this.#vertices--;
    return true;
  }

  /** Of the angle at `c`, from the squared sides. */
  #cotangent(a: number, b: number, c: number): number {
    const [u, v] = [this.#squared(c, a), this.#squared(c, b)];
    const product = (u + v - this.#squared(a, b)) / 2;
    return product / Math.sqrt(Math.max(u * v - product * product, 1e-30));
  }

  #flip(a: number, b: number, shared: readonly number[]): void {
    const { points, faces } = this.mesh;
    const isForward = faces[shared[0]][(faces[shared[0]].indexOf(a) + 1) % 3] === b;
    const [left, right] = isForward ? shared : [shared[1], shared[0]];
    const c = faces[left][0] + faces[left][1] + faces[left][2] - a - b;
    const d = faces[right][0] + faces[right][1] + faces[right][2] - a - b;
    if (this.#cotangent(a, b, c) + this.#cotangent(a, b, d) >= FLIP_BELOW) return;
    if (this.#isLocked[c] || this.#isLocked[d] || this.#facesAt[c].some((face) => faces[face].includes(d))) return;
    const flipped = [
      [c, a, d],
      [d, b, c],
    ];
    const [before, after] = [[faces[left], faces[right]], flipped].map(([one, other]) =>
      dot(unit(normalOf(points, one)), unit(normalOf(points, other))),
    );
    // The new crease must be under 45 degrees, or flatter than the old.
    if (after < Math.SQRT1_2 && after <= before) return;
    this.#lock(shared);
    [faces[left], faces[right]] = flipped;
  }
}

/** Sweeps until nothing changes, or `passes` times, and says whether anything did. */
export function remesh(mesh: Mesh, length: number, passes: number, isPinned = (_: number): boolean => false): boolean {
  let done = 0;
  while (done < passes && new Pass(mesh, length, isPinned).run().changes > 0) done++;
  return done > 0;
}
