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

class Remesher {
  readonly #facesAt: number[][];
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
    this.#vertices = this.#facesAt.filter((faces) => faces.length > 0).length;
  }

  /** Goes over the faces once, making at most one change at each, and says whether it made any. */
  sweep(): boolean {
    const { faces } = this.mesh;
    let hasChanged = false;
    for (let face = 0, count = faces.length; face < count; face++) {
      const corners = faces[face];
      for (let k = 0; k < (corners.length === 2 ? 1 : corners.length) && faces[face] === corners; k++)
        if (this.#improve(corners[k], corners[(k + 1) % corners.length], corners[(k + 2) % 3])) hasChanged = true;
    }
    return hasChanged;
  }

  /** In target lengths. */
  #squared(a: number, b: number): number {
    const p = this.mesh.points[a];
    const q = this.mesh.points[b];
    return ((p[0] - q[0]) ** 2 + (p[1] - q[1]) ** 2 + (p[2] - q[2]) ** 2) / this.length ** 2;
  }

  /** In 3D, `c` is the third corner of the face on the left of the edge from `a` to `b`. */
  #improve(a: number, b: number, c: number | undefined): boolean {
    const squared = this.#squared(a, b);
    if (squared < SHORT * SHORT && this.#collapse(a, b)) return true;
    if (c !== undefined && squared > this.#squared(c, a) + this.#squared(c, b) && this.#flip(a, b, c)) return true;
    if (squared > LONG * LONG) this.#split(a, b);
    return squared > LONG * LONG;
  }

  #setFace(face: number, corners: number[]): void {
    for (const corner of this.mesh.faces[face])
      this.#facesAt[corner] = this.#facesAt[corner].filter((other) => other !== face);
    for (const corner of corners) this.#facesAt[corner].push(face);
    this.mesh.faces[face] = corners;
  }

  #facesOn(a: number, b: number): number[] {
    return this.#facesAt[a].filter((face) => this.mesh.faces[face].includes(b));
  }

  #middle(a: number, b: number): Point {
    return plus(this.mesh.points[a], plus(this.mesh.points[b], this.mesh.points[a], -1), 0.5);
  }

  #split(a: number, b: number): void {
    const { mesh } = this;
    const middle = addPoint(mesh, this.#middle(a, b), this.isPinned(a) ? b : a);
    this.#facesAt[middle] = [];
    this.#vertices++;
    for (const face of this.#facesOn(a, b)) {
      const [first, second] = [a, b].map((end) => mesh.faces[face].map((corner) => (corner === end ? middle : corner)));
      addFace(mesh, [], mesh.templates[face]);
      this.#setFace(face, first);
      this.#setFace(mesh.faces.length - 1, second);
    }
  }

  #collapse(a: number, b: number): boolean {
    const [{ points, faces }, shared] = [this.mesh, this.#facesOn(a, b)];
    const dimensions = faces[shared[0]].length;
    if (this.#vertices <= FEWEST_VERTICES * dimensions || (this.isPinned(a) && this.isPinned(b))) return false;
    const [kept, lost] = this.isPinned(b) ? [b, a] : [a, b];
    const [ringA, ringB] = [a, b].map(
      (end) => new Set(([] as number[]).concat(...this.#facesAt[end].map((face) => faces[face]))),
    );
    // With a further neighbour in common, the surface would be pinched into two sheets.
    if ([...ringA].filter((point) => ringB.has(point)).length !== 2 * dimensions - 2) return false;
    const others = [...this.#facesAt[a], ...this.#facesAt[b]].filter((face) => !shared.includes(face));
    const merged = others.map((face) => faces[face].map((corner) => (corner === lost ? kept : corner)));
    const normals = dimensions === 3 ? others.map((face) => normalOf(points, faces[face])) : [];
    const [place, isVeryShort] = [points[kept], this.#squared(a, b) < VERY_SHORT ** 2];
    if (!this.isPinned(kept)) points[kept] = this.#middle(a, b);
    const isSound =
      (isVeryShort || [...ringA, ...ringB].every((point) => this.#squared(kept, point) <= LONG * LONG)) &&
      normals.every((normal, k) => dot(normal, normalOf(points, merged[k])) > 0);
    if (!isSound) {
      points[kept] = place;
      return false;
    }
    for (const [k, face] of others.entries()) if (faces[face].includes(lost)) this.#setFace(face, merged[k]);
    for (const face of shared) this.#setFace(face, []);
    this.#vertices--;
    return true;
  }

  /** Of the angle at `c`, from the squared sides. */
  #cotangent(a: number, b: number, c: number): number {
    const [u, v] = [this.#squared(c, a), this.#squared(c, b)];
    const product = (u + v - this.#squared(a, b)) / 2;
    return product / Math.sqrt(Math.max(u * v - product * product, 1e-30));
  }

  #flip(a: number, b: number, c: number): boolean {
    const [{ points, faces }, shared] = [this.mesh, this.#facesOn(a, b)];
    const d = shared.reduce((sum, face) => sum + faces[face][0] + faces[face][1] + faces[face][2], -2 * (a + b) - c);
    if (this.#cotangent(a, b, c) + this.#cotangent(a, b, d) >= FLIP_BELOW || this.#facesOn(c, d).length > 0)
      return false;
    const crease = (one: number[], other: number[]): number =>
      dot(unit(normalOf(points, one)), unit(normalOf(points, other)));
    const flattened = crease([c, a, d], [d, b, c]);
    // The new crease must be under 45 degrees, or flatter than the old.
    if (flattened < Math.SQRT1_2 && flattened <= crease([a, b, c], [b, a, d])) return false;
    this.#setFace(shared[0], [c, a, d]);
    this.#setFace(shared[1], [d, b, c]);
    return true;
  }
}

/** Sweeps until nothing changes, or `sweeps` times, and says whether anything did. */
export function remesh(mesh: Mesh, length: number, sweeps: number, isPinned = (_: number): boolean => false): boolean {
  const remesher = new Remesher(mesh, length, isPinned);
  let done = 0;
  while (done < sweeps && remesher.sweep()) done++;
  return done > 0;
}
