// Shapes cut from a square or cubic lattice. Vectors of two numbers make a 2D shape, and of three a 3D one.

import { checkChoice, checkKeys, checkNumber, InputError } from '../core/errors.ts';
import { checkSize, checkSpacing, distance, type Point, plus, pointFrom, type Shape } from './shape.ts';
import { checkVector, type VectorLike } from './vector.ts';

export interface Box {
  min: readonly number[];
  max: readonly number[];
  spacing: number;
}

export interface Round {
  centre: readonly number[];
  radius: number;
  spacing: number;
}

const SIDES = ['-x', '+x', '-y', '+y', '-z', '+z'] as const;
export type Side = (typeof SIDES)[number];

/** Layers of wall particles that fill the liquid's smoothing radius, which is two spacings. */
const WALL_LAYERS = 2;

/** The cells of a box. Where a side is no whole number of spacings, they are centred in it. */
export interface Lattice {
  readonly counts: Point;
  /** The centre of a cell, which may lie outside the box. */
  at(i: number, j: number, k: number): Point;
}

export function latticeIn({ min, max, spacing }: Box): Lattice {
  const [low, high] = [checkVector('min', min), checkVector('max', max)];
  checkSpacing(spacing);
  if (min.length !== max.length || min.some((part, axis) => !(max[axis] - part >= spacing * (1 - 1e-6)))) {
    throw new InputError(
      `max must exceed min by at least the spacing, ${spacing}, along every axis; got [${min}] and [${max}].`,
    );
  }
  const counts = pointFrom((axis) => Math.max(Math.floor((high[axis] - low[axis]) / spacing + 1e-6), 1));
  const first = pointFrom((axis) => (low[axis] + high[axis] - (counts[axis] - 1) * spacing) / 2);
  return { counts, at: (i, j, k) => [first[0] + i * spacing, first[1] + j * spacing, first[2] + k * spacing] };
}

/** Along each axis, the factor by which the lattice must be stretched to fill its box. */
function stretchIn({ min, max, spacing }: Box, counts: Point): Point {
  return pointFrom((axis) => {
    const stretch = axis < min.length ? (max[axis] - min[axis]) / (counts[axis] * spacing) : 1;
    return Math.abs(stretch - 1) > 1e-5 ? stretch : 1;
  });
}

/** Fills a box. The outer points are half a spacing inside it, so that blocks and tanks fit together. */
export function block(box: Box): Shape {
  checkKeys('option of block', box, ['min', 'max', 'spacing']);
  const { counts, at } = latticeIn(box);
  checkSize(counts[0] * counts[1] * counts[2]);
  const points: Point[] = [];
  for (let k = 0; k < counts[2]; k++) {
    for (let j = 0; j < counts[1]; j++) for (let i = 0; i < counts[0]; i++) points.push(at(i, j, k));
  }
  return { points, box: { min: box.min, max: box.max } };
}

export function checkRound(name: string, round: Round): Point {
  checkKeys(`option of ${name}`, round, ['centre', 'radius', 'spacing']);
  checkNumber(`The radius of a ${name}`, round.radius, { min: checkSpacing(round.spacing) });
  return checkVector('centre', round.centre);
}

/** Fills a sphere or a circle. */
export function ball(round: Round): Shape {
  const middle = checkRound('ball', round);
  const { centre, radius, spacing } = round;
  const half = Math.ceil(radius / spacing) * spacing;
  const cube = block({ min: centre.map((part) => part - half), max: centre.map((part) => part + half), spacing });
  return where({ points: cube.points }, (point) => distance(point, middle) <= radius);
}

/** The walls round a box, in layers, but for the sides that are `open`. Their surface is that of the box. */
export function tank(options: Box & { open?: readonly Side[]; layers?: number }): Shape {
  checkKeys('option of tank', options, ['min', 'max', 'spacing', 'open', 'layers']);
  const { counts, at } = latticeIn(options);
  const open = (options.open ?? []).map((side) => checkChoice('side', side, SIDES));
  const layers = checkNumber('layers', options.layers ?? WALL_LAYERS, { integer: true, min: WALL_LAYERS, max: 8 });
  const thickness = (side: number): number =>
    side >> 1 < options.min.length && !open.includes(SIDES[side]) ? layers : 0;
  const from = pointFrom((axis) => -thickness(2 * axis));
  const to = pointFrom((axis) => counts[axis] + thickness(2 * axis + 1));
  checkSize((to[0] - from[0]) * (to[1] - from[1]) * (to[2] - from[2]) - counts[0] * counts[1] * counts[2]);
  const beyond = (index: number, axis: number): number => Math.max(-index - 0.5, index - counts[axis] + 0.5, 0);
  const stretch = stretchIn(options, counts);
  // Where a side is no whole number of spacings, the points along it are spread out, and the layers move with its ends.
  const shift = (index: number, axis: number): number =>
    (stretch[axis] - 1) * options.spacing * (Math.min(Math.max(index + 0.5, 0), counts[axis]) - counts[axis] / 2);
  const [points, depths, volumes]: [Point[], number[], number[]] = [[], [], []];
  for (let k = from[2]; k < to[2]; k++) {
    for (let j = from[1]; j < to[1]; j++) {
      for (let i = from[0]; i < to[0]; i++) {
        const depth = Math.hypot(beyond(i, 0), beyond(j, 1), beyond(k, 2));
        if (depth === 0) {
          i = counts[0] - 1;
          continue;
        }
        const indices = [i, j, k];
        points.push(
          plus(
            at(i, j, k),
            pointFrom((axis) => shift(indices[axis], axis)),
          ),
        );
        volumes.push(indices.reduce((room, index, axis) => (beyond(index, axis) > 0 ? room : room * stretch[axis]), 1));
        depths.push(depth * options.spacing);
      }
    }
  }
  return { points, depths, volumes };
}

/** A solid wall that fills a box, such as a plate or an obstacle. Its surface is that of the box. */
export function slab(box: Box): Shape {
  const stretch = stretchIn(box, latticeIn(box).counts);
  const middle = pointFrom((axis) => ((box.min[axis] ?? 0) + (box.max[axis] ?? 0)) / 2);
  const points = block(box).points.map((point) =>
    pointFrom((axis) => point[axis] + (stretch[axis] - 1) * (point[axis] - middle[axis])),
  );
  const depths = points.map((point) =>
    Math.min(...box.min.map((low, axis) => Math.min(point[axis] - low, box.max[axis] - point[axis]))),
  );
  return { points, depths, volumes: points.map(() => stretch[0] * stretch[1] * stretch[2]) };
}

/** The part of a shape whose points pass a test. A face stays if all its corners do. */
export function where({ points, faces, depths, volumes, box }: Shape, keeps: (point: Point) => boolean): Shape {
  const kept = [...points.keys()].filter((k) => keeps(points[k]));
  const indexOf = new Map(faces ? kept.map((old, k) => [old, k]) : []);
  return {
    points: kept.map((k) => points[k]),
    depths: depths && kept.map((k) => depths[k]),
    box,
    volumes: volumes && kept.map((k) => volumes[k]),
    faces: faces?.map((face) => face.map((corner) => indexOf.get(corner) ?? -1)).filter((face) => !face.includes(-1)),
  };
}

/** Scales a shape about the origin, and then moves it. */
export function place<S extends Shape>(shape: S, options: { scale?: number; shift?: VectorLike }): S {
  checkKeys('option of place', options, ['scale', 'shift']);
  const scale = checkNumber('scale', options.scale ?? 1, { above: 0 });
  const shift = checkVector('shift', options.shift ?? [0, 0]);
  const move = (corner: readonly number[]): number[] => corner.map((part, axis) => scale * part + shift[axis]);
  return {
    ...shape,
    points: shape.points.map((point) => pointFrom((axis) => scale * point[axis] + shift[axis])),
    depths: shape.depths?.map((depth) => scale * depth),
    box: shape.box && { min: move(shape.box.min), max: move(shape.box.max) },
  };
}
