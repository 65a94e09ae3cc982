// Packs the meshes of all deformable cells into the flat arrays that the threaded loops work on, and runs those.

import { CortexVertex, Deformable } from '../../../components/shapes.ts';
import { closestOnFace, nearestImage, portableMath, type Simulation, type Task } from '../../../src/engine.ts';
import { faceIn } from '../faces.ts';
import { closestInFan, findContacts, rankVertices, type Search } from './contact-task.ts';
import type { Cortices } from './cortices.ts';
import { measureCells, type Packed } from './measure-task.ts';

/** In target lengths. No point of a face within the range of adhesion is further than this from all of its corners. */
const REACH = 1;
const [CELLS_PER_CHUNK, VERTICES_PER_CHUNK] = [8, 512];

export interface ContactLaw {
  /** The target length of an edge, and how far adhesion reaches. */
  readonly length: number;
  readonly range: number;
  /** W by pair of types, or one value for all. */
  readonly adhesion: readonly (readonly number[])[];
}

export class Packing {
  readonly data: Search;
  cellCount = 0;
  vertexCount = 0;
  #edition: object | undefined;
  readonly #measure: Task<Parameters<typeof measureCells>[0]>;
  readonly #rank: Task<Search>;
  readonly #search: Task<Search>;

  constructor(
    private readonly sim: Simulation,
    private readonly cortices: () => Cortices,
    { length, range, adhesion }: ContactLaw,
  ) {
    const { x, y, z, dimensions } = sim.space;
    const periods = { periodX: x.period, periodY: y.period, periodZ: z.period };
    this.data = { dimensions, ...periods, reach: REACH * length, range, types: adhesion.length } as Search;
    const root = dimensions === 2 ? Math.sqrt : portableMath.cbrt;
    this.#reserve('roots', Float64Array, adhesion.length ** 2).set(adhesion.flat().map((energy) => root(energy)));
    this.#measure = sim.workspace.task({ run: measureCells, nearestImage });
    this.#rank = sim.workspace.task({ run: rankVertices });
    this.#search = sim.workspace.task({ run: findContacts, nearestImage, closestOnFace, closestInFan });
  }

  /** Brings the points, normals, areas and bodies up to date, and writes each cell's volume and surface. */
  measure(): this {
    const { sim, data } = this;
    if (this.#edition !== this.cortices().edition) this.#pack();
    const { x, y, z, cellVolume, cellSurface } = sim.columns(Deformable);
    this.#measure(Object.assign(data, { x, y, z }), this.cellCount, CELLS_PER_CHUNK);
    for (let cell = 0; cell < this.cellCount; cell++) {
      cellVolume[data.cells[cell]] = data.bodies[8 * cell];
      cellSurface[data.cells[cell]] = data.bodies[8 * cell + 1];
    }
    return this;
  }

  /** Finds the contacts, once the meshes are measured. */
  search(): this {
    const { sim, data } = this;
    for (const list of [data.touches, data.adhesions]) list.fill(0);
    if (this.cellCount < 2) return this;
    const { type } = sim.columns(Deformable);
    for (let cell = 0; cell < this.cellCount; cell++) data.rows[cell] = data.types > 1 ? type[data.cells[cell]] : 0;
    const { count, order, spans, entries } = sim.workspace.pairs([CortexVertex], data.reach);
    for (const name of ['ranked', 'rankedOwners'] as const) this.#reserve(name, Int32Array, count);
    this.#reserve('rankedPoints', Float64Array, 3 * count);
    this.#rank(Object.assign(data, { count, order, spans, entries }), count, 8 * VERTICES_PER_CHUNK);
    this.#search(data, count, VERTICES_PER_CHUNK);
    return this;
  }

  #reserve<T extends Int32Array | Float64Array>(
    name: keyof Search,
    type: new (length: number) => T,
    length: number,
  ): T {
    const arrays = this.data as unknown as Record<string, T>;
    if (!(arrays[name]?.length >= length)) {
      if (arrays[name]) this.sim.workspace.free(arrays[name]);
      arrays[name] = this.sim.workspace.allocate(type as never, Math.ceil(1.5 * length) + 8);
    }
    return arrays[name];
  }

  #pack(): void {
    const { byCell, edition } = this.cortices();
    const sorted = [...byCell].sort(([a], [b]) => a - b);
    const [vertexCount, faceCount] = (['vertices', 'faces'] as const).map((part) =>
      sorted.reduce((count, [, cortex]) => count + cortex[part].length, 0),
    );
    const slotCount = sorted.reduce((most, [, { vertices }]) => Math.max(most, vertices[vertices.length - 1] + 1), 0);
    const [cellCount, { dimensions }] = [sorted.length, this.data];
    const whole: Partial<Record<keyof Search, number>> = {
      ...{
        cells: cellCount,
        rows: cellCount,
        firstVertex: cellCount + 1,
        firstFace: cellCount + 1,
        numbers: slotCount,
      },
      ...{ slots: vertexCount, owners: vertexCount, touches: vertexCount, firstFan: vertexCount + 2 },
      ...{ fans: 9 * faceCount, corners: 3 * faceCount },
    };
    const real: Partial<Record<keyof Packed, number>> = {
      ...{ points: 3 * vertexCount, normals: 3 * vertexCount, shares: vertexCount, adhesions: vertexCount },
      ...{ contacts: 40 * vertexCount, areas: faceCount, bodies: 8 * cellCount },
    };
    for (const [name, length] of Object.entries(whole)) this.#reserve(name as never, Int32Array, length);
    for (const [name, length] of Object.entries(real)) this.#reserve(name as never, Float64Array, length);
    const { cells, firstVertex, firstFace, slots, owners, numbers, firstFan, fans, corners, points } = this.data;
    const [kind, columns] = [faceIn(this.sim), this.sim.columns(faceIn(this.sim))];
    const [a, b, c = b] = kind.fields.map(({ name }) => columns[name]);
    numbers.fill(-1);
    firstFan.fill(0);
    points.fill(Number.NaN);
    let [vertex, face] = [0, 0];
    for (let cell = 0; cell < cellCount; cell++) {
      const [slot, { vertices, faces }] = sorted[cell];
      cells[cell] = slot;
      for (let k = 0; k < vertices.length; k++) {
        slots[vertex] = vertices[k];
        owners[vertex] = cell;
        numbers[vertices[k]] = vertex++;
      }
      for (let k = 0; k < faces.length; k++, face++) {
        corners[3 * face] = numbers[a[faces[k]]];
        corners[3 * face + 1] = numbers[b[faces[k]]];
        corners[3 * face + 2] = numbers[c[faces[k]]];
        for (let end = 0; end < dimensions; end++) firstFan[corners[3 * face + end] + 2]++;
      }
      firstVertex[cell + 1] = vertex;
      firstFace[cell + 1] = face;
    }
    // A counting sort: each vertex's cursor starts one place on, and ends at the start of the next vertex.
    for (let k = 2; k < vertexCount + 2; k++) firstFan[k] += firstFan[k - 1];
    for (let k = 0; k < faceCount; k++) {
      for (let end = 0; end < dimensions; end++) {
        const place = 3 * firstFan[corners[3 * k + end] + 1]++;
        fans[place] = k;
        fans[place + 1] = corners[3 * k + ((end + 1) % dimensions)];
        fans[place + 2] = corners[3 * k + ((end + dimensions - 1) % dimensions)];
      }
    }
    [this.cellCount, this.vertexCount, this.#edition] = [cellCount, vertexCount, edition];
  }
}
