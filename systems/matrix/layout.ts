import { MatrixParticle, RigidBody } from '../../components/matrix.ts';
import {
  type Axis,
  brief,
  checkChoice,
  checkKeys,
  checkNumber,
  type Entity,
  InputError,
  nearestImage,
  portableMath,
  type Simulation,
} from '../../src/engine.ts';
import { checkPoint, outlineCache } from './bodies.ts';
import { admitCortices } from './cortex.ts';
import { stateFor } from './material.ts';
import type { Outline, Point } from './outline.ts';
import { relaxSites, type Site } from './voronoi.ts';
import { REPULSION_RANGE } from './wall-terms.ts';

export const MATRIX_LAYOUTS = ['square', 'hexagonal', 'voronoi', 'rings'] as const;
const SIDES = ['left', 'right', 'bottom', 'top'] as const;

export interface FillOptions {
  /** The rectangle to fill. Along a periodic axis, leave it out. */
  x?: readonly number[];
  y?: readonly number[];
  /** By default `square`. Lattices pass through the origin; `rings` lie round the first body, which must be a disc. */
  layout?: (typeof MATRIX_LAYOUTS)[number];
  /** The sides that are walls: four layers of held particles, the first on the side itself. By default all. */
  walls?: readonly (typeof SIDES)[number][];
}

const MAX_PARTICLES = 4_000_000;
/** In spacings beyond a side: where its wall ends. */
const WALL_DEPTH = 3.5;
const SLACK = 1e-6;
/** Turning each ring by this share of its spacing avoids any preferred direction. */
const GOLDEN = 0.6180339887;

interface PlacedBody extends Outline {
  readonly x: number;
  readonly y: number;
}

function placedBodies(sim: Simulation): PlacedBody[] {
  admitCortices(sim);
  const [outlines, { x, y }] = [outlineCache(sim)(), sim.columns(RigidBody)];
  return Array.from(sim.query(RigidBody), (body) => ({ ...outlines[body], x: x[body], y: y[body] }));
}

/** Gives the distance from a point to the nearest body: negative inside one, and a spacing at most. */
export function bodyDistance(sim: Simulation): (x: number, y: number) => number {
  const bodies = placedBodies(sim);
  const { x: xAxis, y: yAxis } = sim.space;
  const { spacing } = stateFor(sim, 'A body');
  return (x, y) => {
    let least = spacing;
    for (const body of bodies) {
      const dx = nearestImage(x - body.x, xAxis.period);
      const dy = nearestImage(y - body.y, yAxis.period);
      const isFar = body.area > 0 && dx * dx + dy * dy > (body.extent + spacing) ** 2;
      if (!isFar) least = Math.min(least, body.distance(dx, dy));
    }
    return least;
  };
}

/** Along one axis: particles lie in [from, to], and are free within (freeFrom, freeTo). */
interface Extent {
  from: number;
  to: number;
  freeFrom: number;
  freeTo: number;
  period: number;
}

function extentOf(name: string, given: unknown, axis: Axis, walls: boolean[], spacing: number): Extent {
  const { period } = axis;
  if (period && given !== undefined) throw new InputError(`The space is periodic in ${name}, so leave ${name} out.`);
  const [least, most] = period ? [axis.min, axis.max - 2 * SLACK * spacing] : checkPoint(name, given);
  checkNumber(`The upper end of ${name}`, most, { above: least });
  const [low, high] = walls.map((isWall) => isWall && !period);
  const extent = {
    from: least - spacing * (low ? WALL_DEPTH - SLACK : SLACK),
    to: most + spacing * (high ? WALL_DEPTH - SLACK : SLACK),
    freeFrom: low ? least + spacing / 2 : -Infinity,
    freeTo: high ? most - spacing / 2 : Infinity,
    period,
  };
  if (axis.boundary === 'walls' && (extent.from < axis.min - spacing / 2 || extent.to > axis.max + spacing / 2)) {
    throw new InputError(`The matrix and its walls reach past space.${name}. Leave that axis open.`);
  }
  return extent;
}

/** A lattice must repeat a whole number of times in a period, so it is stretched by up to 2 %. */
function fitted(repeat: number, { period }: Extent): number {
  if (!period) return repeat;
  const exact = period / Math.round(period / repeat);
  if (Math.abs(exact / repeat - 1) <= 0.02) return exact;
  throw new InputError(
    `The lattice repeats every ${brief(repeat)}, which does not fit the period of ${brief(period)}. ` +
      `Multiply the spacing by ${brief(exact / repeat)}.`,
  );
}

function* lattice([alongX, alongY]: Extent[], spacing: number, isHexagonal: boolean): Generator<Omit<Site, 'held'>> {
  const width = fitted(spacing, alongX);
  const height = isHexagonal ? fitted(spacing * Math.sqrt(3), alongY) / 2 : fitted(spacing, alongY);
  for (let row = Math.ceil(alongY.from / height); row * height <= alongY.to; row++) {
    const shift = isHexagonal && row % 2 !== 0 ? 0.5 : 0;
    for (let column = Math.ceil(alongX.from / width - shift); (column + shift) * width <= alongX.to; column++) {
      yield { x: (column + shift) * width + 0, y: row * height + 0, area: width * height };
    }
  }
}

function* rings(sim: Simulation, extents: Extent[], spacing: number): Generator<Omit<Site, 'held'>> {
  const [body] = sim.query(RigidBody);
  if (body === undefined || sim.get(body, 'outline') >= 0 || extents.some(({ period }) => period)) {
    throw new InputError('The rings layout needs a disc as the first body, and no periodic axis. Try voronoi.');
  }
  const centre = [sim.get(body, 'x'), sim.get(body, 'y')];
  const farthest = Math.hypot(...extents.map(({ from, to }, k) => Math.max(centre[k] - from, to - centre[k])));
  for (let ring = 1, radius = sim.get(body, 'radius') + spacing; radius <= farthest; ring++, radius += spacing) {
    const count = Math.round((2 * Math.PI * radius) / spacing);
    for (let k = 0; k < count; k++) {
      const angle = (2 * Math.PI * (k + ((GOLDEN * ring) % 1))) / count;
      const point = [centre[0] + radius * portableMath.cos(angle), centre[1] + radius * portableMath.sin(angle)];
      if (extents.some(({ from, to }, axis) => point[axis] < from || point[axis] > to)) continue;
      yield { x: point[0], y: point[1], area: (2 * Math.PI * radius * spacing) / count };
    }
  }
}

/**
 * Fills a rectangle with matrix particles, leaving room for the bodies, and gives them.
 *
 * @example
 * fillMatrix(sim, { x: [-20, 20], y: [-15, 15], layout: 'voronoi' });
 */
export function fillMatrix(sim: Simulation, options: FillOptions): Entity[] {
  checkKeys('option of fillMatrix', options, ['x', 'y', 'layout', 'walls']);
  const { spacing } = stateFor(sim, 'fillMatrix');
  const layout = checkChoice('layout', options.layout ?? 'square', MATRIX_LAYOUTS);
  const { walls = SIDES } = options;
  if (!Array.isArray(walls)) throw new InputError("walls must list sides, as in ['bottom'], or be [] for none.");
  for (const side of walls) checkChoice('side', side, SIDES);
  const isWall = SIDES.map((side) => walls.includes(side));
  const extents = [
    extentOf('x', options.x, sim.space.x, isWall.slice(0, 2), spacing),
    extentOf('y', options.y, sim.space.y, isWall.slice(2), spacing),
  ];
  const count = extents.reduce((product, { from, to }) => product * ((to - from) / spacing + 1), 1);
  if (count > MAX_PARTICLES) {
    throw new InputError(
      `A spacing of ${spacing} makes about ${brief(count, 2)} particles; the limit is ${MAX_PARTICLES}. Raise it.`,
    );
  }
  const distance = bodyDistance(sim);
  const isFree = (x: number, y: number): boolean =>
    x > extents[0].freeFrom && x < extents[0].freeTo && y > extents[1].freeFrom && y < extents[1].freeTo;
  const gap = spacing * (layout === 'voronoi' ? 0.5 : REPULSION_RANGE);
  const points = layout === 'rings' ? rings(sim, extents, spacing) : lattice(extents, spacing, layout === 'hexagonal');
  let sites = [...points]
    .filter(({ x, y }) => distance(x, y) >= gap)
    .map((site) => ({ ...site, held: isFree(site.x, site.y) ? 0 : 1 }));
  if (sites.every(({ held }) => held)) {
    throw new InputError(`A spacing of ${spacing} leaves no free particle between the walls and bodies. Lower it.`);
  }
  if (layout === 'voronoi') {
    const corners = placedBodies(sim).flatMap((body) =>
      body.corners.map(({ x, y }): Point => [body.x + x, body.y + y]),
    );
    const random = sim.random('matrix layout');
    const admits = (x: number, y: number): boolean => isFree(x, y) && distance(x, y) >= gap;
    sites = relaxSites(sites, { corners, spacing, space: sim.space, admits, random: () => random.uniform() });
  }
  return sites.map(({ x, y, area, held }) =>
    sim.spawn([MatrixParticle], { x, y, held, restArea: area, radius: spacing / 2 }),
  );
}
