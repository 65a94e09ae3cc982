import { Delaunay } from 'd3-delaunay';
import { confine, type Space } from '../../src/engine.ts';
import { type Point, signedArea } from './outline.ts';

export interface Site {
  x: number;
  y: number;
  area: number;
  held: number;
}

interface Surroundings {
  /** Boundary particles, which take their own Voronoi cells and stay put. */
  readonly corners: readonly Point[];
  readonly spacing: number;
  readonly space: Space;
  admits(x: number, y: number): boolean;
  random(): number;
}

const ROUNDS = 40;
/** In spacings: how far sites are shaken at first, and how far images reach across a periodic side. */
const [SHAKE, IMAGE_DEPTH] = [1, 4];

function centroid(polygon: readonly Point[], area: number): Point {
  let [x, y] = [0, 0];
  for (let k = 1; k < polygon.length; k++) {
    const [[ax, ay], [bx, by]] = [polygon[k - 1], polygon[k]];
    x += (ax + bx) * (ax * by - bx * ay);
    y += (ay + by) * (ax * by - bx * ay);
  }
  return [x / (6 * area), y / (6 * area)];
}

/**
 * Lloyd's relaxation of shaken lattice sites: each free one moves to the centroid of its Voronoi cell, whose area it
 * finally takes. Cells are found in spacings, since the triangulation has absolute tolerances.
 */
export function relaxSites(
  lattice: readonly Site[],
  { corners, spacing, space, admits, random }: Surroundings,
): Site[] {
  const sites = lattice.map((site) => ({ ...site }));
  const [[left, right], [bottom, top]] = (['x', 'y'] as const).map((axis) => {
    const margin = space[axis].period ? IMAGE_DEPTH : 0.5;
    const least = sites.reduce((found, site) => Math.min(found, site[axis]), Infinity);
    const most = sites.reduce((found, site) => Math.max(found, site[axis]), -Infinity);
    return [least / spacing - margin, most / spacing + margin];
  });
  const isInBox = ([x, y]: Point): boolean => x > left && x < right && y > bottom && y < top;
  const move = (site: Site, toX: number, toY: number): void => {
    const [x, y] = [confine(toX, space.x), confine(toY, space.y)];
    if (!site.held && isInBox([x / spacing, y / spacing]) && admits(x, y)) [site.x, site.y] = [x, y];
  };
  const shake = (): number => SHAKE * spacing * (2 * random() - 1);
  for (const site of sites) move(site, site.x + shake(), site.y + shake());

  for (let round = 0; round <= ROUNDS; round++) {
    let points = [...sites.map(({ x, y }): Point => [x, y]), ...corners].map(
      ([x, y]): Point => [x / spacing, y / spacing],
    );
    for (const [dx, dy] of [
      [space.x.period / spacing, 0],
      [0, space.y.period / spacing],
    ]) {
      const images = (sign: number): Point[] => points.map(([x, y]): Point => [x + sign * dx, y + sign * dy]);
      if (dx + dy > 0) points = points.concat(images(1).filter(isInBox), images(-1).filter(isInBox));
    }
    const cells = Delaunay.from(points as [number, number][]).voronoi([left, bottom, right, top]);
    sites.forEach((site, k) => {
      const polygon = cells.cellPolygon(k) as Point[];
      const area = signedArea(polygon);
      site.area = Math.abs(area) * spacing * spacing;
      const [x, y] = centroid(polygon, area);
      // Overshooting the centroid evens out the long waves in fewer rounds.
      const gain = round < ROUNDS - 4 ? 1.8 : 1;
      if (round < ROUNDS) move(site, site.x + gain * (x * spacing - site.x), site.y + gain * (y * spacing - site.y));
    });
  }
  return sites;
}
