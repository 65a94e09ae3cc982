// The geometry of a body's outline, and the integrals of the smoothing function along it.

import { closestOnFace, portableMath, type Smoothing, type SmoothingName, windingNumber } from '../../src/engine.ts';

export type Point = readonly [x: number, y: number];

/** A boundary particle, and the segment from it to the next. */
export interface Corner {
  readonly x: number;
  readonly y: number;
  readonly length: number;
  /** The segment's normal, which points into the material. Its direction is (-normalY, normalX). */
  readonly normalX: number;
  readonly normalY: number;
  /** The share of a full turn that the material takes up around the corner. */
  readonly share: number;
}

export interface Outline {
  readonly corners: readonly Corner[];
  /** The greatest distance of a corner from the origin. */
  readonly extent: number;
  /** Negative if the material is inside. */
  readonly area: number;
  /** For each corner: the number of the polygon's edge that it is on, plus how far along that edge. */
  readonly places: readonly number[];
  /** 1 on the side of the material, and -1 in the body. */
  side(x: number, y: number): number;
  /** Positive on the side of the material. */
  distance(x: number, y: number): number;
}

/** A segment is never longer than this many spacings. */
export const LONGEST_SEGMENT = 1.25;

export function signedArea(points: readonly Point[]): number {
  return points.reduce((sum, [x, y], k) => {
    const [nextX, nextY] = points[(k + 1) % points.length];
    return sum + (x * nextY - nextX * y) / 2;
  }, 0);
}

const [ENDS, WEIGHTS] = [new Float64Array(9), new Float64Array(3)];

/** How far along its segment, from 0 to 1, lies the point that is nearest to an offset from `corner`. */
export function footOf({ length, normalX, normalY }: Corner, dx: number, dy: number): number {
  ENDS[0] = -dx;
  ENDS[1] = -dy;
  ENDS[3] = ENDS[6] = -dx - length * normalY;
  ENDS[4] = ENDS[7] = -dy + length * normalX;
  closestOnFace(ENDS, WEIGHTS);
  return 1 - WEIGHTS[0];
}

function sideTest(points: readonly Point[]): Outline['side'] {
  const [x, y] = [points.map((point) => point[0]), points.map((point) => point[1])];
  const winding = windingNumber({
    x,
    y,
    z: x.map(() => 0),
    facets: points.map((_, k) => [k, (k + 1) % points.length]),
  });
  const isHollow = signedArea(points) < 0;
  return (px, py) => ((winding(px, py, 0) !== 0) === isHollow ? 1 : -1);
}

function cornersOf(points: readonly Point[]): Corner[] {
  const edges = points.map(([x, y], k) => {
    const [nextX, nextY] = points[(k + 1) % points.length];
    const length = portableMath.hypot(nextX - x, nextY - y);
    return { x, y, length, normalX: (nextY - y) / length, normalY: (x - nextX) / length };
  });
  return edges.map(({ x, y, length, normalX, normalY }, k) => {
    const last = edges.at(k - 1) as Corner;
    const turn = portableMath.atan2(
      last.normalX * normalY - last.normalY * normalX,
      last.normalX * normalX + last.normalY * normalY,
    );
    return { x, y, length, normalX, normalY, share: 0.5 + turn / (2 * Math.PI) };
  });
}

function distanceTo(corners: readonly Corner[], x: number, y: number): number {
  let least = Infinity;
  for (const corner of corners) {
    const foot = corner.length * footOf(corner, x - corner.x, y - corner.y);
    least = Math.min(least, (x - corner.x + foot * corner.normalY) ** 2 + (y - corner.y - foot * corner.normalX) ** 2);
  }
  return Math.sqrt(least);
}

/** The material lies on the right of each edge. Edges are cut into pieces about one spacing long. */
export function polygonOutline(points: readonly Point[], spacing: number): Outline {
  const whole = cornersOf(points);
  const [places, side] = [[] as number[], sideTest(points)];
  const cut = whole.flatMap(({ x, y, length, normalX, normalY }, edge) => {
    const pieces = Math.max(Math.round(length / spacing), Math.ceil(length / (LONGEST_SEGMENT * spacing)));
    return Array.from({ length: pieces }, (_, k): Point => {
      const along = (k * length) / pieces;
      places.push(edge + k / pieces);
      return [x - along * normalY, y + along * normalX];
    });
  });
  return {
    corners: cornersOf(cut),
    extent: points.reduce((most, [x, y]) => Math.max(most, portableMath.hypot(x, y)), 0),
    area: signedArea(points),
    places,
    side,
    distance: (x, y) => side(x, y) * distanceTo(whole, x, y),
  };
}

export function turned(outline: Outline, angle: number): Outline {
  const [cos, sin] = [portableMath.cos(angle), portableMath.sin(angle)];
  return {
    ...outline,
    corners: outline.corners.map(({ x, y, length, normalX, normalY, share }) => ({
      ...{ x: cos * x - sin * y, y: sin * x + cos * y, length },
      ...{ normalX: cos * normalX - sin * normalY, normalY: sin * normalX + cos * normalY, share },
    })),
    side: (x, y) => outline.side(cos * x + sin * y, cos * y - sin * x),
    distance: (x, y) => outline.distance(cos * x + sin * y, cos * y - sin * x),
  };
}

/** Corners about one spacing apart on a circle, the first of them lowest. */
export function discOutline(radius: number, spacing: number): Outline {
  const count = Math.max(Math.round((2 * Math.PI * radius) / spacing), 6);
  const points = Array.from({ length: count }, (_, k): Point => {
    const angle = (2 * Math.PI * k) / count;
    return [radius * portableMath.sin(angle), -radius * portableMath.cos(angle)];
  });
  return {
    corners: cornersOf(points),
    extent: radius,
    area: signedArea(points),
    places: points.map((_, k) => k),
    side: sideTest(points),
    distance: (x, y) => Math.sqrt(x * x + y * y) - radius,
  };
}

/** The integral of s W(s) from r to the support, as a function of q = r / support. */
const TAILS: Record<SmoothingName, (q: number) => number> = {
  'cubic-spline': (q) => {
    const outer = 1 - q;
    const inner = Math.max(0.5 - q, 0);
    const outerPart = outer * outer * outer * outer * (0.5 - 0.4 * outer);
    return (40 / (7 * Math.PI)) * (outerPart - inner * inner * inner * inner * (1 - 1.6 * inner));
  },
  wendland: (q) => {
    const outer = 1 - q;
    return (outer * outer * outer * outer * outer * (1 + 5 * q + 8 * q * q)) / (2 * Math.PI);
  },
};

/** Five-point Gauss-Legendre on [0, 1]. */
const GAUSS_POINTS = [0.046910077030668, 0.2307653449471585, 0.5, 0.7692346550528415, 0.953089922969332];
const GAUSS_WEIGHTS = [0.1184634425280945, 0.2393143352496832, 64 / 225, 0.2393143352496832, 0.1184634425280945];

/** Integrates over one straight piece of wall. It leaves its results in fields, since it runs thousands of times a step. */
export class WallIntegrals {
  /** The piece's signed part of 1 - gamma. */
  hidden = 0.5;
  /** The integral of W, which is the size of its part of the gradient of gamma. */
  gradient = 0.5;
  readonly #tail: (q: number) => number;

  constructor(
    name: SmoothingName,
    private readonly w: Smoothing,
  ) {
    this.#tail = TAILS[name];
  }

  /** For a particle `height` above the wall's line, whose foot lies `along` from the start of a piece of this length. */
  over(height: number, along: number, length: number): void {
    const { w } = this;
    const perSupport = 1 / w.support;
    let hidden = 0;
    let gradient = 0;
    for (let k = 0; k < 5; k++) {
      const aside = along - GAUSS_POINTS[k] * length;
      const squared = aside * aside + height * height;
      const q = Math.sqrt(squared) * perSupport;
      if (q >= 1) continue;
      gradient += GAUSS_WEIGHTS[k] * w.shape(q);
      if (squared > 0) hidden += (GAUSS_WEIGHTS[k] * this.#tail(q)) / squared;
    }
    this.hidden = hidden * height * length;
    this.gradient = gradient * w.factor * length;
  }
}
