// Many may ask for one target, and exactly one gets it. Asking is a write to the asker's own reference, so kernels can
// ask in parallel. The winner is then chosen on one thread, by draws that are keyed to lasting ids.

import {
  checkChoice,
  type Entity,
  type Field,
  type FieldsOf,
  InputError,
  type Plugin,
  param,
  plugin,
  type Simulation,
  type Term,
} from '../../src/engine.ts';
import { OVER } from '../options.ts';
import { withRequired } from './cell-types.ts';
import { alive } from './marks.ts';

export interface Claim {
  readonly asker: Entity;
  readonly target: Entity;
  /** The greatest wins. Among equals, each has the same chance. */
  readonly priority?: number;
}

/** Keeps one claim on each target. Claims by or on a doomed entity all fail. `stream` names the draws that break ties. */
export function grantClaims(sim: Simulation, stream: string, asked: Iterable<Claim>): Claim[] {
  const byTarget = new Map<Entity, Claim[]>();
  for (const claim of asked) {
    if (sim.isDoomed(claim.asker) || sim.isDoomed(claim.target)) continue;
    const best = byTarget.get(claim.target);
    const lead = best ? (claim.priority ?? 0) - (best[0].priority ?? 0) : 1;
    if (lead > 0) byTarget.set(claim.target, [claim]);
    else if (lead === 0) best?.push(claim);
  }
  return Array.from(byTarget.values(), (rivals) => {
    const draws = rivals.length > 1 ? rivals.map(({ asker }) => sim.random(stream, asker).uniform()) : [0];
    return rivals[draws.reduce((best, draw, k) => (draw > draws[best] ? k : best), 0)];
  });
}

export interface ClaimOptions<T extends readonly Term[]> {
  /** The entities that may ask. Dying cells are left out, and lose what they hold, unless Dying is listed. */
  over: T;
  /** Two reference fields: the target that an entity asks for, and the one that it has been granted. */
  wants: FieldsOf<T>;
  holds: FieldsOf<T>;
  /** A field by which the greatest wins. Without it, or among equals, the winner is drawn at random. */
  priority?: FieldsOf<T>;
  /** An event that is raised for each winner. */
  kind?: string;
}

const fieldsOf = (over: readonly Term[]): Field[] =>
  over.flatMap((term) => ('fields' in term ? withRequired(term).flatMap(({ fields }) => fields) : []));

const granting = plugin({
  name: ({ holds }) => `claim-${holds}`,
  calledAs: 'claims',
  stage: 'events',
  options: {
    over: OVER,
    wants: param.text({}),
    holds: param.text({}),
    priority: param.text({ optional: true }),
    kind: param.text({ optional: true }),
  },
  checkOptions({ over, wants, holds, priority }) {
    const names = (isWanted: boolean): string[] =>
      fieldsOf(alive(over)).flatMap(({ name, isReference = false }) => (isReference === isWanted ? [name] : []));
    for (const field of [wants, holds]) checkChoice('field of type "reference"', field, names(true));
    if (priority !== undefined) checkChoice('field of priority', priority, names(false));
    if (wants === holds)
      throw new InputError('claims needs two different fields: one to ask with, and one for what is granted.');
  },
  build(sim, { over, wants, holds, priority, kind }) {
    const name = `claim-${holds}`;
    const [askers, parts] = [alive(over), over.filter((term) => 'fields' in term)];
    sim.register(...parts);
    function grant(): void {
      const { [wants]: wanted, [holds]: held, [priority ?? 'id']: ranks } = sim.columns(...parts);
      const members = sim.query(...askers);
      const isActive = new Set(members);
      for (const entity of sim.query(...parts)) if (held[entity] && !isActive.has(entity)) held[entity] = 0;
      const taken = new Set<Entity>();
      const asked: Claim[] = [];
      for (const entity of members) {
        // Of two that were given one target by hand, the first keeps it.
        if (taken.has(held[entity])) held[entity] = 0;
        if (held[entity]) taken.add(held[entity]);
        else if (wanted[entity])
          asked.push({ asker: entity, target: wanted[entity], priority: priority ? ranks[entity] : 0 });
      }
      for (const { asker, target } of grantClaims(
        sim,
        name,
        asked.filter((claim) => !taken.has(claim.target)),
      )) {
        held[asker] = target;
        if (kind) sim.schedule(kind, sim.time, { entity: asker });
      }
    }
    sim.addSystem({
      name,
      phase: 'events',
      derived: false,
      uses: [wants, holds, ...(priority ? [priority] : [])],
      run: grant,
    });
    // A copy would hold its original's target too.
    for (const part of parts) {
      sim.onSpawn(
        part,
        ({ entity, cause }) => {
          if (cause === 'clone' || cause === 'division') sim.set(entity, { [holds]: 0 });
        },
        { uses: 'entity' },
      );
    }
  },
});

/**
 * Grants each target to exactly one of the entities that want it, at the end of each step, whatever the threads. The
 * winner's `holds` then names the target until the model empties it, or either of the two goes. Nobody else gets that
 * target meanwhile, and the winner gets no other.
 *
 * @example
 * const Forager = component('Forager', { sought: { type: 'reference' }, won: { type: 'reference' } });
 * sim.use(claims({ over: [Forager], wants: 'sought', holds: 'won', kind: 'meal' }));
 * sim.on('meal', ({ entity }) => sim.destroy(sim.get(entity, 'won'), 'eaten'));
 */
export function claims<const T extends readonly Term[]>(options: ClaimOptions<T>): Plugin {
  return granting(options);
}
