// What vertex cells and deformable cells have in common: both are outlines of vertices, and the cell follows them.

import { Cell } from '../../components/cell.ts';
import { Drag } from '../../components/motion.ts';
import { Vertex } from '../../components/shapes.ts';
import {
  AXES,
  type Axis,
  component,
  confine,
  cross,
  dot,
  type Entity,
  nearestImage,
  type Point,
  param,
  plus,
  rule,
  type Simulation,
  scaled,
  unit,
} from '../../src/engine.ts';
import { vectorFields } from '../motion/motion.ts';

/** The centroid as last measured. A cell that is no longer there has been moved, and takes its vertices along. */
export const Centroid = component('$Centroid', vectorFields('$centroid'), { internal: true });

export const RADIUS = param.number({
  ...{ default: 0.5, above: 0, unit: 'length' },
  about: 'The radius that cells start with: that of a sphere, or in 2D a disc, of their volume',
});

/** Gives the function that yields an index of the entities, which is made anew whenever a snapshot has been restored. */
export function untilRestored<T>(sim: Simulation, name: string, make: () => T): () => T {
  // A restore replaces the parts of a state by copies, so the token is then another object.
  const state = sim.state(name, { token: {} });
  let known: { token: object; value: T } | undefined;
  return () => {
    if (known?.token !== state.token) known = { token: state.token, value: make() };
    return known.value;
  };
}

/** Gives the test of whether a vertex is pinned, which costs nothing in a model that pins none. */
export function pinTest(sim: Simulation): (vertex: Entity) => boolean {
  const hasPins = sim.count(Drag, Vertex) < sim.count(Vertex);
  // A vertex that the running system has spawned holds no component yet, and counts as free.
  return (vertex) => hasPins && !sim.has(vertex, Drag) && sim.has(vertex, Vertex);
}

/** Calls `shift` for each cell that forces on it, a rule or `sim.set` have moved off its centroid. */
export function forMovedCells(
  sim: Simulation,
  shift: (cell: Entity, dx: number, dy: number, dz: number) => void,
): void {
  const { x, y, z, $centroidX, $centroidY, $centroidZ } = sim.columns(Cell, Centroid);
  const [members, { space }] = [sim.query(Cell), sim];
  for (let k = 0; k < members.length; k++) {
    const cell = members[k];
    const dx = nearestImage(x[cell] - $centroidX[cell], space.x.period);
    const dy = nearestImage(y[cell] - $centroidY[cell], space.y.period);
    const dz = nearestImage(z[cell] - $centroidZ[cell], space.z.period);
    if (dx !== 0 || dy !== 0 || dz !== 0) shift(cell, dx, dy, dz);
  }
}

export function confined({ space }: Simulation, [x, y, z = 0]: readonly number[]): Record<'x' | 'y' | 'z', number> {
  return { x: confine(x, space.x), y: confine(y, space.y), z: confine(z, space.z) };
}

/** The vertices of a pinned cell are pinned, and `isHeld` keeps those pinned that another cell holds too. */
export function followPins(
  sim: Simulation,
  verticesOf: (cell: Entity) => readonly Entity[],
  isHeld: (vertex: Entity) => boolean,
): void {
  sim.onRemove(Drag, ({ entity }) => {
    if (sim.has(entity, Cell) && !sim.isDoomed(entity))
      for (const vertex of verticesOf(entity)) sim.remove(vertex, Drag);
  });
  sim.onAdd(Drag, ({ entity, cause }) => {
    if ((cause !== 'add' && cause !== 'differentiation') || !sim.has(entity, Cell)) return;
    for (const vertex of verticesOf(entity)) if (!isHeld(vertex)) sim.add(vertex, Drag);
  });
}

/** A wall takes the part of a vertex's force that pushes into it, so no stage of an integrator passes through. A sticky one also takes the part that pulls. */
export function addWallReaction(sim: Simulation, isSticky = false): void {
  const { space } = sim;
  if (AXES.every((axis) => space[axis].boundary !== 'walls')) return;
  const taken = (at: number, force: number, axis: Axis, holds: boolean): number =>
    axis.boundary === 'walls' && ((at <= axis.min && (holds || force < 0)) || (at >= axis.max && (holds || force > 0)))
      ? force
      : 0;
  const react = rule({ name: 'wall-reaction', over: [Vertex], params: { space, taken, isSticky } }, (vertex, p) => {
    const x = p.taken(vertex.x, vertex.fx, p.space.x, p.isSticky);
    const y = p.taken(vertex.y, vertex.fy, p.space.y, p.isSticky);
    const z = p.taken(vertex.z, vertex.fz, p.space.z, p.isSticky);
    [vertex.fx, vertex.fy, vertex.fz] = [vertex.fx - x, vertex.fy - y, vertex.fz - z];
    vertex.wallForce = Math.abs(x) + Math.abs(y) + Math.abs(z);
  });
  sim.addSystem(react, { phase: 'force', last: true });
}

type Faces = readonly (readonly number[])[];

/** The signed volume, or in 2D area, of the simplex between the origin and a face. */
function coneVolume([a, b, c]: readonly Point[]): number {
  return c ? dot(a, cross(b, c)) / 6 : cross(a, b)[2] / 2;
}

/** Of a closed outline of segments or triangles. */
export function bodyOf(points: readonly Point[], faces: Faces): { volume: number; centroid: Point } {
  const [origin, moment] = [points[faces[0][0]], [0, 0, 0]];
  let volume = 0;
  for (const face of faces) {
    const corners = face.map((corner) => plus(points[corner], origin, -1));
    const part = coneVolume(corners);
    volume += part;
    for (const corner of corners) for (let k = 0; k < 3; k++) moment[k] += (part * corner[k]) / (face.length + 1);
  }
  return { volume, centroid: plus(origin, moment as never, 1 / volume) };
}

/** Enough to settle on the long axis of a cell that is 2 % longer than wide. */
const POWER_ROUNDS = 128;

/** The axis of the greatest second moment, by power iteration from `start`, which a round cell therefore keeps. */
export function longAxis(points: readonly Point[], faces: Faces, centroid: Point, start: Point): Point {
  const rows = [0, 1, 2].map(() => [0, 0, 0]);
  for (const face of faces) {
    const corners = face.map((corner) => plus(points[corner], centroid, -1));
    const part = coneVolume(corners);
    // The second moment of a simplex with a corner at the origin, up to a constant.
    for (const v of [...corners, corners.reduce((sum, corner) => plus(sum, corner))])
      for (let i = 0; i < 3; i++) for (let j = 0; j < 3; j++) rows[i][j] += part * v[i] * v[j];
  }
  const matrix = rows.map((row) => scaled(row as never, 1 / (rows[0][0] + rows[1][1] + rows[2][2])));
  let axis = start;
  for (let round = 0; round < POWER_ROUNDS; round++)
    axis = unit([dot(matrix[0], axis), dot(matrix[1], axis), dot(matrix[2], axis)]);
  return axis;
}

/** A random unit vector for the division of this cell. */
export function drawAxis(sim: Simulation, cell: Entity): Point {
  const { x, y, z } = sim.random('division axis', cell).direction();
  return [x, y, z];
}
