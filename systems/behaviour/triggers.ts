import {
  alive,
  type Component,
  checkEventRule,
  EVENT_OPTIONS,
  EVENT_RULE_OPTIONS,
  type EventRuleOptions,
  InputError,
  type Json,
  markCollector,
  NOT_DUE,
  onMatching,
  type Plugin,
  param,
  plugin,
  privateFields,
  rule,
  type Simulation,
  type StateFormula,
  type Term,
  type Uses,
} from 'cytoforge/engine';

const conditional = plugin({
  name: ({ kind, name }) => name ?? `${kind}-condition`,
  calledAs: 'conditionEvent',
  stage: 'events',
  options: EVENT_RULE_OPTIONS,
  checkOptions: ({ over }) => void alive(over),
  build(sim, options) {
    const { kind, payload, every, params: own, name = `${kind}-condition` } = options;
    const [over, holds] = [alive(options.over), options.formula as StateFormula<Term[], object, boolean>];
    const [Watch, field] = privateFields(name, { held: 0, mark: NOT_DUE });
    const shared = {
      name,
      over: [...over, Watch],
      targets: options.targets as [],
      params: { own, holds, field, NOT_DUE },
    };
    const watch = rule(shared, (entity, p, step) => {
      const holdsNow = p.holds(entity, p.own, step);
      entity[p.field.mark] = holdsNow && entity[p.field.held] === 0 ? 0 : p.NOT_DUE;
      entity[p.field.held] = holdsNow ? 1 : 0;
    });
    const rearm = rule(shared, (entity, p, step) => {
      if (!p.holds(entity, p.own, step)) entity[p.field.held] = 0;
    });
    const collect = markCollector(sim, over, Watch, field.mark);
    const seen = sim.state(name, { revision: 0 });
    sim.addSystem(watch, { phase: 'events', every, catchUp: false, derived: false });
    sim.addSystem({
      name: `raise-${name}`,
      after: name,
      every,
      uses: [],
      run: () => collect((entity, time) => sim.schedule(kind, time, { entity, payload })),
    });
    // A handler may have made the condition false, and the next step may make it true again.
    sim.addSystem({
      name: `rearm-${name}`,
      phase: 'observation',
      uses: [],
      run() {
        if (seen.revision !== sim.revision) sim.dispatch(rearm);
        seen.revision = sim.revision;
      },
    });
    onMatching(sim, over, ({ entity }) => sim.set(entity, { [field.held]: 0 }));
  },
});

/**
 * Raises an event for an entity at the end of each step in which a condition on its state has become true.
 *
 * @example
 * sim.use(conditionEvent({ kind: 'necrosis', over: [oxygen.Sensor] }, (cell) => cell.oxygen < 5));
 */
export function conditionEvent<
  const T extends readonly Term[],
  P extends object,
  const G extends readonly Component[] = [],
>(options: EventRuleOptions<T, P, G>, holds: StateFormula<T, P, boolean, G>): Plugin {
  checkEventRule('conditionEvent', options, holds);
  return conditional({ ...options, formula: holds });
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

type Condition = (sim: Simulation) => boolean | Promise<boolean>;

const triggered = plugin({
  name: ({ kind, name }) => name ?? `${kind}-trigger`,
  calledAs: 'trigger',
  stage: 'events',
  options: {
    ...EVENT_OPTIONS,
    repeat: param.flag({ default: false }),
    uses: param.value<Uses>({ optional: true, expected: 'a list of components or fields', accepts: Array.isArray }),
  },
  build(sim, { kind, payload, every, repeat, uses, formula, name = `${kind}-trigger` }) {
    const holds = formula as Condition;
    const state = sim.state(name, { held: false, hasFired: false });
    const ask = async (): Promise<void> => {
      const holdsNow = Boolean(await holds(sim));
      state.hasFired = holdsNow && !state.held;
      if (state.hasFired) sim.schedule(kind, sim.time, { payload });
      state.held = holdsNow;
    };
    sim.addSystem({ name, phase: 'events', every, uses, run: () => (state.held && !repeat ? undefined : ask()) });
    // The event's handlers may have made the condition false, and the next step may make it true again.
    const rearm = async (): Promise<void> => {
      state.hasFired = sim.pending(kind).some(({ time }) => time <= sim.time);
      if (!state.hasFired) state.held = Boolean(await holds(sim));
    };
    if (repeat)
      sim.addSystem({
        name: `rearm-${name}`,
        phase: 'observation',
        uses,
        run: () => (state.hasFired ? rearm() : undefined),
      });
  },
});

/**
 * Raises an event that belongs to no entity when a condition on the whole simulation becomes true.
 *
 * @example
 * sim.use(trigger({ kind: 'treat' }, () => sim.count(Cell) >= 1000));
 */
export function trigger(options: TriggerOptions, holds: (sim: Simulation) => boolean | Promise<boolean>): Plugin {
  if (typeof options?.kind === 'string' && typeof holds === 'function')
    return triggered({ ...options, formula: holds });
  throw new InputError("trigger takes options and then a condition, as in trigger({ kind: 'cut' }, (sim) => ...).");
}
