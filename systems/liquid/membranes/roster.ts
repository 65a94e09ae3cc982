import { ElasticParticle, Liquid } from '../../../components/liquid.ts';
import { Mass } from '../../../components/motion.ts';
import { type Entity, InputError, type Simulation } from '../../../src/engine.ts';
import type { Motion } from './contacts.ts';
import { facesOf } from './faces.ts';

/** The liquid particles and membrane corners that contacts act on. It is rebuilt when any of its source queries changes. */
export interface Roster {
  readonly sources: readonly Int32Array[];
  /** The other two corners of each face, under its first corner. */
  readonly fans: readonly (readonly [Entity, Entity[]])[];
  readonly members: Int32Array;
  /** By slot. */
  readonly roles: Uint8Array;
  readonly motion: Motion;
}

export const [IS_LIQUID, HAS_MASS] = [1, 2];

export function makeRoster(sim: Simulation, sources: readonly Int32Array[]): Roster {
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
