// The material points by which the gel touches cells. Each voxel has several, so that no cell fits between them.
// Those at a surface are moved on to it: a voxel that is a share f intact is taken to be filled up to a plane, whose
// normal is along the gradient of f, as in the volume-of-fluid method. So a round cavity is not felt as a staircase.

import { PointIndex } from '../../../src/engine.ts';
import { forEachCell, pointOffsets } from '../../solid/cells.ts';
import { type Triple, triple } from '../../solid/lattice.ts';
import type { Body } from '../../solid/points.ts';
import { ShapeFunctions } from '../../solid/shape-functions.ts';

/**
 * A marker is SIZE numbers in a flat list. It starts with its site on the grid. STRENGTH is its share of the surface
 * times the cell's modulus. PLACE is where it was at the last solve, and MODE how it moves as the load grows.
 * HOLD is, for an anchor, its offset from the cell in radii. FORCE is that of the cell on it.
 */
export const [VOXEL, STRENGTH, REST, PLACE, MODE, HOLD, FORCE, SIZE] = [4, 5, 6, 9, 12, 15, 18, 21];

const STILL = new Float64Array(3);

/** The grid's cells that hold any gel, where they lay at the last solve. */
interface Bricks {
  readonly index: PointIndex;
  readonly centres: Triple[];
  /** For each: its first voxel, and the distance to its farthest corner. */
  readonly firsts: number[];
  readonly extents: number[];
  readonly widest: number;
}

export class Markers {
  readonly shapes: ShapeFunctions;
  #bricks: Bricks | undefined;
  readonly #offsets: number[];
  readonly #site = [0.5, 0, 0, 0];
  readonly #marker = [0.5, ...Array.from({ length: SIZE - 1 }, () => 0)];

  /** `moduli` is that of a cell against each material. `parts` is the number of markers along each axis of a voxel. */
  constructor(
    private readonly body: Body,
    readonly intact: Float32Array,
    private readonly u: Float64Array,
    private readonly mode: Float32Array,
    private readonly moduli: readonly number[],
    private readonly layout: { parts: Triple; area: number },
  ) {
    this.shapes = new ShapeFunctions(body);
    this.#offsets = pointOffsets(body);
  }

  /** Call it when the gel has moved. */
  forget(): void {
    this.#bricks = undefined;
  }

  /** Brings a list up to date with the nodes. */
  place(list: number[]): void {
    for (let at = 0; at < list.length; at += SIZE) this.#place(list, at);
  }

  /** The markers within `reach` of a point, in a fixed order, when the gel has moved by `q` times the mode. */
  near(point: Triple, reach: number, q: number, farthestMove: number): number[] {
    const { voxels, pointsPerCell } = this.body;
    this.#bricks ??= this.#survey();
    const { index, centres, firsts, extents, widest } = this.#bricks;
    const [list, wider] = [[] as number[], reach + farthestMove];
    // Markers lie within their voxel but for a small overhang, and a voxel spans at most half of its brick.
    const voxelShare = 1.25 / Math.min(...pointsPerCell.slice(0, this.body.lattice.dimensions));
    for (const brick of index.near(point, wider + 1.25 * widest)) {
      const [x, y, z] = centres[brick];
      if ((x - point[0]) ** 2 + (y - point[1]) ** 2 + (z - point[2]) ** 2 > (wider + 1.25 * extents[brick]) ** 2)
        continue;
      for (const offset of this.#offsets) {
        const voxel = firsts[brick] + offset;
        if (this.intact[voxel] === 0) continue;
        const row = Math.floor(voxel / voxels[0]);
        const at = [voxel % voxels[0], row % voxels[1], Math.floor(row / voxels[1])] as const;
        const now = this.placeOf(at[0] + 0.5, at[1] + 0.5, at[2] + 0.5, 0);
        const squared = (now[0] - point[0]) ** 2 + (now[1] - point[1]) ** 2 + (now[2] - point[2]) ** 2;
        if (squared < (wider + voxelShare * extents[brick]) ** 2) this.#addVoxel(list, voxel, at, point, reach, q);
      }
    }
    return list;
  }

  /** Where the gel now is that started at this place, which is given in voxels. The result holds until the next call. */
  placeOf(i: number, j: number, k: number, q: number): Float64Array {
    const { origin, voxelSize, lattice } = this.body;
    const { shapes } = this;
    const site = this.#site;
    shapes.locate(i, j, k, site, 0);
    const mode = q === 0 ? STILL : shapes.read(this.mode, site, 0);
    const mx = mode[0];
    const my = mode[1];
    const mz = mode[2];
    const place = shapes.read(this.u, site, 0);
    place[0] += origin[0] + i * voxelSize[0] + q * mx;
    place[1] += origin[1] + j * voxelSize[1] + q * my;
    if (lattice.dimensions === 3) place[2] += origin[2] + k * voxelSize[2] + q * mz;
    return place;
  }

  #place(list: number[], at: number): void {
    const moved = this.shapes.read(this.u, list, at);
    for (let axis = 0; axis < 3; axis++) list[at + PLACE + axis] = list[at + REST + axis] + moved[axis];
    const mode = this.shapes.read(this.mode, list, at);
    for (let axis = 0; axis < 3; axis++) list[at + MODE + axis] = mode[axis];
  }

  #addVoxel(list: number[], voxel: number, at: Triple, point: Triple, reach: number, q: number): void {
    const { voxels, voxelSize, origin, labels, lattice } = this.body;
    const { intact } = this;
    const { parts, area } = this.layout;
    const marker = this.#marker;
    // Outward, and shorter than 1 where there is no sharp surface.
    const slope = triple((axis) => {
      const stride = axis === 0 ? 1 : axis === 1 ? voxels[0] : voxels[0] * voxels[1];
      return (
        intact[at[axis] > 0 ? voxel - stride : voxel] - intact[at[axis] < voxels[axis] - 1 ? voxel + stride : voxel]
      );
    });
    const scale = 1 / Math.max(Math.sqrt(slope[0] ** 2 + slope[1] ** 2 + slope[2] ** 2), 1);
    const [nx, ny, nz] = [scale * slope[0], scale * slope[1], scale * slope[2]];
    const outermost = 0.75 / Math.max(...parts);
    for (let part = 0; part < parts[0] * parts[1] * parts[2]; part++) {
      const a = ((part % parts[0]) + 0.5) / parts[0] - 0.5;
      const b = ((Math.floor(part / parts[0]) % parts[1]) + 0.5) / parts[1] - 0.5;
      const c = (Math.floor(part / (parts[0] * parts[1])) + 0.5) / parts[2] - 0.5;
      const depth = intact[voxel] - 0.5 - (a * nx + b * ny + c * nz);
      const shift = depth < outermost ? depth : 0;
      const i = at[0] + 0.5 + a + shift * nx;
      const j = at[1] + 0.5 + b + shift * ny;
      const k = at[2] + 0.5 + c + shift * nz;
      marker[VOXEL] = voxel;
      marker[STRENGTH] = area * this.moduli[labels[voxel]];
      marker[REST] = origin[0] + i * voxelSize[0];
      marker[REST + 1] = origin[1] + j * voxelSize[1];
      marker[REST + 2] = lattice.dimensions === 3 ? origin[2] + k * voxelSize[2] : 0;
      this.shapes.locate(i, j, k, marker, 0);
      this.#place(marker, 0);
      let squared = 0;
      for (let axis = 0; axis < 3; axis++)
        squared += (marker[PLACE + axis] + q * marker[MODE + axis] - point[axis]) ** 2;
      if (squared < reach * reach) for (let field = 0; field < SIZE; field++) list.push(marker[field]);
    }
  }

  #survey(): Bricks {
    const { voxels, voxelSize, pointsPerCell, lattice } = this.body;
    const [{ u, intact }, { d, width }, corners] = [this, lattice.shape, this.shapes.offsets];
    const [centres, firsts, extents] = [[] as Triple[], [] as number[], [] as number[]];
    const half = triple((axis) => (pointsPerCell[axis] * voxelSize[axis]) / 2);
    let widest = Math.max(half[0], half[1]);
    forEachCell(this.body, (_, first) => {
      if (this.#offsets.every((offset) => intact[first + offset] === 0)) return;
      const row = Math.floor(first / voxels[0]);
      const [px, py, pz] = pointsPerCell;
      const now = this.placeOf(
        (first % voxels[0]) + px / 2,
        (row % voxels[1]) + py / 2,
        Math.floor(row / voxels[1]) + pz / 2,
        0,
      );
      centres.push([now[0], now[1], now[2]]);
      const mean = this.shapes.read(u, this.#site, 0);
      let farthest = 0;
      for (let node = 0; node < corners.length; node++) {
        let squared = 0;
        for (let axis = 0; axis < d; axis++)
          squared +=
            (u[this.#site[0] + corners[node] + axis * width] -
              mean[axis] +
              ((node >> axis) & 1 ? half[axis] : -half[axis])) **
            2;
        farthest = Math.max(farthest, squared);
      }
      firsts.push(first);
      extents.push(Math.sqrt(farthest));
      widest = Math.max(widest, Math.sqrt(farthest));
    });
    return { index: new PointIndex(centres, 2 * widest), centres, firsts, extents, widest };
  }
}
