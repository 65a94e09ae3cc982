// PhysiCell's models of the cell cycle and of death: chains of phases, each left at a rate or after a fixed time.

import { NOT_NEGATIVE, type Setting } from './settings.ts';

/** For each phase: its code in PhysiCell's output, its rate of exit in 1/min, and whether it lasts exactly 1 / rate. */
export interface Phases {
  readonly codes: readonly number[];
  readonly rates: readonly number[];
  readonly isFixed: readonly boolean[];
}

export interface CycleModel extends Phases {
  readonly code: number;
  /** The phase on leaving which the cell divides, and that on entering which its target volume doubles. */
  readonly dividesAfter: number;
  readonly growsIn: number;
}

function chain(...phases: [code: number, rate: number, isFixed?: boolean][]): Phases {
  return {
    codes: phases.map(([code]) => code),
    rates: phases.map(([, rate]) => rate),
    isFixed: phases.map(([, , isFixed = false]) => isFixed),
  };
}

const cycle = (code: number, dividesAfter: number, phases: Phases): CycleModel => ({
  ...{ code, dividesAfter, growsIn: Math.min(1, phases.codes.length - 1) },
  ...phases,
});

const LIVE = cycle(5, 0, chain([14, 0.00072]));

export const CYCLES: Readonly<Record<number, CycleModel>> = {
  0: cycle(0, 1, chain([3, 1 / 217.2], [0, 1 / 780, true], [1, 1 / 150, true])),
  1: cycle(1, 1, chain([3, 1 / 275.4], [2, 1 / 930, true])),
  2: cycle(2, 2, chain([4, 0.00324], [10, 0.00208], [11, 0.00333])),
  3: LIVE,
  4: LIVE,
  5: LIVE,
  6: cycle(6, 3, chain([4, 0.00335], [10, 0.00208], [12, 0.00417], [13, 0.0167])),
  7: cycle(7, 1, chain([18, 1 / 275.4], [17, 1 / 930, true])),
};

/** Apoptosis, and necrosis with its swelling and lysed phases. */
export const DEATHS: readonly Phases[] = [chain([100, 1 / 516, true]), chain([101, 9e9], [102, 1 / 86400, true])];
export const DEATH_NAMES = ['apoptosis', 'necrosis'] as const;

export const PHASE_NAMES: Readonly<Record<number, string>> = {
  ...{ 0: 'Ki67+ premitotic', 1: 'Ki67+ postmitotic', 2: 'Ki67+', 3: 'Ki67-', 4: 'G0/G1', 10: 'S', 11: 'G2/M' },
  ...{ 12: 'G2', 13: 'M', 14: 'live', 17: 'cycling', 18: 'quiescent', 100: 'apoptotic', 101: 'swelling', 102: 'lysed' },
};

/** The phases with the rates or durations that an element gives. A cycle's last phase leads back to its first. */
export function readPhases<P extends Phases>(model: Setting, known: P, isCycle: boolean): P {
  const [rates, isFixed] = [[...known.rates], [...known.isFixed]];
  const durations = model.child('phase_durations');
  const [newer, older] = [model.child('phase_transition_rates'), model.child('transition_rates')];
  const transitions = older.exists && !newer.exists ? older : newer;
  const take = (entry: Setting, phase: number, rate: number): void => {
    rates[phase] = rate;
    isFixed[phase] = entry.attribute('fixed_duration').flag(entry.exists ? false : isFixed[phase]);
  };
  for (let phase = 0; phase < rates.length; phase++) {
    if (transitions.exists || !durations.exists) {
      const entry = transitions.keyed('rate', 'start_index', String(phase));
      const [end, next] = [entry.label('end_index'), isCycle ? (phase + 1) % rates.length : phase + 1];
      if (end !== undefined && Number(end) !== next)
        entry.fail(`phase ${phase} of this model leads to phase ${next}, not to ${end}. Correct end_index.`);
      take(entry, phase, entry.number(rates[phase], NOT_NEGATIVE));
    }
    if (durations.exists) {
      const entry = durations.keyed('duration', 'index', String(phase));
      const duration = entry.number(1 / rates[phase], NOT_NEGATIVE);
      take(entry, phase, duration === 1 / rates[phase] ? rates[phase] : 1 / (duration + 1e-16));
    }
  }
  return { ...known, rates, isFixed };
}
