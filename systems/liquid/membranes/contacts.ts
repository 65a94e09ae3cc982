// Contacts between liquid particles and the faces of membranes, as flat arrays. Nothing here knows of entities.

import { closestOnFace } from '../../../src/engine.ts';

type Numbers = Float64Array | Float32Array | Int32Array;
export type Vectors = readonly [x: Numbers, y: Numbers, z: Numbers];

/** The state that impulses act on, by slot. */
export interface Motion {
  /** Three numbers each: the velocity with which it will drift. */
  readonly velocity: Float64Array;
  /** 0 for a pinned corner. */
  readonly inverseMass: Float64Array;
}

/** The places in a contact's record. A face has three corners; a segment repeats its second, with weight 0. */
const [WEIGHTS, NORMAL, HEIGHTS, DISTANCE, FORCE, APPLIED, RECORD] = [0, 3, 6, 9, 10, 11, 12];
/** The share of an overlap that is undone in a step. */
const RECOVERY = 0.1;

export class Contacts {
  count = 0;
  /** The particle and the three corners of each contact. */
  #ends = new Int32Array(4 * 64);
  #records = new Float64Array(RECORD * 64);
  readonly #weights = new Float64Array(3);

  constructor(private readonly gap: number) {}

  /**
   * Adds the contact if the particle is within `reach` of the face, whose `corners` are given as seen from the particle.
   * Gives false if it lies on the face.
   */
  consider(corners: Float64Array, particle: number, a: number, b: number, c: number, reach: number): boolean {
    const weights = this.#weights;
    const squared = closestOnFace(corners, weights);
    if (squared >= reach * reach) return true;
    const distance = Math.sqrt(squared);
    if (distance < 1e-6 * this.gap) return false;
    if (4 * this.count === this.#ends.length) this.#grow();
    const ends = this.#ends;
    const records = this.#records;
    const first = RECORD * this.count;
    ends[4 * this.count] = particle;
    ends[4 * this.count + 1] = a;
    ends[4 * this.count + 2] = b;
    ends[4 * this.count + 3] = c;
    if (b === c) {
      weights[1] += weights[2];
      weights[2] = 0;
    }
    records.fill(0, first, first + RECORD);
    for (let axis = 0; axis < 3; axis++) {
      const normal =
        -(weights[0] * corners[axis] + weights[1] * corners[3 + axis] + weights[2] * corners[6 + axis]) / distance;
      records[first + WEIGHTS + axis] = weights[axis];
      records[first + NORMAL + axis] = normal;
      for (let corner = 0; corner < 3; corner++)
        records[first + HEIGHTS + corner] -= normal * corners[3 * corner + axis];
    }
    records[first + DISTANCE] = distance;
    this.count++;
    return true;
  }

  /**
   * One Gauss-Seidel sweep, which keeps each particle from closing in beyond the gap. Forces act for `kick`, and are
   * never pulls. Gives the greatest change of a relative velocity.
   */
  sweep({ velocity, inverseMass }: Motion, dt: number, kick: number, recoveryTime: number): number {
    const ends = this.#ends;
    const records = this.#records;
    let greatest = 0;
    for (let contact = 0; contact < this.count; contact++) {
      const first = RECORD * contact;
      const nx = records[first + NORMAL];
      const ny = records[first + NORMAL + 1];
      const nz = records[first + NORMAL + 2];
      let parting = 0;
      let mobility = 0;
      for (let end = 0; end < 4; end++) {
        const slot = ends[4 * contact + end];
        const weight = end === 0 ? 1 : -records[first + WEIGHTS + end - 1];
        parting += weight * (nx * velocity[3 * slot] + ny * velocity[3 * slot + 1] + nz * velocity[3 * slot + 2]);
        mobility += weight * weight * inverseMass[slot];
      }
      const overlap = this.gap - records[first + DISTANCE];
      const least = overlap < 0 ? overlap / dt : (RECOVERY * overlap) / recoveryTime;
      const force = records[first + FORCE];
      if (force === 0 && parting >= least) continue;
      const change = Math.max((least - parting) / (mobility * kick), -force);
      records[first + FORCE] = force + change;
      greatest = Math.max(greatest, Math.abs(change) * mobility * kick);
      for (let end = 0; end < 4; end++) {
        const slot = ends[4 * contact + end];
        const scale = (end === 0 ? 1 : -records[first + WEIGHTS + end - 1]) * change * kick * inverseMass[slot];
        velocity[3 * slot] += scale * nx;
        velocity[3 * slot + 1] += scale * ny;
        velocity[3 * slot + 2] += scale * nz;
      }
    }
    return greatest;
  }

  /** Adds to the ends what the contacts' forces have changed by since the last call. */
  apply(force: Vectors): void {
    const records = this.#records;
    for (let contact = 0; contact < this.count; contact++) {
      const first = RECORD * contact;
      const change = records[first + FORCE] - records[first + APPLIED];
      if (change === 0) continue;
      records[first + APPLIED] = records[first + FORCE];
      for (let end = 0; end < 4; end++) {
        const share = change * (end === 0 ? 1 : -records[first + WEIGHTS + end - 1]);
        for (let axis = 0; axis < 3; axis++)
          force[axis][this.#ends[4 * contact + end]] += share * records[first + NORMAL + axis];
      }
    }
  }

  /**
   * A particle for which there is no proof that it stays on its side, or -1. The proof is a plane that separates it
   * from all three corners at the start and at the end of the step, and so throughout.
   */
  unproven({ velocity }: Motion, dt: number): number {
    const ends = this.#ends;
    const records = this.#records;
    for (let contact = 0; contact < this.count; contact++) {
      const first = RECORD * contact;
      const particle = ends[4 * contact];
      for (let corner = 0; corner < 3; corner++) {
        const slot = ends[4 * contact + 1 + corner];
        let height = records[first + HEIGHTS + corner];
        for (let axis = 0; axis < 3; axis++) {
          height += dt * records[first + NORMAL + axis] * (velocity[3 * particle + axis] - velocity[3 * slot + axis]);
        }
        // The margin is for the rounding of positions.
        if (!(height > 0.1 * Math.min(records[first + DISTANCE], this.gap))) return particle;
      }
    }
    return -1;
  }

  #grow(): void {
    const [ends, records] = [new Int32Array(2 * this.#ends.length), new Float64Array(2 * this.#records.length)];
    ends.set(this.#ends);
    records.set(this.#records);
    [this.#ends, this.#records] = [ends, records];
  }
}
