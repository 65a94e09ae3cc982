import { Matter, WallParticle } from '../../../components/liquid.ts';
import { Position } from '../../../components/motion.ts';
import {
  AXES,
  component,
  type Entity,
  forEachListed,
  InputError,
  nearestImage,
  type PairList,
  type Simulation,
  without,
} from '../../../src/engine.ts';
import type { Contacts, Vectors } from './contacts.ts';
import { IS_LIQUID, type Roster } from './roster.ts';

/** Each face belongs to its first corner, whose search radius covers its faces and all liquid that could touch them. */
export const Reach = component('$MembraneReach', { $membraneReach: 0 }, { internal: true });

const SEARCHED = Object.freeze([Matter, Reach, without(WallParticle)]);
const RANGE = Object.freeze({ field: '$membraneReach', times: 1 });

/** Finds the liquid near each face, however far the face has stretched. */
export class ContactSearch {
  readonly #periods: Float64Array;
  /** For each fan, the liquid in its corner's neighbour list, in order of slot. It holds as long as that list does. */
  #listed: { list: PairList; roster: Roster; liquid: Entity[][] } | undefined;
  /** The liquid near the corner in hand, and its offsets from that corner. */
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
  run(roster: Roster, reach: number, contacts: Contacts): void {
    const { sim, spacing, furthest } = this;
    const { fans } = roster;
    const { x, y, z, $membraneReach } = sim.columns(Position, Reach);
    const position: Vectors = [x, y, z];
    const [near, face] = [this.#near, this.#face];
    // Liquid needs some reach of its own, since the list's skin is a share of it.
    const searched = sim.query(...SEARCHED);
    for (let k = 0; k < searched.length; k++) $membraneReach[searched[k]] = spacing;
    for (let fan = 0; fan < fans.length; fan++) {
      const [corner, others] = [fans[fan][0], fans[fan][1]];
      let longest = 0;
      for (let k = 0; k < others.length; k++)
        longest = Math.max(longest, this.#offset(position, corner, others[k], face, 3));
      $membraneReach[corner] = Math.max(Math.sqrt(longest) + furthest - spacing, spacing);
    }
    const listed = this.#listedLiquid(roster);
    for (let fan = 0; fan < fans.length; fan++) {
      const [corner, others, liquid] = [fans[fan][0], fans[fan][1], listed[fan]];
      const within = ($membraneReach[corner] + spacing - furthest + reach) ** 2;
      if (3 * liquid.length > this.#offsets.length) this.#offsets = new Float64Array(6 * liquid.length);
      let found = 0;
      for (let k = 0; k < liquid.length; k++) {
        near[found] = liquid[k];
        if (this.#offset(position, corner, liquid[k], this.#offsets, 3 * found) < within) found++;
      }
      for (let k = 0; found > 0 && k < others.length; k += 2) {
        this.#offset(position, corner, others[k], face, 3);
        this.#offset(position, corner, others[k + 1], face, 6);
        this.#offer(corner, others[k], others[k + 1], found, reach, contacts);
      }
    }
  }

  #listedLiquid(roster: Roster): Entity[][] {
    const list = this.sim.workspace.pairs(SEARCHED, RANGE);
    if (this.#listed?.list === list && this.#listed.roster === roster) return this.#listed.liquid;
    const liquid = roster.fans.map(([corner]) => {
      const found: Entity[] = [];
      forEachListed(list, corner, (other) => {
        if (roster.roles[other] & IS_LIQUID) found.push(other);
      });
      return found.sort((a, b) => a - b);
    });
    this.#listed = { list, roster, liquid };
    return liquid;
  }

  /** Writes the displacement between two entities, and gives its square. */
  #offset(position: Vectors, from: Entity, to: Entity, into: Float64Array, first: number): number {
    const [x, y, z, periods] = [position[0], position[1], position[2], this.#periods];
    const dx = nearestImage(x[to] - x[from], periods[0]);
    const dy = nearestImage(y[to] - y[from], periods[1]);
    const dz = nearestImage(z[to] - z[from], periods[2]);
    into[first] = dx;
    into[first + 1] = dy;
    into[first + 2] = dz;
    return dx * dx + dy * dy + dz * dz;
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
