// Which particles are near which body. This work grows with the bodies' perimeter alone, so it is plain code.

import { MatrixParticle, RigidBody } from '../../components/matrix.ts';
import { type Axis, type Entity, nearestImage, PointIndex, type Simulation } from '../../src/engine.ts';
import { Balance } from './forces.ts';
import type { Material } from './material.ts';
import { footOf, LONGEST_SEGMENT, type Outline } from './outline.ts';
import { Touch } from './terms.ts';

type Numbers = ArrayLike<number>;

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
  readonly #particles: PointIndex;
  readonly #bodies: PointIndex;
  #candidates = new Int32Array(0);
  /** By lasting id, the particles in primary contact with each body. */
  readonly #contacts: { primary: Record<number, number[]> };
  /** By slot: one more than a particle's place among the touches of the body at hand. */
  #places = new Int32Array(0);

  constructor(
    private readonly sim: Simulation,
    private readonly material: Material,
  ) {
    [this.#particles, this.#bodies] = [0, 1].map(() => new PointIndex([], undefined, sim.space));
    this.#contacts = sim.state('matrix contacts', { primary: {} });
  }

  /** Calls `visit` for each body, while `nearby` describes it. */
  each(outlines: readonly Outline[], visit: (rim: Rim) => void): Rim[] {
    const { sim, material } = this;
    const { x, y, z, id, contactCriterion, clearance } = sim.columns(RigidBody);
    const bodies = sim.query(RigidBody);
    const extent = bodies.reduce((most, body) => Math.max(most, outlines[body].extent), 0);
    this.#particles.load(x, y, z, this.#around(bodies, x, y, extent + this.#reach));
    this.#bodies.load(x, y, z, bodies);
    if (this.#places.length < x.length) this.#places = new Int32Array(x.length);
    const primary: Record<number, number[]> = {};
    const rims = Array.from(bodies, (body) => {
      const exposure = this.#exposure(body, x, y, outlines, extent);
      const rim = { body, outline: outlines[body], touches: this.#gather(body, x, y, outlines[body]), exposure };
      clearance[body] = rim.touches.reduce((least, { distance }) => Math.min(least, distance), material.w.support);
      if (contactCriterion[body]) primary[id[body]] = this.#judgeContact(rim.touches, this.#contacts.primary[id[body]]);
      visit(rim);
      return rim;
    });
    this.#contacts.primary = primary;
    return rims;
  }

  /** From the middle of a segment, to the particles that may feel it. */
  get #reach(): number {
    return this.material.w.support + (LONGEST_SEGMENT * this.material.spacing) / 2;
  }

  /** The particles in the box around the bodies, which are often few of all. */
  #around(bodies: Int32Array, x: Numbers, y: Numbers, margin: number): Int32Array {
    const [particles, { space }] = [this.sim.query(MatrixParticle), this.sim];
    const span = (values: Numbers, { period }: Axis): number[] =>
      [-1, 1].map(
        (side) =>
          side *
          (period ? Infinity : margin + bodies.reduce((most, body) => Math.max(most, side * values[body]), -Infinity)),
      );
    const [[left, right], [bottom, top]] = [span(x, space.x), span(y, space.y)];
    if (this.#candidates.length < particles.length) this.#candidates = new Int32Array(2 * particles.length);
    const found = this.#candidates;
    let count = 0;
    for (let k = 0; k < particles.length; k++) {
      const particle = particles[k];
      if (x[particle] > left && x[particle] < right && y[particle] > bottom && y[particle] < top)
        found[count++] = particle;
    }
    return found.subarray(0, count);
  }

  /** Where bodies overlap, as dividing cells do, the wall is the outline of their union. */
  #exposure(body: Entity, x: Numbers, y: Numbers, outlines: readonly Outline[], widest: number): number[] {
    const [{ corners, extent }, { space }, { spacing }] = [outlines[body], this.sim, this.material];
    const exposure = corners.map(() => Infinity);
    for (const other of this.#bodies.near([x[body], y[body]], extent + widest + spacing, body)) {
      const dx = nearestImage(x[other] - x[body], space.x.period);
      const dy = nearestImage(y[other] - y[body], space.y.period);
      if (outlines[other].distance(-dx, -dy) > extent + spacing) continue;
      for (let c = 0; c < corners.length; c++)
        exposure[c] = Math.min(exposure[c], outlines[other].distance(corners[c].x - dx, corners[c].y - dy));
    }
    return exposure;
  }

  #gather(body: Entity, x: Numbers, y: Numbers, { corners, side }: Outline): Touch[] {
    const { nearby } = this;
    const [places, reach, { support }] = [this.#places, this.#reach, this.material.w];
    const [periodX, periodY] = [this.sim.space.x.period, this.sim.space.y.period];
    const touches: Touch[] = [];
    let pairs = 0;
    for (let c = 0; c < corners.length; c++) {
      const corner = corners[c];
      const cornerX = x[body] + corner.x;
      const cornerY = y[body] + corner.y;
      const middle = [cornerX - (corner.normalY * corner.length) / 2, cornerY + (corner.normalX * corner.length) / 2];
      nearby.starts[c] = pairs;
      for (const particle of this.#particles.near(middle, reach)) {
        const dx = nearestImage(x[particle] - cornerX, periodX);
        const dy = nearestImage(y[particle] - cornerY, periodY);
        const foot = footOf(corner, dx, dy);
        const awayX = dx + foot * corner.length * corner.normalY;
        const awayY = dy - foot * corner.length * corner.normalX;
        const distance = Math.sqrt(awayX * awayX + awayY * awayY);
        if (distance >= support) continue;
        places[particle] ||= touches.push(new Touch(particle));
        const touch = touches[places[particle] - 1];
        nearby.touches[pairs] = touch;
        nearby.dx[pairs] = dx;
        nearby.dy[pairs++] = dy;
        if (distance >= touch.distance) continue;
        touch.distance = distance;
        touch.segment = c;
        touch.foot = foot;
        touch.awayX = distance > 0 ? awayX / distance : corner.normalX;
        touch.awayY = distance > 0 ? awayY / distance : corner.normalY;
      }
    }
    nearby.starts[corners.length] = pairs;
    for (const touch of touches) {
      const { particle } = touch;
      places[particle] = 0;
      const sign =
        touch.distance > 0
          ? side(nearestImage(x[particle] - x[body], periodX), nearestImage(y[particle] - y[body], periodY))
          : 1;
      touch.distance *= sign;
      touch.awayX *= sign;
      touch.awayY *= sign;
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
