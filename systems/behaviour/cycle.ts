// A cell cycle of phases with drawn lengths. `phaseLeft` falls at `cyclePace`, and the moment within the step at which
// it reaches 0 dates the event `phase-end`, so the lengths of phases have no bias from the step.

import {
  alive,
  Clocks,
  Cycle,
  checkNumber,
  checkPeriod,
  type Entity,
  EVERY,
  InputError,
  isFunction,
  markCollector,
  matches,
  NOT_DUE,
  type OptionsOf,
  type Plugin,
  Pressure,
  param,
  plugin,
  privateFields,
  restartClocks,
  rule,
  type Simulation,
  type WaitingTime,
} from 'cytoforge/engine';

type Phases = Readonly<Record<string, WaitingTime>>;

const cycling = alive([Cycle]);
const [Progress, field] = privateFields('cycle', { mark: NOT_DUE });
/** A phaseLeft of 0 means that none has been drawn, so one that has run out is kept below this. */
const SPENT = -1e-30;

const params = { field, NOT_DUE, SPENT };
const advance = rule({ name: 'cycle', over: [...cycling, Progress], params }, (cell, p, step) => {
  if (!(cell.cyclePace >= 0 && cell.cyclePace < 1e30)) step.fail('its cyclePace is negative or not finite.');
  const pace = cell.arrested ? 0 : cell.cyclePace;
  const left = cell.phaseLeft;
  const after = left - pace * step.dt;
  const ended = left > 0 && after <= 0 ? -after / pace : p.NOT_DUE;
  cell[p.field.mark] = left === 0 ? step.dt : ended;
  if (left > 0) cell.phaseLeft = after > 0 ? after : p.SPENT;
});

function addCycle(sim: Simulation, phases: Phases, every: number | undefined): void {
  const [names, durations] = [Object.keys(phases), Object.values(phases)];
  sim.register(Clocks, Cycle, Progress);
  if (!sim.categories.phase)
    sim.categorise(
      'phase',
      names.map((name) => ({ name, components: [], values: {} })),
    );
  const advanced = sim.state('cycle', { time: sim.time });
  const end = (entity: Entity, time: number): void =>
    sim.schedule('phase-end', time, { entity, payload: names[sim.get(entity, 'phase')], backdated: true });
  // The phase may have begun before the cycles were last advanced, and is credited with the time since.
  const enter = (cell: Entity, phase: number, time: number): void => {
    const duration = durations[phase]?.(sim.random('phases', cell), cell);
    if (!(duration > 0)) {
      checkNumber(`The phase of cell ${sim.get(cell, 'id')}`, phase, { min: 0, max: names.length - 1 });
      checkNumber(`The length of phase ${names[phase]} that cell ${sim.get(cell, 'id')} drew`, duration, {
        above: 0,
      });
    }
    const pace = sim.get(cell, 'arrested') ? 0 : sim.get(cell, 'cyclePace');
    const left = Math.min(duration, 1e30) - pace * (advanced.time - time);
    sim.set(cell, { phase, phaseLeft: left > 0 ? left : SPENT });
    if (left <= 0) end(cell, time + duration / pace);
  };
  const collect = markCollector(sim, cycling, Progress, field.mark, [Cycle]);
  sim.addSystem({
    name: 'cycle',
    phase: 'events',
    every,
    catchUp: false,
    uses: [],
    run() {
      checkPeriod(sim, 'cycle', every);
      advanced.time = sim.time;
      sim.dispatch(advance);
      return collect((cell, time) => {
        if (sim.get(cell, 'phaseLeft') === 0) sim.schedule('cycle-start', time, { entity: cell, backdated: true });
        else end(cell, time);
      });
    },
  });
  const ownEntity = { uses: 'entity' } as const;
  const start = ({ entity, time }: { entity: Entity; time: number }): void => {
    const isUndrawn = sim.get(entity, 'phaseLeft') === 0 && matches(sim, entity, cycling);
    if (isUndrawn) enter(entity, sim.get(entity, 'phase'), time);
  };
  sim.on('cycle-start', start, ownEntity);
  sim.onAdd(
    Cycle,
    (arrival) => {
      const { entity, time, cause } = arrival;
      if (cause === 'division') enter(entity, 0, time);
      // A clone of a cell whose phase has just run out does not share her pending event.
      else if (cause === 'clone' && sim.get(entity, 'phaseLeft') < 0) end(entity, time);
      else start(arrival);
    },
    ownEntity,
  );
  sim.on(
    'phase-end',
    ({ entity, time }) => {
      if (!matches(sim, entity, cycling)) return;
      const next = sim.get(entity, 'phase') + 1;
      if (next === names.length) return sim.schedule('division', time, { entity });
      enter(entity, next, time);
      restartClocks(sim, entity, time);
    },
    ownEntity,
  );
}

const cycle = plugin({
  name: 'cycle',
  calledAs: 'phasedCycle',
  stage: 'events',
  options: {
    phases: param.value<Phases>({
      expected: 'phases in order, as in { G1: waiting.exponential(11), S: waiting.fixed(8) }',
      accepts: (value) => Object.keys(value ?? {}).length > 0 && Object.values(value as object).every(isFunction),
    }),
    every: EVERY,
  },
  serves: [Cycle, 'phase-end'],
  build: (sim, { phases, every }) => addCycle(sim, phases, every),
});

/**
 * Cells with Cycle go through the phases in order, at their own `cyclePace`, and divide after the last.
 * The end of each raises the event `phase-end`, with the phase's name as its payload.
 *
 * @example
 * sim.use(phasedCycle({ G1: waiting.exponential(11), S: waiting.fixed(8) }));
 * sim.spawn([Cell, Cycle]);
 */
export function phasedCycle(phases: Phases, options: { every?: number } = {}): Plugin {
  return cycle({ ...options, phases });
}

/** `own` is 1 while the model itself holds the cycle. `last` is `arrested` as this plugin left it, or -1 before then. */
const [Hold, hold] = privateFields('contact-inhibition', { own: 0, last: -1 });

/**
 * Sets `arrested` while a cell at the checkpoint is under pressure. It needs cells({ pressure: true }).
 * A hold that the model has set itself stays until the model lifts it.
 *
 * @example
 * sim.use(contactInhibition({ threshold: 0.1 }));
 */
export const contactInhibition = plugin({
  name: 'contact-inhibition',
  options: {
    threshold: param.number({ min: 0, unit: 'force/area', about: 'The pressure above which the cycle is held' }),
    phase: param.number({ default: 0, integer: true, min: 0, about: 'The number of the phase that can be held' }),
    every: EVERY,
  },
  check(sim, { phase }) {
    const names = Object.keys(cycle.optionsIn(sim)?.phases ?? {});
    if (names.length === 0 || phase < names.length) return;
    const choices = names.map((name, k) => `${k} for ${name}`).join(', ');
    throw new InputError(`contactInhibition names phase ${phase}, which the cycle lacks. Choose from: ${choices}.`);
  },
  build(sim, { threshold, phase, every }) {
    const params = { threshold, phase, hold };
    const inhibit = rule({ name: 'contact-inhibition', over: [Cycle, Pressure, Hold], params }, (view, p) => {
      const cell = view as Record<string, number>;
      if (cell.arrested === 0 || cell[p.hold.last] === 0) cell[p.hold.own] = cell.arrested === 0 ? 0 : 1;
      cell.arrested = cell[p.hold.own] > 0 || (cell.phase === p.phase && cell.pressure > p.threshold) ? 1 : 0;
      cell[p.hold.last] = cell.arrested;
    });
    sim.addSystem(inhibit, { every });
    const noteOwn = (cell: Entity): void => sim.set(cell, { [hold.own]: sim.get(cell, 'arrested') === 0 ? 0 : 1 });
    sim.onSet('arrested', noteOwn);
    // An inherited hold is taken for the model's own unless the pressure accounts for it.
    sim.onAdd(
      Cycle,
      ({ entity, given }) => {
        if (given.includes('arrested') || !(sim.get(entity, 'pressure') > threshold)) noteOwn(entity);
      },
      { uses: 'entity' },
    );
  },
});

export type InhibitionOptions = OptionsOf<typeof contactInhibition>;
