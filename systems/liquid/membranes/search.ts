import { Matter, WallParticle } from '../../../components/liquid.ts';
import { Position } from '../../../components/motion.ts';
import {
  AXES,
  component,
  type Entity,
  InputError,
  nearestImage,
  type Simulation,
  without,
} from '../../../src/engine.ts';
import type { Contacts, Vectors } from './contacts.ts';
import { IS_LIQUID, type Roster } from './roster.ts';

/** A corner reaches across the faces that it is the first of, and on to any liquid that could touch them. */
export const Reach = component('$MembraneReach', { $membraneReach: 0 }, { internal: true });

const SEARCHED = [Matter, Reach, without(WallParticle)];

function lengthSquared(vectors: Float64Array, first: number): number {
  return vectors[first] ** 2 + vectors[first + 1] ** 2 + vectors[first + 2] ** 2;
}

/** Finds the liquid near each face, however far the face has stretched. */
export class ContactSearch {
  readonly #periods: Float64Array;
  /** The liquid near the corner in hand, in order of slot, and its offsets from that corner. */
  readonly #near: Entity[] = [];
  #offsets = new Float64Array(192);
  /** The face in hand as seen from its first corner, and as seen from a particle. */
  readonly #face = new Float64Array(9);
  readonly #seen = new Float64Array(9);

  constructor(
    private readonly sim: Simulation,
    private readonly spacing: number,
    /** The greatest reach that will be asked for. */
    readonly furthest: number,
  ) {
    this.#periods = Float64Array.from(AXES, (axis) => sim.space[axis].period);
  }

  /** Offers `contacts` every pair that may be within `reach`, in an order that depends on slots alone. */
  run({ fans, roles }: Roster, reach: number, contacts: Contacts): void {
    const { sim, spacing, furthest } = this;
    const { x, y, z, $membraneReach } = sim.columns(Position, Reach);
    const position: Vectors = [x, y, z];
    const [near, face] = [this.#near, this.#face];
    // Liquid needs some reach of its own, since the list's skin is a share of it.
    for (const particle of sim.query(...SEARCHED)) $membraneReach[particle] = spacing;
    for (const [corner, others] of fans) {
      let longest = 0;
      for (const other of others) longest = Math.max(longest, this.#offset(position, corner, other, face, 3));
      $membraneReach[corner] = Math.max(Math.sqrt(longest) + furthest - spacing, spacing);
    }
    const { count, order, rank, spans, entries } = sim.workspace.pairs(SEARCHED, { field: '$membraneReach', times: 1 });
    for (const [corner, others] of fans) {
      const within = ($membraneReach[corner] + spacing - furthest + reach) ** 2;
      let found = 0;
      for (let k = spans[2 * rank[corner]]; k < spans[2 * rank[corner] + 1] && entries[k] < count; k++) {
        const other = order[entries[k]];
        if (other >= roles.length || !(roles[other] & IS_LIQUID)) continue;
        if (this.#offset(position, corner, other, face, 3) >= within) continue;
        let place = found++;
        for (; place > 0 && near[place - 1] > other; place--) near[place] = near[place - 1];
        near[place] = other;
      }
      if (3 * found > this.#offsets.length) this.#offsets = new Float64Array(6 * found);
      for (let k = 0; k < found; k++) this.#offset(position, corner, near[k], this.#offsets, 3 * k);
      for (let k = 0; found > 0 && k < others.length; k += 2) {
        this.#offset(position, corner, others[k], face, 3);
        this.#offset(position, corner, others[k + 1], face, 6);
        this.#offer(corner, others[k], others[k + 1], found, reach, contacts);
      }
    }
  }

  /** Writes the displacement between two entities, and gives its square. */
  #offset(position: Vectors, from: Entity, to: Entity, into: Float64Array, first: number): number {
    for (let axis = 0; axis < 3; axis++) {
      into[first + axis] = nearestImage(position[axis][to] - position[axis][from], this.#periods[axis]);
    }
    return lengthSquared(into, first);
  }

  /** Most of the liquid near a corner is outside the sphere round the face, which is quicker to test. */
  #offer(a: Entity, b: Entity, c: Entity, found: number, reach: number, contacts: Contacts): void {
    const face = this.#face;
    const seen = this.#seen;
    const offsets = this.#offsets;
    const x = (face[3] + face[6]) / 3;
    const y = (face[4] + face[7]) / 3;
    const z = (face[5] + face[8]) / 3;
    let widest = 0;
    for (let k = 0; k < 9; k += 3)
      widest = Math.max(widest, (face[k] - x) ** 2 + (face[k + 1] - y) ** 2 + (face[k + 2] - z) ** 2);
    const bound = (Math.sqrt(widest) + reach) ** 2;
    for (let k = 0; k < found; k++) {
      if ((offsets[3 * k] - x) ** 2 + (offsets[3 * k + 1] - y) ** 2 + (offsets[3 * k + 2] - z) ** 2 >= bound) continue;
      for (let part = 0; part < 9; part++) seen[part] = face[part] - offsets[3 * k + (part % 3)];
      if (contacts.consider(seen, this.#near[k], a, b, c, reach)) continue;
      throw new InputError(
        `Liquid particle ${this.sim.get(this.#near[k], 'id')} lies on a membrane, so it has no side to be kept on. ` +
          'Place liquid with shapes.fill or shapes.around, which leave a gap.',
      );
    }
  }
}
