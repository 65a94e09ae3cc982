import type { LiquidStatistics } from 'cytoforge';
import { energyPlot } from 'cytoforge/kits/sibernetic';
import {
  absoluteCheck,
  atLeast,
  atMost,
  type Check,
  type Experiment,
  relativeCheck,
  type Validation,
} from '../experiment.ts';
import { demo1, demo2, hasDemos } from '../liquid/demos.ts';
import { damBreak, GATE_DELAY, hydrostatic, poiseuille, resultsOf } from '../liquid/flows.ts';

const F32 = { precision: 'f32' } as const;

/** The solver stops on the compression, so that is no check. How many rounds it needs to get there is one. */
function incompressible({ meanRounds }: LiquidStatistics): Check[] {
  return [atMost('Pressure iterations in a step, on average', meanRounds, 15)];
}

async function dam(across: number): Promise<Experiment> {
  const { results, measured, fronts, shiftedError, unshiftedError, slopes, heightError } = await damBreak(across);
  return {
    title: `Dam break, ${across} particles across`,
    about:
      'The `dam-break` scenario against Martin and Moyce (1952), whose numbers are second-hand. A simulation lets go at ' +
      `once, where the experiment's gate took time. The delay of ${GATE_DELAY} in T that allows for this was not measured, so its row counts as fitted.`,
    checks: [
      { ...atMost('Worst error of the front', unshiftedError, 0.1, true), isExplained: true },
      { ...atMost('Worst error of the front, with the delay', shiftedError, 0.1, true), isFitted: true },
      atMost('Worst error of the height at the back wall, in first heights', heightError, 0.05),
      atMost('Greatest rise of the energy above its start', results.highestEnergy - 1, 1e-9),
      ...incompressible(results as unknown as LiquidStatistics),
    ],
    plots: [
      {
        title: 'The front',
        xLabel: 'T = t sqrt(2 g / width)',
        yLabel: 'distance from the back wall (widths)',
        curves: [
          { name: 'measured', x: measured.T, y: measured.Z, style: 'points' },
          { name: 'ours', x: measured.T, y: fronts, style: 'dashed' },
          { name: 'ours, delayed', x: measured.T.map((time) => time + GATE_DELAY), y: fronts },
        ],
      },
    ],
    notReproduced:
      `Without the delay the front runs ahead of the measured one. From T = 1.83 its slope is ` +
      `${slopes[0].toFixed(2)}, against a measured ${slopes[1].toFixed(2)}.`,
  };
}

async function stillWater(): Promise<Experiment> {
  const found = await hydrostatic(1e-3, 1, 2e-4);
  const x = found.bins.map(({ y }) => y);
  return {
    title: 'Hydrostatic pressure',
    about: '800 particles rest in a tank 40 mm deep. The pressure that the solver applies is pooled from 0.5 s to 1 s.',
    checks: [
      relativeCheck('Pressure gradient (Pa/m)', found.gradient, found.exactGradient, 0.05),
      absoluteCheck('Particles lost', found.lost, 0, 0),
      ...incompressible(found),
    ],
    plots: [
      {
        title: 'Pressure',
        xLabel: 'height (m)',
        yLabel: 'pressure (Pa)',
        curves: [
          { name: 'exact', x, y: found.bins.map(({ exact }) => exact) },
          { name: 'ours', x, y: found.bins.map(({ pressure }) => pressure), style: 'points' },
        ],
      },
    ],
  };
}

async function channel(): Promise<Experiment> {
  const profiles = await poiseuille([0.025, 0.05, 0.1, 0.2, 1]);
  return {
    title: 'Poiseuille flow',
    about: 'Water starts to flow between plates 20 particles apart, against the series solution.',
    checks: profiles.map(({ time, error }) =>
      atMost(`Worst error at ${time} s, over the final peak speed`, error, 0.02, true),
    ),
    plots: [
      {
        title: 'Velocity profiles',
        xLabel: 'distance from a plate (m)',
        yLabel: 'speed (m/s)',
        curves: [
          ...profiles.map(({ time, y, exact }) => ({ name: `exact, ${time} s`, x: y, y: exact })),
          {
            name: 'ours',
            x: profiles.flatMap(({ y }) => y),
            y: profiles.flatMap(({ speeds }) => speeds),
            style: 'points',
          },
        ],
      },
    ],
  };
}

async function cube(): Promise<Experiment> {
  const results = await resultsOf('falling-cube', {});
  const { highest, start } = results.energy;
  return {
    title: 'The falling cube of liquid',
    about:
      'The `falling-cube` scenario, after Figure 6 of Palyanov et al. The energy is checked after every step; the bound allows for rounding in free fall.',
    checks: [
      atMost('Greatest rise of the energy above its start', highest / start - 1, 1e-12),
      ...incompressible(results),
    ],
    plots: [energyPlot(results.energy)],
    notReproduced: 'The paper does not give the size of its cube or box, so the curves match in kind only.',
  };
}

async function spring(): Promise<Experiment> {
  const [coarse, fine] = [await resultsOf('hanging-spring', {}), await resultsOf('hanging-spring', { dt: 5e-6 })];
  return {
    title: 'The hanging spring',
    about: "Ten periods of the `hanging-spring` scenario, with the paper's constants, against the exact solution.",
    checks: [
      atMost('Worst error of the length, over the amplitude', coarse.worstLengthError, 0.002, true),
      absoluteCheck('Order of the length', Math.log2(coarse.worstLengthError / fine.worstLengthError), 2, 0.05),
      absoluteCheck('Order of the energy', Math.log2(coarse.worstEnergyError / fine.worstEnergyError), 2, 0.05),
    ],
  };
}

async function leaks(): Promise<Experiment> {
  const title = "Sibernetic's membrane scenes";
  if (!hasDemos) return { title, about: 'Not run, since `../shared/inputs/sibernetic` is absent.', checks: [] };
  const { covered, bare } = await demo2(0.012, F32);
  return {
    title,
    about:
      'demo1, a falling cube of membrane, for 40 ms, and demo2, liquid dropped on two sheets, for 12 ms. 2016 constants, f32.',
    checks: [
      absoluteCheck('demo1: particles kept', await demo1(0.04, true, F32), 125, 0),
      atLeast('demo1: particles lost with membranes off, over a tenth', 125 - (await demo1(0.04, false, F32)), 13),
      absoluteCheck(`demo2: particles beneath the covered sheet, of ${covered.dropped}`, covered.beneath, 0, 0),
      atLeast(`demo2: particles beneath the bare sheet, of ${bare.dropped}`, bare.beneath, bare.dropped / 2 + 1),
    ],
    notReproduced:
      "Sibernetic's trajectories: it leaves a particle out of its own density, and its membranes feel no reaction.",
  };
}

async function swimming(): Promise<Experiment> {
  const swim = async (params: object): Promise<number> =>
    (await resultsOf('swimmer', { duration: 1, ...params }, F32)).distance;
  const forward = await swim({});
  const thick = await resultsOf('swimmer', { viscosity: 0.1, frequency: 40, duration: 0.02 }, F32);
  return {
    title: 'The swimmer',
    about:
      'One second of the `swimmer` scenario, in body lengths. At a hundred times the viscosity, 20 ms of a 40 Hz wave.',
    checks: [
      atLeast('Distance swum', forward, 0.05),
      relativeCheck('Distance with the wave reversed', await swim({ frequency: -4 }), -forward, 0.2),
      absoluteCheck('Distance without activation', await swim({ activation: 0 }), 0, 1e-4),
      // The thick run makes 0.8 strokes, and the first one 4.
      atMost(
        'Distance at a hundred times the viscosity, under that of as many strokes in water',
        Math.abs(thick.distance),
        (forward * 0.8) / 4,
      ),
    ],
  };
}

async function perfusion(): Promise<Experiment> {
  const [carried, control] = [await resultsOf('perfusion', {}), await resultsOf('perfusion', { coupling: false })];
  return {
    title: 'Cells carried along a channel',
    about: 'The `perfusion` scenario, and its control without coupling, in which the flow is that of an empty channel.',
    checks: [
      atMost('Sum of the coupling forces, over the sum of their sizes', carried.couplingImbalance, 1e-12),
      relativeCheck("The cells' mean speed against the liquid's (m/s)", carried.cellSpeed, carried.liquidSpeed, 0.05),
      absoluteCheck('Control: distance that cells are carried (m)', control.travelled, 0, 0),
      relativeCheck("Control: the liquid's mean speed (m/s)", control.liquidSpeed, (2 / 3) * 0.02, 0.02),
    ],
  };
}

export default (async function* () {
  for (const across of [20, 40]) yield await dam(across);
  for (const experiment of [stillWater, channel, cube, spring, leaks, swimming, perfusion]) yield await experiment();
} satisfies Validation);
