import {
  type Component,
  checkKeys,
  type FieldsOf,
  InputError,
  type Json,
  type Plugin,
  rule,
  type Step,
  type Term,
  type View,
} from '../../src/engine.ts';
import { Clocks, restartClocks } from '../cells/clocks.ts';
import { alive, markCollector, matches, NOT_DUE, privateFields } from './marks.ts';

export interface EventRuleOptions<T extends readonly Term[], P extends object> {
  /** The event that is raised for the entity, such as `division`, `apoptosis` or one of your own. */
  kind: string;
  payload?: Json;
  /** Dying cells are left out unless Dying is listed. */
  over: T;
  params?: P;
  /** Of the system and its random stream. Needed when two raise the same kind. */
  name?: string;
}

/** A kernel of one entity's state. */
export type StateFormula<T extends readonly Term[], P, V> = (
  entity: Readonly<View<FieldsOf<T>>>,
  params: P,
  step: Step,
) => V;

/** An event that is found this many steps or event windows late shows that the clock cannot keep up. */
const BACKLOG = 10;

/** A kernel helper: how long before the end of `span` a rate that goes linearly from `first` to `last` sums to `left`. */
function timeSinceCrossing(left: number, first: number, last: number, span: number): number {
  const reached = Math.sqrt(Math.max(first * first + (2 * (last - first) * left) / span, 0));
  return Math.max(span - (2 * left) / (first + reached), 0);
}

export function checkEventRule(maker: string, options: EventRuleOptions<readonly Term[], object>, body: unknown): void {
  if (typeof options?.kind !== 'string' || typeof body !== 'function') {
    throw new InputError(
      `${maker} takes options and then a function, as in ${maker}({ kind: 'division', over: [Cell] }, (cell) => ...).`,
    );
  }
  checkKeys(`option of ${maker}`, options, ['kind', 'payload', 'over', 'params', 'name']);
}

/**
 * Raises an event for each entity at a rate that depends on its state. The entity draws an exponential threshold; the
 * rate is integrated by the trapezoid rule, and the event is dated to the moment at which the integral reaches it.
 */
export function rateEvent<const T extends readonly Term[], P extends object>(
  options: EventRuleOptions<T, P>,
  rate: StateFormula<T, P, number>,
): Plugin {
  checkEventRule('rateEvent', options, rate);
  const { kind, payload, params: own = {}, name = `${kind}-rate` } = options;
  const over = alive(options.over);
  const [Clock, field] = privateFields(name, { left: 0, rate: 0, seen: -1, mark: NOT_DUE });
  const params = { own, rate, field, timeSinceCrossing, NOT_DUE };
  const advance = rule({ name, over: [...over, Clocks, Clock], params, inputs: ['previous'] }, (entity, p, step) => {
    const last = p.rate(entity as never, p.own as never, step);
    if (!(last >= 0 && last < 1e30)) step.fail('its rate is negative or not finite. Check the formula.');
    const hasJumped = entity.clockNoticed >= step.previous;
    const isFresh = hasJumped || entity[p.field.seen] !== step.previous;
    const span = hasJumped ? Math.max(step.time - entity.clockStart, 0) : step.dt;
    const first = isFresh ? last : entity[p.field.rate];
    const left = isFresh ? -Math.log(step.random()) : entity[p.field.left];
    const after = left - 0.5 * (first + last) * span;
    entity[p.field.mark] = left > 0 && after <= 0 ? p.timeSinceCrossing(left, first, last, span) : p.NOT_DUE;
    entity[p.field.left] = after;
    entity[p.field.rate] = last;
    entity[p.field.seen] = step.previous + 1;
  });
  const alarm = `alarm of ${name}`;
  return {
    name,
    build(sim) {
      sim.columns(Clocks, Clock);
      sim.query(...over);
      const collect = markCollector(sim, over, Clock, field.mark);
      sim.addSystem({
        name,
        phase: 'events',
        uses: [],
        run() {
          sim.dispatch(advance, { previous: sim.steps - 1 });
          const overdue = sim.time - BACKLOG * Math.max(sim.dt, sim.eventResolution);
          return collect((entity, time) => {
            sim.schedule(alarm, time, { entity, payload: sim.steps, backdated: true });
            if (time >= overdue) return;
            sim.warn(`"${name}" fires faster than once a step, so its events lag. Lower dt and eventResolution.`);
          });
        },
      });
      const holder = over.find((term) => 'fields' in term) as Component;
      sim.onSpawn(holder, ({ entity, time }) => restartClocks(sim, entity, time), { uses: 'entity' });
      sim.on<number>(
        alarm,
        ({ entity, time, payload: foundAt }) => {
          // An earlier event may have changed the entity since this one was found.
          if (sim.get(entity, 'clockNoticed') >= foundAt || !matches(sim, entity, over)) return;
          restartClocks(sim, entity, time);
          sim.schedule(kind, time, { entity, payload });
        },
        { uses: 'entity' },
      );
    },
  };
}
