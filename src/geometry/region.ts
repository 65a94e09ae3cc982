import { brief, checkKeys, checkNumber, InputError, showValue } from '../core/errors.ts';
import type { Vector } from '../core/hash.ts';
import type { Random } from '../core/random.ts';
import { type Axis, confine, type Space } from '../core/space.ts';
import type { NodeGrid } from './contour.ts';
import { type DistanceMap, distanceAt, gridAround, type InsideTest, mapDistance, traceWall } from './distance-map.ts';
import { checkSize, type Surface } from './shape.ts';
import { type Bounds, boundsOf, checkVector, plus, pointFrom, scaled, type VectorLike } from './vector.ts';

/** A random point is given up after this many fall outside. */
const MOST_TRIES = 100_000;

/**
 * A part of the plane or of space, made by `regions`. It holds cells through `confinement`, closes the grid of
 * `fields`, and gives points to seed. It never changes: each operation makes a new one.
 */
export class Region {
  constructor(
    readonly dimensions: 2 | 3,
    /** A box that holds all of its wall. */
    readonly bounds: Bounds,
    /** `contains` for loops: it takes three numbers and checks nothing. */
    readonly holds: InsideTest,
    /** False if it holds all that lies beyond its bounds, as the outside of a ball does. */
    readonly isBounded = true,
  ) {}

  contains(point: VectorLike): boolean {
    return this.holds(...checkVector('The point', point));
  }

  union(...others: Region[]): Region {
    return others.reduce((a, b) => {
      const bounds = boundsOf([a, a.#partner(b)].flatMap(({ bounds }) => [bounds.min, bounds.max]));
      const holds: InsideTest = (x, y, z) => a.holds(x, y, z) || b.holds(x, y, z);
      return new Region(a.dimensions, bounds, holds, a.isBounded && b.isBounded);
    }, this);
  }

  intersection(...others: Region[]): Region {
    return others.reduce((a, b) => {
      const boxes = [a, a.#partner(b)].filter(({ isBounded }) => isBounded).map(({ bounds }) => bounds);
      const { max: min } = boundsOf(boxes.map((box) => box.min));
      const { min: max } = boundsOf(boxes.map((box) => box.max));
      if (boxes.length > 0 && min.some((part, axis) => part > max[axis]))
        throw new InputError(
          'The regions do not overlap, so their intersection is empty. Check their places and unit.',
        );
      const holds: InsideTest = (x, y, z) => a.holds(x, y, z) && b.holds(x, y, z);
      return new Region(a.dimensions, boxes.length > 0 ? { min, max } : a.union(b).bounds, holds, boxes.length > 0);
    }, this);
  }

  /** What is left when the others are cut out of it. */
  difference(...others: Region[]): Region {
    return this.intersection(...others.map((other) => this.#partner(other).outside()));
  }

  /** Everything else. */
  outside(): Region {
    return new Region(this.dimensions, this.bounds, (x, y, z) => !this.holds(x, y, z), !this.isBounded);
  }

  /** Scaled about the origin, and then moved. */
  place(options: { scale?: number; shift?: VectorLike }): Region {
    checkKeys('option of place', options, ['scale', 'shift']);
    const scale = checkNumber('scale', options.scale ?? 1, { above: 0 });
    const shift = checkVector('shift', options.shift ?? [0, 0]);
    if (this.dimensions === 2 && shift[2] !== 0) throw new InputError('A 2D region cannot move along z. Extrude it.');
    const [min, max] = [this.bounds.min, this.bounds.max].map((corner) => plus(shift, scaled(corner, scale)));
    const holds: InsideTest = (x, y, z) =>
      this.holds((x - shift[0]) / scale, (y - shift[1]) / scale, (z - shift[2]) / scale);
    return new Region(this.dimensions, { min, max }, holds, this.isBounded);
  }

  /** The 3D prism of a 2D region, between two values of z. */
  extrude(from: number, to: number): Region {
    if (this.dimensions === 3) throw new InputError('Only a 2D region can be extruded, and this one is 3D.');
    checkNumber('The top of an extrusion', to, { above: checkNumber('The bottom of an extrusion', from) });
    const { min, max } = this.#finiteBounds('be extruded');
    const holds: InsideTest = (x, y, z) => z >= from && z <= to && this.holds(x, y, 0);
    return new Region(3, { min: [min[0], min[1], from], max: [max[0], max[1], to] }, holds);
  }

  /** The points of a close packing, `spacing` apart, that lie at least `clearance` inside: by default half a spacing. */
  points(options: { spacing: number; clearance?: number }): Vector[] {
    checkKeys('option of points', options ?? {}, ['spacing', 'clearance']);
    const spacing = checkNumber('The spacing of points', options?.spacing, { above: 0 });
    const clearance = checkNumber('clearance', options.clearance ?? spacing / 2, { min: 0 });
    const { min, max } = this.#finiteBounds('be filled');
    // Hexagonal layers, stacked ABAB, with a point at the middle of the bounds.
    const steps = [spacing, spacing * Math.sqrt(3 / 4), spacing * Math.sqrt(2 / 3)];
    const reach = pointFrom((axis) => Math.ceil((max[axis] - min[axis]) / 2 / steps[axis]));
    checkSize((2 * reach[0] + 1) * (2 * reach[1] + 1) * (2 * reach[2] + 1));
    const map = clearance > 0 ? this.distanceMap(Math.max(spacing / 3, this.spacingFor(2 ** 20))) : undefined;
    const points: Vector[] = [];
    for (let k = 0 - reach[2]; k <= reach[2]; k++) {
      for (let j = -reach[1] - 1; j <= reach[1]; j++) {
        for (let i = -reach[0] - 1; i <= reach[0]; i++) {
          const indices = [i + ((j + k) & 1) / 2, j + (k & 1) / 3, k];
          const [x, y, z] = pointFrom((axis) => (min[axis] + max[axis]) / 2 + indices[axis] * steps[axis]);
          if (!this.holds(x, y, z) || (map && distanceAt(map, x, y, z).distance > 1e-6 * spacing - clearance)) continue;
          points.push({ x, y, z });
        }
      }
    }
    if (points.length > 0) return points;
    throw new InputError(
      `No point fits in the region with a clearance of ${brief(clearance)}. Check that they share their unit.`,
    );
  }

  /** Points drawn uniformly and independently, as in `duct.randomPoints(50, sim.random('seeding'))`. */
  randomPoints(count: number, random: Random): Vector[] {
    checkSize(checkNumber('The number of points', count, { integer: true, min: 0 }));
    if (!random?.uniform) throw new InputError("randomPoints needs a stream, as in (50, sim.random('seeding')).");
    const { min, max } = this.#finiteBounds('be filled');
    return Array.from({ length: count }, () => {
      for (let tries = 0; tries < MOST_TRIES; tries++) {
        const [x, y, z] = pointFrom((axis) => (axis < this.dimensions ? random.uniform(min[axis], max[axis]) : 0));
        if (this.holds(x, y, z)) return { x, y, z };
      }
      throw new InputError(`None of ${MOST_TRIES} random points fell in the region. Check that it is not empty.`);
    });
  }

  /** Its wall, as segments in 2D and triangles in 3D. Corners are cut off within a spacing. */
  surface(spacing: number): Surface {
    return traceWall(this.holds, this.gridAt(spacing)).wall;
  }

  /** The signed distance from its wall, over a box. `distanceAt` reads it, in plain code or in a kernel. */
  distanceMap(spacing: number, bounds: Bounds = this.bounds): DistanceMap {
    return mapDistance(this.holds, this.gridAt(spacing, bounds));
  }

  /** The points at which `surface` and `distanceMap` sample it. */
  gridAt(spacing: number, bounds: Bounds = this.bounds): NodeGrid {
    return gridAround(bounds, this.dimensions, spacing);
  }

  /** The spacing that samples a box at no more than this many points, or nearly so. */
  spacingFor(points: number, { min, max }: Bounds = this.bounds): number {
    const sides = plus(max, min, -1).slice(0, this.dimensions);
    let spacing = Math.max(...sides) / 4;
    while (spacing > 0 && sides.reduce((count, side) => count * (side / spacing + 5), 1) < 0.85 * points)
      spacing *= 0.95;
    return spacing;
  }

  /** As a space sees it: along a periodic axis, the part within the box repeats. */
  seenIn(space: Space): Region {
    if (this.dimensions !== space.dimensions) {
      const remedy = this.dimensions === 2 ? 'Extrude it, or give its vectors a z' : 'Give its vectors no z';
      throw new InputError(`The region is ${this.dimensions}D, and the space is ${space.dimensions}D. ${remedy}.`);
    }
    const axes = [space.x, space.y, space.z];
    if (!axes.some(({ period }) => period)) return this;
    const wrap = (value: number, axis: Axis): number => (axis.period ? confine(value, axis) : value);
    const [min, max] = (['min', 'max'] as const).map((end) =>
      pointFrom((k) => (axes[k].period ? axes[k][end] : this.bounds[end][k])),
    );
    const holds: InsideTest = (x, y, z) => this.holds(wrap(x, space.x), wrap(y, space.y), wrap(z, space.z));
    return new Region(this.dimensions, { min, max }, holds, this.isBounded);
  }

  #finiteBounds(action: string): Bounds {
    if (this.isBounded) return this.bounds;
    throw new InputError(`The region has no end, so it cannot ${action}. Take its intersection with a box first.`);
  }

  #partner(other: Region): Region {
    if (!isRegion(other)) throw new InputError(`Expected a region, such as regions.box(...); got ${showValue(other)}.`);
    if (other.dimensions === this.dimensions) return other;
    throw new InputError('A 2D region and a 3D one cannot be combined. Extrude the 2D one, or give all vectors a z.');
  }
}

export function isRegion(value: unknown): value is Region {
  return typeof (value as Region)?.holds === 'function';
}
