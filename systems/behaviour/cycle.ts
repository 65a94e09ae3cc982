import { Pressure } from '../../components/cell.ts';
import { Cycle } from '../../components/cell-behaviour.ts';
import { checkKeys, checkNumber, type Entity, InputError, type Plugin, rule } from '../../src/engine.ts';
import { Clocks, restartClocks } from '../cells/clocks.ts';
import type { WaitingTime } from '../cells/waiting-times.ts';
import { alive, checkPeriod, markCollector, matches, NOT_DUE, privateFields } from './marks.ts';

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

/**
 * Cells with Cycle go through the phases in order, at their own `cyclePace`, and divide after the last.
 * The end of each raises the event `phase-end`, with the phase's name as its payload.
 */
export function phasedCycle(phases: Readonly<Record<string, WaitingTime>>, options: { every?: number } = {}): Plugin {
  checkKeys('option of phasedCycle', options, ['every']);
  const [names, durations] = [Object.keys(phases ?? {}), Object.values(phases ?? {})];
  if (names.length === 0 || durations.some((duration) => typeof duration !== 'function')) {
    throw new InputError(
      'phasedCycle takes phases in order, as in { G1: waiting.exponential(11), S: waiting.fixed(8) }.',
    );
  }
  return {
    name: 'cycle',
    build(sim) {
      sim.columns(Clocks, Cycle, Progress);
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
        every: options.every,
        uses: [],
        run() {
          checkPeriod(sim, 'cycle', options.every);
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
      sim.onSpawn(
        Cycle,
        (birth) => {
          if (birth.time > 0 && sim.get(birth.entity, 'parent') >= 0) enter(birth.entity, 0, birth.time);
          else start(birth);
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
    },
  };
}

export interface InhibitionOptions {
  /** The pressure above which the cycle is held. */
  threshold: number;
  /** The number of the phase that can be held; by default the first, 0. */
  phase?: number;
  every?: number;
}

/** Sets `arrested` while a cell at the checkpoint is under pressure. It needs cells({ pressure: true }). */
export function contactInhibition(options: InhibitionOptions): Plugin {
  checkKeys('option of contactInhibition', options ?? {}, ['threshold', 'phase', 'every']);
  const limits = {
    threshold: checkNumber('The threshold of contact inhibition', options?.threshold, { min: 0 }),
    phase: checkNumber('The phase of contact inhibition', options.phase ?? 0, { integer: true, min: 0 }),
  };
  const inhibit = rule({ name: 'contact-inhibition', over: [Cycle, Pressure], params: limits }, (cell, p) => {
    cell.arrested = cell.phase === p.phase && cell.pressure > p.threshold ? 1 : 0;
  });
  return { name: 'contact-inhibition', build: (sim) => sim.addSystem(inhibit, { every: options.every }) };
}
