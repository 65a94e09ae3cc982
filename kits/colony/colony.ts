// Parameters and set-up that scenarios of cells share.

import { Cell } from '../../components/cell.ts';
import { type ParamValues, type Plugin, param, type Units } from '../../src/engine.ts';
import { type CellOptions, cells } from '../../systems/cells/cells.ts';
import { colonyRadius } from '../../systems/cells/colony-radius.ts';
import type { ForceLaw } from '../../systems/cells/force-law.ts';
import { type LawName, laws } from '../../systems/cells/laws.ts';
import { calibrate } from '../../systems/cells/relaxation.ts';
import { type WaitingTime, waiting } from '../../systems/cells/waiting-times.ts';
import { INTEGRATOR_OPTIONS } from '../../systems/motion/overdamped.ts';

export const lawParams = {
  force: param.choice(Object.keys(laws) as LawName[], { default: 'cubic', about: 'The force between two cells' }),
  forceParams: param.data<Record<string, number>>({
    default: {},
    about: 'Changes to the law\'s parameters, such as {"mu": 3}',
  }),
  relaxationTime: param.number({
    default: null,
    above: 0,
    unit: 'time',
    about: 'If given, the law is scaled so that daughters relax in this time',
  }),
};

export const mechanicsParams = {
  ...lawParams,
  integrator: INTEGRATOR_OPTIONS.integrator,
  dt: param.number({
    default: null,
    above: 0,
    unit: 'time',
    about: 'The step, or the longest step if adaptive; by default a safe one for the law',
  }),
  tolerance: INTEGRATOR_OPTIONS.tolerance,
};

export function lawFrom({ force, forceParams, relaxationTime }: ParamValues<typeof lawParams>): ForceLaw {
  const law = (laws[force] as ForceLaw).with(forceParams);
  return relaxationTime === null ? law : calibrate(law, relaxationTime);
}

/** The units that the chosen law's defaults are in. */
export function lawUnits({ force }: { force: LawName }): Units {
  return force === 'physicell' ? { length: 'µm', time: 'min' } : { length: 'cell diameters', time: 'h' };
}

/** PhysiCell's own mechanics step, in minutes. */
const PHYSICELL_STEP = 0.1;

/** Cells as `mechanicsParams` describe them, with their number and the colony's radius observed. */
export function mechanics(params: ParamValues<typeof mechanicsParams>, more: CellOptions = {}): Plugin {
  const { integrator, tolerance, dt } = params;
  return {
    name: 'mechanics',
    build(sim) {
      sim.use(cells({ force: lawFrom(params), integrator, tolerance, dt: dt ?? undefined, ...more }));
      if (params.force === 'physicell' && integrator !== 'adaptive' && integrator !== 'stabilised')
        sim.suggestStep(PHYSICELL_STEP);
      sim.observe('cells', () => sim.count(Cell));
      sim.observe('radius', colonyRadius, { unit: 'length' });
    },
  };
}

/**
 * Cycle times by their mean and their deviation over mean. The normal one is cut off at 0, which raises its mean: by 5 %
 * at the greatest variation.
 */
const CYCLES = {
  fixed: (mean) => waiting.fixed(mean),
  uniform: (mean, variation) =>
    waiting.uniform(mean * (1 - Math.sqrt(3) * variation), mean * (1 + Math.sqrt(3) * variation)),
  exponential: (mean) => waiting.exponential(mean),
  normal: (mean, variation) => waiting.normal(mean, mean * variation),
  erlang: (mean, variation) => waiting.erlang(mean, Math.round(1 / variation ** 2)),
} satisfies Record<string, (mean: number, variation: number) => WaitingTime>;

export const colonyParams = {
  maxCells: param.number({
    default: 1_000_000,
    min: 1,
    max: 8_000_000,
    integer: true,
    about: 'The run stops on reaching this many cells',
  }),
  cycle: param.choice(Object.keys(CYCLES) as (keyof typeof CYCLES)[], {
    default: 'erlang',
    about: 'The distribution of cycle times',
  }),
  cycleTime: param.number({ default: 24, above: 0, unit: 'time', about: 'The mean time from birth to division' }),
  cycleVariation: param.number({
    default: 0.25,
    min: 0.01,
    max: 0.57,
    about: 'Deviation over mean of uniform, normal and Erlang cycle times',
  }),
  deathRate: param.number({ default: 0, min: 0, unit: '1/time', about: 'The rate at which each cell dies' }),
  orientation: param.choice(['random', 'x', 'y'], { default: 'random', about: 'The axis along which cells divide' }),
  eventResolution: param.number({
    default: 0.1,
    min: 0,
    unit: 'time',
    about: 'Events within this time are applied together; 0 lands on each one',
  }),
  ...mechanicsParams,
  integrator: { ...mechanicsParams.integrator, default: 'euler' },
};

/** Cells that divide and die as `colonyParams` describe. The scenario spawns the founders. */
export function colony(params: ParamValues<typeof colonyParams>): Plugin {
  const { cycle, cycleTime, cycleVariation, deathRate, orientation, maxCells } = params;
  return {
    name: 'colony',
    build(sim) {
      sim.eventResolution = params.eventResolution;
      sim.use(
        mechanics(params, {
          cycle: CYCLES[cycle](cycleTime, cycleVariation),
          lifetime: deathRate > 0 ? waiting.exponential(1 / deathRate) : undefined,
          orientation: orientation === 'random' ? undefined : { [orientation]: 1 },
        }),
      );
      // However soft the law, the default step divides the unit of time.
      sim.suggestStep(1);
      sim.stopWhen(() => sim.count(Cell) >= maxCells, `reached maxCells (${maxCells})`);
      sim.stopWhen(() => sim.count(Cell) === 0, 'every cell died');
    },
  };
}
