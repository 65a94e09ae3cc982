// The concentrations of a run's substrates, and how cells sample them: by the voxel that holds their centre.

import { checkNumber, type Entity, type Vector } from '../../../engine.ts';
import { indexOn, voxelAlong, voxelVolume } from '../read/microenvironment.ts';
import { type Folding, foldingOf } from './split-solver.ts';
import type { Tissue } from './tissue.ts';

const known = new WeakMap<Tissue, Microenvironment>();

function sumOfRow(c: Float64Array, start: number, count: number): number {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += c[start + 2 * i];
  return sum;
}

export class Microenvironment {
  /** Each substrate's concentrations, folded as the solver needs them. */
  readonly arrays: Float64Array[];
  readonly folding: Folding;
  /** For a substrate whose gradient a rule reads: its concentrations at the mechanics step before the phenotype's. */
  readonly earlier: (Float64Array | undefined)[];

  private constructor(private readonly tissue: Tissue) {
    const [{ workspace }, { domain, substrates, rules }] = [tissue.sim, tissue.project];
    this.folding = foldingOf(domain);
    const length = this.folding.length + this.folding.plane;
    this.arrays = substrates.map(({ name, initial }) => {
      const array = workspace.keep(`physicell ${name}`, Float64Array, length);
      if (initial !== 0)
        this.#visit((place, voxel) => (array[place] = typeof initial === 'number' ? initial : initial[voxel]));
      return array;
    });
    const sensed = rules
      .flat()
      .flatMap(({ terms }) => terms.flatMap(({ signal }) => (signal.kind === 'gradient' ? [signal.index] : [])));
    this.earlier = substrates.map(({ name }, s) =>
      sensed.includes(s) ? workspace.keep(`physicell earlier ${name}`, Float64Array, length) : undefined,
    );
  }

  static of(tissue: Tissue): Microenvironment {
    if (!known.has(tissue)) known.set(tissue, new Microenvironment(tissue));
    return known.get(tissue) as Microenvironment;
  }

  placeOf(x: number, y: number, z: number): number {
    const { domain } = this.tissue.project;
    const { rows, plane } = this.folding;
    return 2 * voxelAlong(domain, 0, x) + rows[voxelAlong(domain, 1, y)] + plane * voxelAlong(domain, 2, z);
  }

  /** Fills in the place of each member's voxel, and gives whether any has changed. */
  locate(places: Int32Array): boolean {
    const { members, state, project } = this.tissue;
    const { x, y, z } = state;
    const { rows, plane } = this.folding;
    const { min, spacing, size } = project.domain;
    let hasMoved = false;
    for (let k = 0; k < members.length; k++) {
      const cell = members[k];
      const row =
        rows[indexOn(y[cell], min[1], spacing[1], size[1])] + plane * indexOn(z[cell], min[2], spacing[2], size[2]);
      const place = row + 2 * indexOn(x[cell], min[0], spacing[0], size[0]);
      if (place !== places[k]) hasMoved = true;
      places[k] = place;
    }
    return hasMoved;
  }

  levelAt(s: number, cell: Entity): number {
    const { x, y, z } = this.tissue.state;
    return this.arrays[s][this.placeOf(x[cell], y[cell], z[cell])];
  }

  /** Central differences in the cell's voxel, one-sided at the edges. */
  gradientAt(s: number, cell: Entity, isEarlier = false): number[] {
    const [{ x, y, z }, { domain }] = [this.tissue.state, this.tissue.project];
    const [c, { rows, plane }, { size, spacing }] = [
      (isEarlier && this.earlier[s]) || this.arrays[s],
      this.folding,
      domain,
    ];
    const at = [voxelAlong(domain, 0, x[cell]), voxelAlong(domain, 1, y[cell]), voxelAlong(domain, 2, z[cell])];
    const gradient = [0, 0, 0];
    for (let axis = 0; axis < 3; axis++) {
      const here = at[axis];
      const below = Math.max(here - 1, 0);
      const above = Math.min(here + 1, size[axis] - 1);
      if (above === below) continue;
      at[axis] = above;
      const high = c[2 * at[0] + rows[at[1]] + plane * at[2]];
      at[axis] = below;
      gradient[axis] = (high - c[2 * at[0] + rows[at[1]] + plane * at[2]]) / ((above - below) * spacing[axis]);
      at[axis] = here;
    }
    return gradient;
  }

  /** The concentrations in planes [from, to) along z, with x running fastest. */
  unfolded(s: number, from = 0, to = this.tissue.project.domain.size[2]): Float64Array {
    const [[nx, ny], { rows, plane }, c] = [this.tissue.project.domain.size, this.folding, this.arrays[s]];
    const values = new Float64Array(nx * ny * (to - from));
    for (let row = 0; row < ny * (to - from); row++) {
      const start = rows[row % ny] + plane * (from + Math.floor(row / ny));
      for (let i = 0; i < nx; i++) values[row * nx + i] = c[start + 2 * i];
    }
    return values;
  }

  /** The sum of concentration x voxel volume. */
  total(s: number): number {
    const [nx, ny, nz] = this.tissue.project.domain.size;
    const { rows, plane } = this.folding;
    let sum = 0;
    for (let row = 0; row < ny * nz; row++)
      sum += sumOfRow(this.arrays[s], rows[row % ny] + plane * Math.floor(row / ny), nx);
    return sum * voxelVolume(this.tissue.project.domain);
  }

  /** Replaces each concentration by what `change` makes of it and of its voxel's centre. */
  update(s: number, change: (level: number, at: Vector) => number): void {
    const [{ min, spacing, size }, c] = [this.tissue.project.domain, this.arrays[s]];
    this.#visit((place, voxel) => {
      const indices = [voxel % size[0], Math.floor(voxel / size[0]) % size[1], Math.floor(voxel / (size[0] * size[1]))];
      const [x, y, z] = indices.map((index, axis) => min[axis] + (index + 0.5) * spacing[axis]);
      c[place] = checkNumber('A concentration', change(c[place], { x, y, z }));
    });
  }

  #visit(act: (place: number, voxel: number) => unknown): void {
    const [[nx, ny, nz], { rows, plane }] = [this.tissue.project.domain.size, this.folding];
    for (let k = 0, voxel = 0; k < nz; k++)
      for (let j = 0; j < ny; j++) for (let i = 0; i < nx; i++) act(2 * i + rows[j] + plane * k, voxel++);
  }
}
