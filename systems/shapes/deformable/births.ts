// How a deformable cell comes by its mesh: as a sphere that is flattened where it has no room, or as half of its mother.

import { Cell } from '../../../components/cell.ts';
import {
  AXES,
  brief,
  distance,
  dot,
  type Entity,
  InputError,
  nearestImage,
  type Point,
  PointIndex,
  plus,
  type Simulation,
  scaled,
  unit,
  unitRing,
  unitSphere,
} from '../../../src/engine.ts';
import { bodyOf, confined, drawAxis, longAxis } from '../outline.ts';
import type { Cortices } from './cortices.ts';
import { cut } from './cut.ts';
import { type Mesh, remesh } from './remesh.ts';

/** A cell of this radius, in edges, has some 50,000 vertices in 3D. */
const GREATEST_RADIUS = 60;
/** A new cell needs this share of its radius free on every side. */
const LEAST_ROOM = 0.15;
/** An edge of a geodesic sphere of frequency 1 is about this many radii long. */
const GEODESIC_EDGE = 1.2;
const [MANY_SWEEPS, CUTS] = [20, 6];
/** Each further cut is tilted at random by this many radians more. */
const TILT = 0.06;
/** In edges: how far a cut keeps from the vertices, and the shortest edge that a daughter may be left with. */
const [CLEARANCE, SLIVER] = [1e-3, 0.1];

/** The planes that bound the room round a point, each as its unit normal and its distance. */
type Room = [normal: Point, distance: number][];

function wallsAround({ space }: Simulation, centre: Point): Room {
  return AXES.flatMap((name, axis): Room => {
    const normal = AXES.map((other) => Number(other === name)) as unknown as Point;
    const { boundary, min, max } = space[name];
    return boundary === 'walls'
      ? [
          [normal, max - centre[axis]],
          [scaled(normal, -1), centre[axis] - min],
        ]
      : [];
  });
}

function sphereIn(sim: Simulation, centre: Point, radius: number, length: number, room: Room): Mesh {
  const { points, facets } =
    sim.space.dimensions === 2
      ? unitRing(Math.max(Math.round((2 * Math.PI * radius) / length), 6))
      : unitSphere(Math.max(Math.round((GEODESIC_EDGE * radius) / length), 1));
  const reach = (direction: Point): number =>
    room.reduce(
      (least, [normal, away]) => (least * dot(direction, normal) > away ? away / dot(direction, normal) : least),
      radius,
    );
  return {
    points: points.map((direction) => plus(centre, direction, reach(direction))),
    origins: points.map(() => 0),
    faces: facets.map((facet) => [...facet]),
    templates: facets.map(() => 0),
  };
}

/** Gives a mesh to each cell that has none. Two new cells meet on the plane in which their spheres do. */
export function meshNewcomers(cortices: Cortices, length: number): void {
  const { sim, byCell } = cortices;
  const cells = Array.from(sim.query(Cell)).filter((cell) => !sim.isDoomed(cell));
  const centres = cells.map((cell) => AXES.map((axis) => sim.get(cell, axis)) as unknown as Point);
  const radii = cells.map((cell) => sim.get(cell, 'radius'));
  const greatest = radii.reduce((most, radius) => Math.max(most, radius), 0);
  const index = new PointIndex(centres, 4 * greatest, sim.space);
  const between = (from: Point, to: Point): Point =>
    AXES.map((name, axis) => nearestImage(to[axis] - from[axis], sim.space[name].period)) as unknown as Point;
  const meshes = cells.flatMap((cell, k): [Entity, Mesh][] => {
    if (byCell.has(cell)) return [];
    const [centre, radius, name] = [centres[k], radii[k], `Cell ${sim.get(cell, 'id')}`];
    if (radius > GREATEST_RADIUS * length)
      throw new InputError(
        `${name} has the radius ${brief(radius)}, over ${GREATEST_RADIUS} edges of its mesh. Give deformableCells that radius.`,
      );
    if (AXES.some((axis) => sim.space[axis].period > 0 && sim.space[axis].period <= 5 * radius))
      throw new InputError(
        `${name} needs a periodic box that is over 2.5 times as long as it is wide. Lengthen the box.`,
      );
    const room = wallsAround(sim, centre);
    for (const other of index.near(centre, radius + 3 * greatest)) {
      const offset = between(centre, centres[other]);
      const [normal, apart] = [unit(offset), Math.sqrt(dot(offset, offset))];
      if (other === k) continue;
      if (!byCell.has(cells[other])) room.push([normal, (apart + (radius ** 2 - radii[other] ** 2) / apart) / 2]);
      else {
        const heights = cortices.read(cells[other]).points.map((point) => dot(between(centres[other], point), normal));
        room.push([normal, apart + heights.reduce((least, height) => Math.min(least, height))]);
      }
    }
    if (room.some(([, away]) => !(away >= LEAST_ROOM * radius)))
      throw new InputError(`${name} has no room: its centre is in or next to another cell or a wall. Move it.`);
    const mesh = sphereIn(sim, centre, radius, length, room);
    remesh(mesh, length, MANY_SWEEPS);
    return [[cell, mesh]];
  });
  cortices.write(meshes);
}

/** Cuts a cell through its centroid, across `given` or else its long axis. False if no cut near that one is sound. */
export function divide(cortices: Cortices, mother: Entity, given: Point | undefined, length: number): boolean {
  const { sim } = cortices;
  const whole = cortices.read(mother);
  const { centroid } = bodyOf(whole.points, whole.faces);
  const axis = given ?? longAxis(whole.points, whole.faces, centroid, drawAxis(sim, mother));
  const sliver = SLIVER * Math.min(length, sim.get(mother, 'radius') / 4);
  for (let attempt = 0; attempt < CUTS; attempt++) {
    const halves = cut(whole, centroid, unit(plus(axis, drawAxis(sim, mother), attempt * TILT)), CLEARANCE * length);
    if (!halves) continue;
    const bodies = halves.map((half) => {
      remesh(half, length, MANY_SWEEPS);
      const faces = half.faces.filter((face) => face.length > 0);
      const isFine = faces.every((face) =>
        face.every((corner, k) => distance(half.points[corner], half.points[face.at(k - 1) as number]) > sliver),
      );
      return isFine ? bodyOf(half.points, faces) : undefined;
    });
    if (!(bodies[0] && bodies[1] && bodies[0].volume > 0 && bodies[1].volume > 0)) continue;
    const daughters = sim.divide(mother, [confined(sim, bodies[0].centroid), confined(sim, bodies[1].centroid)]);
    cortices.write(
      [
        [daughters[0], halves[0]],
        [daughters[1], halves[1]],
      ],
      mother,
    );
    return true;
  }
  return false;
}
