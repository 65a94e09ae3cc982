import {
  checkKeys,
  InputError,
  type Json,
  type Plugin,
  rule,
  type Simulation,
  type Term,
  type Uses,
} from '../../src/engine.ts';
import { alive, markCollector, NOT_DUE, privateFields } from './marks.ts';
import { checkEventRule, type EventRuleOptions, type StateFormula } from './rate-event.ts';

/** Raises an event for an entity at the end of each step in which a condition on its state has become true. */
export function conditionEvent<const T extends readonly Term[], P extends object>(
  options: EventRuleOptions<T, P>,
  holds: StateFormula<T, P, boolean>,
): Plugin {
  checkEventRule('conditionEvent', options, holds);
  const { kind, payload, every, params: own = {}, name = `${kind}-condition` } = options;
  const over = alive(options.over);
  const [Watch, field] = privateFields(name, { held: 0, mark: NOT_DUE });
  const watch = rule({ name, over: [...over, Watch], params: { own, holds, field, NOT_DUE } }, (entity, p, step) => {
    const holdsNow = p.holds(entity as never, p.own as never, step);
    entity[p.field.mark] = holdsNow && entity[p.field.held] === 0 ? 0 : p.NOT_DUE;
    entity[p.field.held] = holdsNow ? 1 : 0;
  });
  return {
    name,
    build(sim) {
      const collect = markCollector(sim, over, Watch, field.mark);
      sim.addSystem(watch, { phase: 'events', every });
      sim.addSystem({
        name: `raise-${name}`,
        after: name,
        every,
        uses: [],
        run: () => collect((entity, time) => sim.schedule(kind, time, { entity, payload })),
      });
    },
  };
}

export interface TriggerOptions {
  kind: string;
  payload?: Json;
  /** How often the condition is asked; by default at every step. */
  every?: number;
  /** Raise the event each time that the condition becomes true, and not only the first. */
  repeat?: boolean;
  uses?: Uses;
  name?: string;
}

/** Raises an event that belongs to no entity when a condition on the whole simulation becomes true. */
export function trigger(options: TriggerOptions, holds: (sim: Simulation) => boolean | Promise<boolean>): Plugin {
  if (typeof options?.kind !== 'string' || typeof holds !== 'function')
    throw new InputError("trigger takes options and then a condition, as in trigger({ kind: 'cut' }, (sim) => ...).");
  checkKeys('option of trigger', options, ['kind', 'payload', 'every', 'repeat', 'uses', 'name']);
  const { kind, payload, every, repeat = false, uses, name = `${kind}-trigger` } = options;
  return {
    name,
    build(sim) {
      const state = sim.state(name, { held: false });
      const ask = async (): Promise<void> => {
        const holdsNow = Boolean(await holds(sim));
        if (holdsNow && !state.held) sim.schedule(kind, sim.time, { payload });
        state.held = holdsNow;
      };
      sim.addSystem({ name, phase: 'events', every, uses, run: () => (state.held && !repeat ? undefined : ask()) });
    },
  };
}
