// The terms that a body's boundary particles and segments add to the sums of the particles near it.

import type { MatrixParticle } from '../../components/matrix.ts';
import type { Columns, FieldsOf } from '../../src/engine.ts';
import { type Balance, gradientWeight, pairFriction } from './forces.ts';
import type { Material } from './material.ts';
import type { Corner, WallIntegrals } from './outline.ts';
import { type Spread, Terms } from './terms.ts';
import type { Nearby, Rim } from './touches.ts';

export type ParticleColumns = Columns<FieldsOf<[typeof MatrixParticle, typeof Balance]>>;

/** In spacings: a particle nearer than this to a body is pushed away. */
export const REPULSION_RANGE = 0.7;

/** The state of the material at a boundary particle or a segment. Stress is over (rho / rho0)^2. */
interface WallState {
  density: number;
  pressure: number;
  xx: number;
  yy: number;
  xy: number;
  intact: number;
  restArea: number;
}

/** Means over the free particles in contact, weighted by V W. Stress is averaged as stress / density. */
function stateAt(k: number, nearby: Nearby, columns: ParticleColumns, { w, spacing }: Material): WallState {
  const { $currentArea, compression, $scaledPressure, $scaledXX, $scaledYY, $scaledXY, intact, restArea, held } =
    columns;
  let [total, density, pressure, xx, yy, xy, solid, area] = [0, 0, 0, 0, 0, 0, 0, 0];
  for (let pair = nearby.starts[k]; pair < nearby.starts[k + 1]; pair++) {
    const { particle, isFelt } = nearby.touches[pair];
    if (!isFelt || held[particle]) continue;
    const r = Math.sqrt(nearby.dx[pair] * nearby.dx[pair] + nearby.dy[pair] * nearby.dy[pair]);
    const weight = $currentArea[particle] * w.value(r, w);
    const dense = weight * (1 + compression[particle]);
    total += weight;
    density += dense;
    pressure += dense * $scaledPressure[particle];
    xx += dense * $scaledXX[particle];
    yy += dense * $scaledYY[particle];
    xy += dense * $scaledXY[particle];
    solid += weight * intact[particle];
    area += weight * restArea[particle];
  }
  if (total === 0) return { density: 1, pressure: 0, xx: 0, yy: 0, xy: 0, intact: 0, restArea: spacing * spacing };
  return {
    density: density / total,
    pressure: pressure / density,
    xx: xx / density,
    yy: yy / density,
    xy: xy / density,
    intact: solid / total,
    restArea: area / total,
  };
}

/** A segment has the mean density and stress of its ends. */
function between(a: WallState, b: WallState): WallState {
  const density = (a.density + b.density) / 2;
  const ofA = (a.density / density) ** 2 / 2;
  const ofB = (b.density / density) ** 2 / 2;
  return {
    density,
    pressure: ofA * a.pressure + ofB * b.pressure,
    xx: ofA * a.xx + ofB * b.xx,
    yy: ofA * a.yy + ofB * b.yy,
    xy: ofA * a.xy + ofB * b.xy,
    intact: (a.intact + b.intact) / 2,
    restArea: a.restArea,
  };
}

/** The part of a segment, as fractions of it, that no other body covers. */
function exposedPart(first: number, last: number): [from: number, to: number] {
  if (first >= 0 && last >= 0) return [0, 1];
  if (first < 0 && last < 0) return [0, 0];
  const crossing = first / (first - last);
  return first < 0 ? [crossing, 1] : [0, crossing];
}

export class WallTerms {
  /** The terms at hand, and the body's own account of where they arise. */
  readonly #terms = new Terms();
  #spread: Spread | undefined;

  constructor(
    private readonly material: Material,
    private readonly integrals: WallIntegrals,
    private readonly nearby: Nearby,
    private readonly columns: ParticleColumns,
  ) {}

  /** Fills in the touches of one body, and drops those that are not felt. */
  add(rim: Rim, spread?: Spread): void {
    const { material, columns } = this;
    const { corners } = rim.outline;
    this.#spread = spread;
    const states = corners.map((_, k) => stateAt(k, this.nearby, columns, material));
    corners.forEach((corner, k) => {
      const next = (k + 1) % corners.length;
      const shown = Math.min(Math.max(0.5 + rim.exposure[k] / material.spacing, 0), 1);
      if (shown > 0) this.#addParticle(k, states[k], shown * corner.share * states[k].restArea);
      const [from, to] = exposedPart(rim.exposure[k], rim.exposure[next]);
      if (to > from) this.#addSegment(k, corner, between(states[k], states[next]), from, to);
    });
    rim.touches = rim.touches.filter(({ isFelt }) => isFelt);
    const repulsion = new Terms();
    for (const touch of rim.touches) {
      const overlap = REPULSION_RANGE * material.spacing - touch.distance;
      if (overlap <= 0) continue;
      repulsion.forceX = columns.matrixBulkModulus[touch.particle] * overlap * touch.awayX;
      repulsion.forceY = columns.matrixBulkModulus[touch.particle] * overlap * touch.awayY;
      touch.add(repulsion, 1);
      spread?.add(touch, touch.segment, touch.foot, repulsion);
      if (touch.distance < 0) touch.hidden += 1;
    }
  }

  #addParticle(k: number, wall: WallState, restArea: number): void {
    const { nearby, columns } = this;
    const { w } = this.material;
    const terms = this.#terms;
    for (let pair = nearby.starts[k]; pair < nearby.starts[k + 1]; pair++) {
      const touch = nearby.touches[pair];
      const dx = nearby.dx[pair];
      const dy = nearby.dy[pair];
      const r = Math.sqrt(dx * dx + dy * dy);
      if (!touch.isFelt || r >= w.support) continue;
      const { particle } = touch;
      const weight = gradientWeight(r, restArea, w);
      const current = (weight * columns.$currentArea[particle]) / wall.density;
      terms.friction = pairFriction(r * r, current, 2 * columns.matrixViscosity[particle], w);
      this.#setForce(particle, wall, -weight * dx, -weight * dy);
      terms.flowX = -(wall.intact / wall.density) * weight * dx;
      terms.flowY = -(wall.intact / wall.density) * weight * dy;
      terms.squeezeX = -weight * dx;
      terms.squeezeY = -weight * dy;
      touch.add(terms, 1);
      this.#spread?.add(touch, k, 0, terms);
    }
  }

  #addSegment(k: number, { normalX, normalY, length }: Corner, wall: WallState, from: number, to: number): void {
    const { nearby, columns, integrals } = this;
    const terms = this.#terms;
    let gradients = 0;
    let viscosities = 0;
    for (let pair = nearby.starts[k]; pair < nearby.starts[k + 1]; pair++) {
      const touch = nearby.touches[pair];
      if (!touch.isFelt) continue;
      const { particle } = touch;
      const height = nearby.dx[pair] * normalX + nearby.dy[pair] * normalY;
      const along = nearby.dy[pair] * normalX - nearby.dx[pair] * normalY;
      integrals.over(height, along - from * length, (to - from) * length);
      const { gradient } = integrals;
      const viscous = 2 * columns.matrixViscosity[particle] * columns.$currentArea[particle];
      touch.hidden += integrals.hidden;
      terms.friction = (viscous * gradient) / Math.max(height, this.material.spacing);
      this.#setForce(particle, wall, -wall.density * gradient * normalX, -wall.density * gradient * normalY);
      terms.flowX = -wall.intact * gradient * normalX;
      terms.flowY = -wall.intact * gradient * normalY;
      terms.squeezeX = -(1 + columns.compression[particle]) * gradient * normalX;
      terms.squeezeY = -(1 + columns.compression[particle]) * gradient * normalY;
      touch.add(terms, 1);
      this.#spread?.add(touch, k, (from + to) / 2, terms);
      gradients += gradient;
      viscosities += gradient * columns.matrixViscosity[particle];
    }
    if (gradients > 0) this.#spread?.wet?.(k, (to - from) * length, viscosities / gradients);
  }

  /** The sum of the particle's and the wall's scaled stress, applied to the vector (x, y). */
  #setForce(particle: number, wall: WallState, x: number, y: number): void {
    const { restArea, intact, $scaledPressure, $scaledXX, $scaledYY, $scaledXY } = this.columns;
    const solid = intact[particle] * wall.intact;
    const pressure = $scaledPressure[particle] + wall.pressure;
    const shear = solid * ($scaledXY[particle] + wall.xy);
    this.#terms.forceX = restArea[particle] * ((solid * ($scaledXX[particle] + wall.xx) - pressure) * x + shear * y);
    this.#terms.forceY = restArea[particle] * ((solid * ($scaledYY[particle] + wall.yy) - pressure) * y + shear * x);
  }
}
