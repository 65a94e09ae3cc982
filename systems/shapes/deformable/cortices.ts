// An index of the vertices and faces of each deformable cell, and the way from those entities to a Mesh and back.

import { Drag } from '../../../components/motion.ts';
import { CortexFace, CortexVertex } from '../../../components/shapes.ts';
import { AXES, type Component, type Entity, nearestImage, type Point, type Simulation } from '../../../src/engine.ts';
import { cornersOf, cornerValues } from '../faces.ts';
import { bodyOf, Centroid, confined } from '../outline.ts';
import type { Mesh } from './remesh.ts';

/** Both in order of slot, so that a resumed run, which makes the index anew, agrees. */
export interface Cortex {
  readonly vertices: Entity[];
  readonly faces: Entity[];
}

export class Cortices {
  readonly byCell = new Map<Entity, Cortex>();
  /** Another object after each change. */
  edition = {};

  constructor(readonly sim: Simulation) {
    const { vertexCell } = sim.columns(CortexVertex);
    for (const vertex of sim.query(CortexVertex)) {
      if (!this.byCell.has(vertexCell[vertex])) this.byCell.set(vertexCell[vertex], { vertices: [], faces: [] });
      this.byCell.get(vertexCell[vertex])?.vertices.push(vertex);
    }
    const faces = sim.query(CortexFace);
    for (const [k, [corner]] of cornersOf(sim, faces).entries())
      this.byCell.get(vertexCell[corner])?.faces.push(faces[k]);
  }

  /** Its points are the images nearest to its first one. */
  read(cell: Entity): Mesh {
    const { sim } = this;
    const { vertices, faces } = this.byCell.get(cell) as Cortex;
    const [{ x, y, z }, [first]] = [sim.columns(CortexVertex), vertices];
    const along = (column: ArrayLike<number>, axis: number, vertex: Entity): number =>
      column[first] + nearestImage(column[vertex] - column[first], sim.space[AXES[axis]].period);
    const numbers = new Map(vertices.map((vertex, k) => [vertex, k]));
    return {
      points: vertices.map((vertex): Point => [along(x, 0, vertex), along(y, 1, vertex), along(z, 2, vertex)]),
      origins: [...vertices],
      faces: cornersOf(sim, faces).map((corners) => corners.map((corner) => numbers.get(corner) as number)),
      templates: [...faces],
    };
  }

  /** Gives each cell its mesh. What `former` had and none of them keeps is destroyed. */
  write(meshes: readonly (readonly [Entity, Mesh])[], former?: Entity): void {
    const old = this.byCell.get(former as Entity) ?? { vertices: [], faces: [] };
    const corners = new Map(cornersOf(this.sim, old.faces).map((each, k) => [old.faces[k], each]));
    const kept = new Set<Entity>();
    this.byCell.delete(former as Entity);
    for (const [cell, mesh] of meshes) {
      const cortex = this.#spawn(cell, mesh, corners);
      this.byCell.set(cell, cortex);
      for (const part of [...cortex.vertices, ...cortex.faces]) kept.add(part);
    }
    for (const part of [...old.faces, ...old.vertices]) if (!kept.has(part)) this.sim.destroy(part, 'remeshed');
    this.edition = {};
  }

  #spawn(cell: Entity, { points, origins, faces, templates }: Mesh, corners: Map<Entity, Entity[]>): Cortex {
    const { sim } = this;
    const [slots, cortex] = [[] as Entity[], { vertices: [], faces: [] } as Cortex];
    const slotOf = (point: number): Entity => {
      if (slots[point]) return slots[point];
      const origin = origins[point];
      slots[point] = origin > 0 ? origin : origin < 0 ? sim.clone(-origin) : sim.spawn([CortexVertex]);
      cortex.vertices.push(slots[point]);
      return slots[point];
    };
    faces.forEach((face, k) => {
      if (face.length === 0) return;
      const [ends, template] = [face.map(slotOf), templates[k]];
      const isKept = corners.get(template)?.every((corner, at) => corner === ends[at]);
      if (isKept) cortex.faces.push(template);
      else if (template) cortex.faces.push(sim.clone(template, cornerValues(ends)));
      else cortex.faces.push(sim.spawn([CortexFace] as Component[], cornerValues(ends)));
    });
    if (!sim.has(cell, Drag)) for (const vertex of cortex.vertices) sim.remove(vertex, Drag);
    const { x, y, z, drag, vertexCell, $centroidX, $centroidY, $centroidZ } = sim.columns(CortexVertex, Drag, Centroid);
    slots.forEach((vertex, point) => {
      ({ x: x[vertex], y: y[vertex], z: z[vertex] } = confined(sim, points[point]));
      vertexCell[vertex] = cell;
      drag[vertex] = drag[cell] / cortex.vertices.length;
    });
    const body = bodyOf(
      points,
      faces.filter(({ length }) => length > 0),
    );
    ({ x: x[cell], y: y[cell], z: z[cell] } = confined(sim, body.centroid));
    [$centroidX[cell], $centroidY[cell], $centroidZ[cell]] = [x[cell], y[cell], z[cell]];
    for (const list of [cortex.vertices, cortex.faces]) list.sort((a, b) => a - b);
    return cortex;
  }
}
