import { Liquid } from '../../../components/liquid.ts';
import { Force, Mass, Position, Velocity } from '../../../components/motion.ts';
import { brief, type Simulation, SimulationError, type Step } from '../../../src/engine.ts';
import { kickLength } from '../../motion/kick-drift.ts';
import { COURANT, recoveryTime } from '../stepping.ts';
import { Work } from '../work.ts';
import { Contacts } from './contacts.ts';
import { faceKind } from './faces.ts';
import { HAS_MASS, makeRoster, type Roster } from './roster.ts';
import { ContactSearch, Reach } from './search.ts';

const [FIRST_SWEEPS, MOST_SWEEPS] = [4, 30];
/** Sweeps stop once they change no displacement by more than this share of the gap. */
const SETTLED = 1e-4;
const MOST_HALVINGS = 10;
const PUSH = ['$sphPushX', '$sphPushY', '$sphPushZ'] as const;

/** Holds liquid on its own side of every membrane. Its sweeps are sequential, so they run on the CPU on every backend. */
export class Barrier {
  static readonly uses = [Position, Velocity, Force, Reach, 'mass', ...PUSH];
  readonly #contacts: Contacts;
  readonly #search: ContactSearch;
  #roster: Roster | undefined;
  /** Every pair nearer than this is among the contacts. */
  #reach = 0;

  constructor(
    private readonly sim: Simulation,
    private readonly gap: number,
    private readonly spacing: number,
  ) {
    this.#contacts = new Contacts(gap);
    this.#search = new ContactSearch(sim, spacing, gap + 2 * COURANT * spacing);
    sim.register(faceKind(sim), Reach);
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
    this.#reach = Math.min(gap + 2 * this.#fastest(roster) * dt + 0.1 * spacing, this.#search.furthest);
    this.#search.run(roster, this.#reach, this.#contacts);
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
    const { mass, vx, vy, vz, fx, fy, fz, $sphPushX, $sphPushY, $sphPushZ } = this.sim.columns(Mass, Work);
    const { velocity, inverseMass } = motion;
    for (let k = 0; k < members.length; k++) {
      const slot = members[k];
      // A pinned corner keeps its zeros.
      if (!(roles[slot] & HAS_MASS)) continue;
      inverseMass[slot] = 1 / mass[slot];
      const scale = kick * inverseMass[slot];
      velocity[3 * slot] = vx[slot] + scale * (fx[slot] + pushShare * $sphPushX[slot]);
      velocity[3 * slot + 1] = vy[slot] + scale * (fy[slot] + pushShare * $sphPushY[slot]);
      velocity[3 * slot + 2] = vz[slot] + scale * (fz[slot] + pushShare * $sphPushZ[slot]);
    }
  }

  #fastest({ members, motion: { velocity } }: Roster): number {
    let most = 0;
    for (let k = 0; k < members.length; k++) {
      const first = 3 * members[k];
      most = Math.max(most, velocity[first] ** 2 + velocity[first + 1] ** 2 + velocity[first + 2] ** 2);
    }
    return Math.sqrt(most);
  }
}
