import { ElasticParticle, Liquid, Matter, WallParticle } from '../../components/liquid.ts';
import { Force, Mass, Position, Velocity } from '../../components/motion.ts';
import {
  AXES,
  brief,
  component,
  type Entity,
  InputError,
  nearestImage,
  type Simulation,
  SimulationError,
  type Step,
  without,
} from '../../src/engine.ts';
import { kickLength } from '../integration/kick-drift.ts';
import { COURANT, recoveryTime } from '../liquid/stepping.ts';
import { Work } from '../liquid/work.ts';
import { Contacts, type Motion, type Vectors } from './contacts.ts';
import { faceKind, facesOf } from './faces.ts';

/** A corner reaches across the faces that it is the first of, and on to any liquid that could touch them. */
const Reach = component('MembraneReach', { membraneReach: 0 }, { internal: true });

const SEARCHED = [Matter, Reach, without(WallParticle)];

const [FIRST_SWEEPS, MOST_SWEEPS] = [4, 30];
/** Sweeps stop once they change no displacement by more than this share of the gap. */
const SETTLED = 1e-4;
const MOST_HALVINGS = 10;
const PUSH = ['sphPushX', 'sphPushY', 'sphPushZ'] as const;

/** Who takes part. It is rebuilt when one of the queries that it came from changes. */
interface Roster {
  readonly sources: readonly Int32Array[];
  /** The other two corners of each face, under its first corner. */
  readonly fans: readonly (readonly [Entity, Entity[]])[];
  readonly members: Int32Array;
  /** By slot. */
  readonly roles: Uint8Array;
  readonly motion: Motion;
}

const [IS_LIQUID, HAS_MASS] = [1, 2];

function makeRoster(sim: Simulation, sources: readonly Int32Array[]): Roster {
  const fans = new Map<Entity, Entity[]>();
  const faces = facesOf(sim);
  for (const [a, b, c = b] of faces) if (!fans.get(a)?.push(b, c)) fans.set(a, [b, c]);
  const members = Int32Array.from(new Set([...sim.query(Liquid), ...faces.flat()])).sort();
  const slots = (members.at(-1) ?? 0) + 1;
  const roles = new Uint8Array(slots);
  for (const slot of members) {
    if (!sim.has(slot, Liquid) && !sim.has(slot, ElasticParticle)) {
      throw new InputError(
        `Entity ${sim.get(slot, 'id')} is a corner of a membrane, so it must be an ElasticParticle.`,
      );
    }
    roles[slot] = (sim.has(slot, Liquid) ? IS_LIQUID : 0) | (sim.has(slot, Mass) ? HAS_MASS : 0);
  }
  const motion = { velocity: new Float64Array(3 * slots), inverseMass: new Float64Array(slots) };
  return { sources, fans: [...fans], members, roles, motion };
}

/** Holds liquid on its own side of every membrane. Its sweeps are sequential, so they run on the CPU on every backend. */
export class Barrier {
  static readonly uses = [Position, Velocity, Force, Reach, 'mass', ...PUSH];
  readonly #contacts: Contacts;
  readonly #periods: readonly number[];
  #roster: Roster | undefined;
  /** Every pair nearer than this is among the contacts. */
  #reach = 0;

  constructor(
    private readonly sim: Simulation,
    private readonly gap: number,
    private readonly spacing: number,
  ) {
    this.#periods = AXES.map((axis) => sim.space[axis].period);
    this.#contacts = new Contacts(gap, this.#periods);
    // Declares the columns, which a snapshot holds.
    sim.query(faceKind(sim), Reach);
  }

  /** Lists the contacts and gives them forces, supposing the last step's pressure, so that the pressure loop knows of them. */
  prepare({ dt }: Step): void {
    const { sim, gap, spacing } = this;
    this.#contacts.count = 0;
    if (sim.count(faceKind(sim)) === 0) return;
    const sources = [faceKind(sim), Liquid, Mass].map((kind) => sim.query(kind));
    if (!this.#roster?.sources.every((source, k) => source === sources[k])) this.#roster = makeRoster(sim, sources);
    const roster = this.#roster as Roster;
    const kick = kickLength(sim, dt);
    this.#predict(roster, kick, 1);
    const furthest = gap + 2 * COURANT * spacing;
    this.#reach = Math.min(gap + 2 * this.#fastest(roster) * dt + 0.1 * spacing, furthest);
    this.#search(roster, furthest);
    this.#settle(roster, dt, kick, FIRST_SWEEPS);
  }

  /** Corrects the contacts' forces for the pressure found, and halves the step until no particle can cross. */
  enforce({ time, dt: planned }: Step): void {
    const { sim } = this;
    const roster = this.#roster;
    if (!roster || sim.count(faceKind(sim)) === 0) return;
    for (let [dt, halvings] = [planned, 0]; ; halvings++) {
      const kick = kickLength(sim, dt);
      this.#predict(roster, kick, 0);
      this.#settle(roster, dt, kick, MOST_SWEEPS);
      const doubtful = this.#contacts.unproven(roster.motion, dt);
      if (doubtful < 0 && 2 * this.#fastest(roster) * dt < 0.9 * this.#reach) return;
      if (halvings === MOST_HALVINGS) {
        const who = doubtful < 0 ? 'liquid' : `particle ${sim.get(doubtful, 'id')}`;
        throw new SimulationError(
          `At t = ${brief(time)}, ${who} cannot be kept from crossing a membrane, even at a step of ${brief(dt, 2)}. ` +
            'It is crushed between faces, or the run has blown up. Lower the load or use a finer spacing.',
        );
      }
      dt /= 2;
      sim.shortenStep(dt);
    }
  }

  #settle({ motion }: Roster, dt: number, kick: number, sweeps: number): void {
    const recovery = recoveryTime(this.sim, dt);
    for (let sweep = 0; sweep < sweeps; sweep++) {
      if (this.#contacts.sweep(motion, dt, kick, recovery) * dt < SETTLED * this.gap) break;
    }
    const { fx, fy, fz } = this.sim.columns(Force);
    this.#contacts.apply([fx, fy, fz]);
  }

  /** The velocities after the kick, with this share of the last pressure force added to the forces. */
  #predict({ members, roles, motion }: Roster, kick: number, pushShare: number): void {
    const columns = this.sim.columns(Mass, Work);
    const { velocity, inverseMass } = motion;
    const { mass } = columns;
    for (const slot of members) inverseMass[slot] = roles[slot] & HAS_MASS ? 1 / mass[slot] : 0;
    AXES.forEach((name, axis) => {
      const [speed, force, push] = [columns[`v${name}`], columns[`f${name}`], columns[PUSH[axis]]];
      for (let k = 0; k < members.length; k++) {
        const slot = members[k];
        const gain = kick * inverseMass[slot] * (force[slot] + pushShare * push[slot]);
        velocity[3 * slot + axis] = roles[slot] & HAS_MASS ? speed[slot] + gain : 0;
      }
    });
  }

  #fastest({ members, motion: { velocity } }: Roster): number {
    let most = 0;
    for (let k = 0; k < members.length; k++) {
      const first = 3 * members[k];
      most = Math.max(most, velocity[first] ** 2 + velocity[first + 1] ** 2 + velocity[first + 2] ** 2);
    }
    return Math.sqrt(most);
  }

  #search({ fans, roles }: Roster, furthest: number): void {
    const { sim } = this;
    const { x, y, z, membraneReach } = sim.columns(Position, Reach);
    const position: Vectors = [x, y, z];
    const [px, py, pz] = this.#periods;
    const apart = (a: Entity, b: Entity): number =>
      nearestImage(x[a] - x[b], px) ** 2 + nearestImage(y[a] - y[b], py) ** 2 + nearestImage(z[a] - z[b], pz) ** 2;
    // Liquid needs some reach of its own, since the list's skin is a share of it.
    const own = this.spacing;
    for (const particle of sim.query(...SEARCHED)) membraneReach[particle] = own;
    for (const [corner, others] of fans) {
      let longest = 0;
      for (const other of others) longest = Math.max(longest, apart(corner, other));
      membraneReach[corner] = Math.max(Math.sqrt(longest) + furthest - own, own);
    }
    const { count, order, rank, spans, entries } = sim.workspace.pairs(SEARCHED, { field: 'membraneReach', times: 1 });
    const near: Entity[] = [];
    for (const [corner, others] of fans) {
      const within = (membraneReach[corner] + own - furthest + this.#reach) ** 2;
      near.length = 0;
      for (let k = spans[2 * rank[corner]]; k < spans[2 * rank[corner] + 1] && entries[k] < count; k++) {
        const other = order[entries[k]];
        if (roles[other] & IS_LIQUID && apart(corner, other) < within) near.push(other);
      }
      // The order of the sweeps must not depend on that of the list.
      near.sort((a, b) => a - b);
      for (const particle of near) {
        for (let k = 0; k < others.length; k += 2) {
          if (this.#contacts.consider(position, particle, corner, others[k], others[k + 1], this.#reach)) continue;
          throw new InputError(
            `Liquid particle ${sim.get(particle, 'id')} lies on a membrane, so it has no side to be kept on. ` +
              'Place liquid with shapes.fill or shapes.around, which leave a gap.',
          );
        }
      }
    }
  }
}
