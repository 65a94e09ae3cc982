// Which particles are near which body. This work grows with the bodies' perimeter alone, so it is plain code.

import { MatrixParticle, RigidBody } from '../../components/matrix.ts';
import { type Entity, nearestImage, type Simulation } from '../../src/engine.ts';
import { Bins, boxAround } from './bins.ts';
import { outlineCache } from './bodies.ts';
import { Balance } from './forces.ts';
import type { Material } from './material.ts';
import { footOf, LONGEST_SEGMENT, type Outline, sideOf } from './outline.ts';

/** All that passes between one particle and one body. Fields start as -0 or 0.5, so that V8 stores them as doubles. */
export class Touch {
  /** To the outline, negative inside the body; and the unit vector that leads out of it. */
  distance = Infinity;
  awayX = 0.5;
  awayY = 0.5;
  /** The nearest segment, and the particle's offset from its start. */
  segment = 0;
  offsetX = 0.5;
  offsetY = 0.5;
  isFelt = true;
  /** Its part of 1 - gamma. */
  hidden = -0;
  /** The viscous force for a unit difference in velocity, and the elastic force on the particle. */
  friction = -0;
  forceX = -0;
  forceY = -0;
  /** What multiplies the difference in velocity in the velocity gradient, and in the rate of compression. */
  flowX = -0;
  flowY = -0;
  squeezeX = -0;
  squeezeY = -0;

  constructor(readonly particle: Entity) {}
}

/** One body in one step. */
export interface Rim {
  readonly body: Entity;
  readonly outline: Outline;
  touches: Touch[];
  /** For each corner, how far it lies outside every other body. */
  readonly exposure: number[];
}

/** The particles near each corner of one body, with their offsets from it. Those of corner k start at `starts[k]`. */
export interface Nearby {
  readonly starts: number[];
  readonly touches: Touch[];
  readonly dx: number[];
  readonly dy: number[];
}

/** In spacings: contact begins within 1, allowing for rounding, and lasts to 1.1. */
const [CONTACT, RELEASE] = [1.0001, 1.1];
/** A particle whose sum of V W is below this lies at a free surface. */
const INTERIOR = 0.8;

export class TouchFinder {
  readonly nearby: Nearby = { starts: [], touches: [], dx: [], dy: [] };
  readonly #particles: Bins;
  readonly #bodies: Bins;
  readonly #outlineOf: ReturnType<typeof outlineCache>;
  /** By lasting id, the particles in primary contact with each body. */
  readonly #contacts: { primary: Record<number, number[]> };
  /** By slot: one more than a particle's place among the touches of the body at hand. */
  #places = new Int32Array(0);

  constructor(
    private readonly sim: Simulation,
    private readonly material: Material,
  ) {
    [this.#particles, this.#bodies] = [new Bins(sim.space), new Bins(sim.space)];
    this.#outlineOf = outlineCache(sim);
    this.#contacts = sim.state('matrix contacts', { primary: {} });
  }

  /** Calls `visit` for each body, while `nearby` describes it. */
  each(visit: (rim: Rim) => void): Rim[] {
    const { sim, material } = this;
    const { x, y, id, outline, radius, contactCriterion, clearance } = sim.columns(RigidBody);
    const bodies = sim.query(RigidBody);
    const outlines: Outline[] = [];
    let extent = 0;
    for (const body of bodies) {
      outlines[body] = this.#outlineOf(body, outline[body], radius[body]);
      extent = Math.max(extent, outlines[body].extent);
    }
    const reach = material.w.support + (LONGEST_SEGMENT * material.spacing) / 2;
    this.#particles.fill(sim.query(MatrixParticle), x, y, boxAround(bodies, x, y, extent), reach);
    this.#bodies.fill(bodies, x, y, boxAround(bodies, x, y), 2 * extent + material.spacing);
    if (this.#places.length < x.length) this.#places = new Int32Array(x.length);
    const primary: Record<number, number[]> = {};
    const rims = Array.from(bodies, (body) => {
      const exposure = this.#exposure(body, x[body], y[body], outlines);
      const rim = { body, outline: outlines[body], touches: this.#gather(outlines[body], x[body], y[body]), exposure };
      clearance[body] = rim.touches.reduce((least, { distance }) => Math.min(least, distance), material.w.support);
      if (contactCriterion[body]) primary[id[body]] = this.#judgeContact(rim.touches, this.#contacts.primary[id[body]]);
      visit(rim);
      return rim;
    });
    this.#contacts.primary = primary;
    return rims;
  }

  /** Where bodies overlap, as dividing cells do, the wall is the outline of their union. */
  #exposure(body: Entity, x: number, y: number, outlines: readonly Outline[]): number[] {
    const { corners, extent } = outlines[body];
    const bins = this.#bodies;
    const exposure = corners.map(() => Infinity);
    for (let k = bins.near(x, y) - 1; k >= 0; k--) {
      const [other, dx, dy] = [outlines[bins.found[k]], bins.dx[k], bins.dy[k]];
      if (bins.found[k] === body || other.distance(-dx, -dy) > extent + this.material.spacing) continue;
      for (let c = 0; c < corners.length; c++) {
        exposure[c] = Math.min(exposure[c], other.distance(corners[c].x - dx, corners[c].y - dy));
      }
    }
    return exposure;
  }

  #gather({ corners }: Outline, x: number, y: number): Touch[] {
    const { nearby } = this;
    const [bins, places] = [this.#particles, this.#places];
    const touches: Touch[] = [];
    let pairs = 0;
    for (let c = 0; c < corners.length; c++) {
      const corner = corners[c];
      const halfX = (-corner.normalY * corner.length) / 2;
      const halfY = (corner.normalX * corner.length) / 2;
      const count = bins.near(x + corner.x + halfX, y + corner.y + halfY);
      nearby.starts[c] = pairs;
      for (let k = 0; k < count; k++) {
        const particle = bins.found[k];
        const dx = bins.dx[k] + halfX;
        const dy = bins.dy[k] + halfY;
        const foot = footOf(corner, dx, dy);
        const awayX = dx + foot * corner.normalY;
        const awayY = dy - foot * corner.normalX;
        const distance = Math.sqrt(awayX * awayX + awayY * awayY);
        if (distance >= this.material.w.support) continue;
        places[particle] ||= touches.push(new Touch(particle));
        const touch = touches[places[particle] - 1];
        nearby.touches[pairs] = touch;
        nearby.dx[pairs] = dx;
        nearby.dy[pairs++] = dy;
        if (distance >= touch.distance) continue;
        touch.distance = distance;
        touch.segment = c;
        touch.offsetX = dx;
        touch.offsetY = dy;
        touch.awayX = distance > 0 ? awayX / distance : corner.normalX;
        touch.awayY = distance > 0 ? awayY / distance : corner.normalY;
      }
    }
    nearby.starts[corners.length] = pairs;
    for (const touch of touches) {
      places[touch.particle] = 0;
      const side = sideOf(corners, touch.segment, touch.offsetX, touch.offsetY);
      touch.distance *= side;
      touch.awayX *= side;
      touch.awayY *= side;
    }
    return touches;
  }

  /** Primary particles are within a spacing; secondary ones are interior and near a primary. Gives the primary ids. */
  #judgeContact(touches: readonly Touch[], before: readonly number[] = []): number[] {
    const { spacing, w } = this.material;
    const { space } = this.sim;
    const { x, y, id, $surrounded, $currentArea } = this.sim.columns(MatrixParticle, Balance);
    const earlier = new Set(before);
    for (const touch of touches) {
      touch.isFelt = touch.distance <= spacing * (earlier.has(id[touch.particle]) ? RELEASE : CONTACT);
    }
    const primary = touches.filter(({ isFelt }) => isFelt).map(({ particle }) => particle);
    const isNear = (a: Entity, b: Entity): boolean =>
      nearestImage(x[a] - x[b], space.x.period) ** 2 + nearestImage(y[a] - y[b], space.y.period) ** 2 < w.support ** 2;
    for (const touch of touches) {
      const { particle } = touch;
      const isInterior = $surrounded[particle] + $currentArea[particle] * w.value(0, w) > INTERIOR;
      touch.isFelt ||= isInterior && primary.some((other) => isNear(particle, other));
    }
    return primary.map((particle) => id[particle]);
  }
}
