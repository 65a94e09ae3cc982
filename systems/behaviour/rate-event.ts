// Events at a rate that changes with an entity's state: an inhomogeneous Poisson process, sampled by inversion. The
// entity draws E from the unit exponential distribution, and the event happens when the integral of its rate reaches E.
// A span is one step, or one period of `every`. The rate is taken at both of its ends, and is linear between them.
// Private fields: `left` is what remains of E, `first` the rate at the start of the span, `lag` the time from a restart
// of the clock to that start, `seen` the step at which the entity last began a span, and `mark` the time since its
// event.

import {
  alive,
  Clocks,
  type Component,
  checkEventRule,
  checkPeriod,
  EVENT_RULE_OPTIONS,
  type EventRuleOptions,
  markCollector,
  matches,
  NOT_DUE,
  onMatching,
  type ParamValues,
  type Plugin,
  plugin,
  privateFields,
  type RuleStep,
  restartClocks,
  rule,
  type Simulation,
  type StateFormula,
  type Term,
} from 'cytoforge/engine';

/** An event that is found this many steps or event windows late shows that the clock cannot keep up. */
const BACKLOG = 10;

/**
 * A kernel helper: how long before the end of `span` a rate that goes linearly from `first` to `last` sums to `left`.
 * Before the span, where `left` is negative, the rate is held at `first`.
 */
function timeSinceCrossing(left: number, first: number, last: number, span: number): number {
  const reached = Math.sqrt(Math.max(first * first + (last - first) * Math.max(left, 0) * (2 / span), 0));
  return Math.max(span - (2 * left) / (first + reached), 0);
}

/** A kernel helper that stops the run on a rate that makes no sense. */
function checked(rate: number, step: RuleStep): number {
  if (!(rate >= 0 && rate < 1e30)) step.fail('its rate is negative or not finite. Check the formula.');
  return rate;
}

function addRateEvent(sim: Simulation, name: string, options: ParamValues<typeof EVENT_RULE_OPTIONS>): void {
  const { kind, payload, every, params: own } = options;
  const rate = options.formula as StateFormula<Term[], object, number>;
  const over = alive(options.over);
  const [Clock, field] = privateFields(name, { left: 0, first: 0, lag: 0, seen: -1, mark: NOT_DUE });
  const params = { own, rate, field, checked, timeSinceCrossing, NOT_DUE };
  const kernel = { name, over: [...over, Clocks, Clock], params, targets: options.targets as [] };
  // An entity that was born or changed during the last span draws a new E, and is credited with the time since.
  const begin = rule({ ...kernel, inputs: ['taken', 'previous', 'collected'] }, (entity, p, step) => {
    const hasJumped = entity.$clockNoticed > step.previous;
    const isFresh = hasJumped || entity[p.field.seen] !== step.previous;
    if (isFresh) entity[p.field.left] = -Math.log(step.random());
    if (isFresh || step.collected) entity[p.field.mark] = p.NOT_DUE;
    entity[p.field.first] = p.checked(p.rate(entity as never, p.own as never, step), step);
    entity[p.field.lag] = hasJumped ? Math.max(step.time - entity.$clockStart, 0) : 0;
    entity[p.field.seen] = step.taken;
  });
  const finish = rule(kernel, (entity, p, step) => {
    const [left, first] = [entity[p.field.left], entity[p.field.first]];
    const last = p.checked(p.rate(entity as never, p.own as never, step), step);
    const caughtUp = left - first * entity[p.field.lag];
    const after = caughtUp - 0.5 * (first + last) * step.dt;
    const ago = p.timeSinceCrossing(caughtUp, first, last, step.dt);
    if (entity[p.field.mark] >= 0) entity[p.field.mark] += step.dt;
    else if (left > 0 && after <= 0) entity[p.field.mark] = ago;
    entity[p.field.left] = after;
  });
  const alarm = `alarm of ${name}`;
  sim.register(Clocks, Clock);
  const collect = markCollector(sim, over, Clock, field.mark);
  // The rate is taken at both ends of each span, so that it may jump between spans.
  const span = sim.state(name, { taken: sim.steps - 1, previous: 0, isOpen: false, collected: 0 });
  sim.addSystem({
    name: `begin-${name}`,
    phase: 'degradation',
    atStart: true,
    derived: false,
    uses: [],
    run() {
      if (span.isOpen) return;
      checkPeriod(sim, name, every);
      Object.assign(span, { previous: span.taken, taken: sim.steps, isOpen: true });
      sim.dispatch(begin, { taken: span.taken, previous: span.previous, collected: span.collected });
    },
  });
  sim.addSystem({
    name,
    phase: 'events',
    every,
    catchUp: false,
    uses: [],
    run(_, { time: now, dt }) {
      span.isOpen = false;
      sim.dispatch(finish);
      // Marks wait for the end of the event window, when every other clock has had its chance too.
      const windowAt = (time: number): number => Math.floor(time / sim.eventResolution + 1e-9);
      span.collected = sim.eventResolution === 0 || windowAt(now) > windowAt(now - dt) ? 1 : 0;
      if (!span.collected) return;
      const overdue = sim.time - BACKLOG * Math.max(sim.dt, sim.eventResolution);
      return collect((entity, time) => {
        sim.schedule(alarm, time, { entity, payload: span.taken, backdated: true });
        if (time >= overdue) return;
        sim.warn(`"${name}" fires faster than once a step, so its events lag. Lower dt and eventResolution.`);
      });
    },
  });
  onMatching(sim, over, ({ entity, time }) => restartClocks(sim, entity, time));
  sim.on<number>(
    alarm,
    ({ entity, time, payload: begunAt }) => {
      // An earlier event may have changed the entity since this one was found.
      const start = sim.get(entity, '$clockStart');
      const isVoid = sim.get(entity, '$clockNoticed') > begunAt && start <= time;
      if (isVoid || !matches(sim, entity, over)) return;
      restartClocks(sim, entity, Math.max(time, start));
      sim.schedule(kind, time, { entity, payload });
    },
    { uses: 'entity' },
  );
}

const rated = plugin({
  name: ({ kind, name }) => name ?? `${kind}-rate`,
  calledAs: 'rateEvent',
  stage: 'events',
  options: EVENT_RULE_OPTIONS,
  checkOptions: ({ over }) => void alive(over),
  build: (sim, options) => addRateEvent(sim, options.name ?? `${options.kind}-rate`, options),
});

/**
 * Raises an event for each entity at a rate that depends on its state. The entity draws an exponential threshold; the
 * rate is integrated by the trapezoid rule, and the event is dated to the moment at which the integral reaches it.
 *
 * @example
 * sim.use(rateEvent({ kind: 'death', over: [Drug] }, (cell) => 0.1 * cell.dose));
 */
export function rateEvent<const T extends readonly Term[], P extends object, const G extends readonly Component[] = []>(
  options: EventRuleOptions<T, P, G>,
  rate: StateFormula<T, P, number, G>,
): Plugin {
  checkEventRule('rateEvent', options, rate);
  return rated({ ...options, formula: rate });
}
