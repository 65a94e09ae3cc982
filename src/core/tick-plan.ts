// Lays out a tick from the phases: what runs before and after the clock advances, and what derives values at the start.

import { InputError } from './errors.ts';
import { namesIn, PHASES, type Phase } from './schedule.ts';
import { STAGES } from './stages.ts';
import { type Entry, FORCE_FIELDS, MOTION_FIELDS } from './system-entry.ts';

const EVERY_TICK: readonly Phase[] = ['neighbours', 'force', 'step', 'integration'];

export interface TickPlan {
  /** The neighbours and force phases. */
  readonly forces: Entry[];
  /** From there to the end of the integration phase. */
  readonly moving: Entry[];
  readonly moved: Entry[];
  readonly observation: Entry[];
  readonly periodic: Entry[];
  /** The systems that find values from the present state, and so can run in a step of length 0. */
  readonly deriving: Entry[];
}

const movesEntities = ({ traits }: Entry): boolean =>
  traits?.writes.some((name) => MOTION_FIELDS.includes(name)) ?? false;

/**
 * A system must not integrate over a step that a later one may shorten. So the systems of the correction and
 * degradation phases wait for the last that may, unless they take part in the motion or are placed before it by name.
 */
function afterStepIsSettled({ step, correction, degradation, integration }: Record<Phase, Entry[]>): Entry[] {
  const entries = [...step, ...correction, ...degradation, ...integration];
  const last = entries.findLastIndex(({ shortens }) => shortens);
  const isIntegrator = entries[last]?.placedIn === 'integration';
  const end = isIntegrator ? entries.length : last + 1;
  const staying = new Set<Entry>();
  for (const entry of entries.slice(0, end).reverse()) {
    const isTied = [...staying].some(
      (later) => namesIn(entry.before).includes(later.name) || namesIn(later.after).includes(entry.name),
    );
    const takesPart = isIntegrator
      ? entry.isMechanical || movesEntities(entry)
      : movesEntities(entry) && !entry.readsDt;
    if (entry.shortens || entry.atStart || isTied || takesPart || EVERY_TICK.includes(entry.placedIn))
      staying.add(entry);
  }
  const early = entries.slice(0, end);
  return [
    ...early.filter((entry) => staying.has(entry)),
    ...early.filter((entry) => !staying.has(entry)),
    ...entries.slice(end),
  ];
}

/**
 * A kernel is taken to derive values if its graph shows that running it again would change nothing. One that keeps
 * old values in some cases, such as `if (level < 5) dead = 1`, could latch on a value that is not ready. So it is left
 * out if a system before it, which cannot run early, may write what it reads.
 */
function derivingIn(entries: readonly Entry[]): Entry[] {
  const unready = new Set(FORCE_FIELDS);
  let isAllUnready = false;
  return entries.filter((entry) => {
    const { traits, derived, isMechanical, periods, origin } = entry;
    if (derived) return true;
    const stage = STAGES.indexOf(origin.plugin?.stage ?? 'behaviour');
    if (!traits) isAllUnready ||= stage >= STAGES.indexOf('behaviour') && derived === undefined;
    if (!traits || isMechanical) return false;
    const { inNoTime, reads, writes } = traits;
    const isReady = ![...reads].some((name) => unready.has(name) || (isAllUnready && !writes.includes(name)));
    const derives = inNoTime === 'derives' || (inNoTime === 'clamps' && isReady);
    const isTaken = derives && derived === undefined && !periods && !movesEntities(entry);
    if (inNoTime !== 'nothing' && !(isTaken && isReady)) for (const name of writes) unready.add(name);
    return isTaken;
  });
}

export function planTick(phases: Record<Phase, Entry[]>): TickPlan {
  for (const phase of PHASES) {
    for (const entry of phases[phase]) {
      entry.placedIn = phase;
      if (!entry.periods || !EVERY_TICK.includes(phase)) continue;
      throw new InputError(`System "${entry.name}" is in the ${phase} phase, which runs every step. Remove "every".`);
    }
  }
  const all = PHASES.flatMap((phase) => phases[phase]);
  return {
    forces: [...phases.neighbours, ...phases.force],
    moving: afterStepIsSettled(phases),
    moved: [...phases.behaviour, ...phases.events],
    observation: phases.observation,
    periodic: all.filter(({ periods }) => periods),
    deriving: derivingIn(all),
  };
}
