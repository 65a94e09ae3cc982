import type { Curve, Plot } from 'cytoforge/io';
import {
  absoluteCheck,
  atLeast,
  atMost,
  type Check,
  type Experiment,
  relativeCheck,
  type Validation,
} from '../experiment.ts';
import { type Outcome, outcomeOf, patternFaults, shellsOf } from '../tissue/controls.ts';
import { consumingSphere, massDefect, orderOf, type Profile, spreadingGaussian } from '../tissue/diffusion.ts';
import { eulerLotka, eventTimes, growthRate, kolmogorov, randomWalk } from '../tissue/populations.ts';

/** The cover at which `scratch` counts a wound as closed. */
const CLOSED = 0.855;

function against(title: string, labels: [string, string], x: number[], ours: number[], exact: number[]): Plot {
  const curves: Curve[] = [
    { name: 'exact', x, y: exact },
    { name: 'Cytoforge', x, y: ours, style: 'points' },
  ];
  return { title, xLabel: labels[0], yLabel: labels[1], curves };
}

function profilePlot(title: string, { x, ours, exact }: Profile): Plot {
  return against(title, ['x', 'concentration'], x, ours, exact);
}

function seriesPlot(title: string, observer: string, runs: Record<string, Outcome>): Plot {
  const curves = Object.entries(runs).map(([name, { times, series }]) => ({
    name,
    x: times,
    y: series.map((row) => row[observer] as number),
  }));
  return { title, xLabel: 'time', yLabel: observer, curves };
}

async function diffusion(): Promise<Experiment> {
  const flat = [await spreadingGaussian(2, 32, 32), await spreadingGaussian(2, 64, 128)] as const;
  const solid = [await spreadingGaussian(3, 16, 8), await spreadingGaussian(3, 32, 32)] as const;
  const timed = [await spreadingGaussian(2, 200, 8), await spreadingGaussian(2, 200, 16)] as const;
  const sphere = [await consumingSphere(24), await consumingSphere(48)] as const;
  return {
    title: 'Diffusing fields',
    about:
      'A decaying Gaussian spreads to twice its variance, and a sphere with a Thiele modulus of 3 reaches its steady ' +
      'profile. Orders are those of the root-mean-square error over all nodes; for the order in space, the step falls ' +
      'with the square of the spacing. The mass is balanced over 1,000 steps with 500 moving sources and sinks.',
    checks: [
      absoluteCheck('Gaussian, 2D: order in space', orderOf(...flat), 2, 0.1),
      absoluteCheck('Gaussian, 3D: order in space', orderOf(...solid), 2, 0.1),
      absoluteCheck('Gaussian: order in time', orderOf(...timed), 1, 0.1),
      absoluteCheck('Consuming sphere: order in space', orderOf(...sphere), 2, 0.1),
      absoluteCheck('Consuming sphere, 24 voxels to a radius: greatest error', sphere[1].worst, 0, 1e-3),
      absoluteCheck('Mass gained or lost, over the first mass', await massDefect(1000), 0, 1e-9),
    ],
    plots: [profilePlot('Spreading Gaussian, 3D', solid[1]), profilePlot('Consuming sphere', sphere[1])],
    notReproduced:
      "The sphere's greatest error, as opposed to its mean, falls more slowly, at order " +
      `${Math.log2(sphere[0].worst / sphere[1].worst).toFixed(2)}. The uptake jumps at its surface.`,
  };
}

async function populations(): Promise<Experiment> {
  const checks: Check[] = [];
  const ways = { draw: 'one draw', phases: 'four phases', rates: 'four rate events' };
  for (const [by, label] of Object.entries(ways) as [keyof typeof ways, string][]) {
    checks.push(
      relativeCheck(`Growth rate, cycle as ${label}`, await growthRate(by, 4, 3000, 5.5), eulerLotka(4), 0.005),
    );
  }
  const plots: Plot[] = [];
  for (const dimensions of [2, 3] as const) {
    const { times, ours, exact } = await randomWalk(dimensions, 50_000, [0.1, 0.25, 0.5, 1, 2, 5, 10]);
    const worst = Math.max(...ours.map((value, k) => Math.abs(value / exact[k] - 1)));
    checks.push(absoluteCheck(`Mean squared displacement, ${dimensions}D: greatest relative error`, worst, 0, 0.015));
    const title = `Persistent random walk, ${dimensions}D`;
    plots.push({
      ...against(title, ['time', 'mean squared displacement'], times, ours, exact),
      logX: true,
      logY: true,
    });
  }
  for (const [source, dt, label] of [
    ['oxygen', 0.5, 'across an oxygen gradient'],
    ['ode', 0.1, 'driven by an ODE'],
  ] as const) {
    const sampled = await eventTimes(source, 100_000, dt);
    const thin = (values: number[]): number[] => values.filter((_, k) => k % 2500 === 1250);
    checks.push(atMost(`Event times ${label}, dt = ${dt}: Kolmogorov distance x sqrt(n)`, kolmogorov(sampled), 1.95));
    const { times, ours, exact } = sampled;
    plots.push(against(`Event times ${label}`, ['time', 'share of cells'], thin(times), thin(ours), thin(exact)));
  }
  return {
    title: 'Cycles, motility and state-dependent events',
    about:
      'Erlang cycles of four stages, with a step of a tenth of the cycle, against the Euler-Lotka rate 4 (2^(1/4) - 1). ' +
      '50,000 free walkers against 2 v² P (t - P (1 - exp(-t / P))). 100,000 event times against the Rayleigh and ' +
      'Gompertz distributions; an exact sampler passes that test 999 times in 1,000.',
    checks,
    plots,
  };
}

async function tumour(): Promise<Experiment> {
  const starved = await outcomeOf('tumour', {}, 24);
  const ample = await outcomeOf('tumour', { medium: 760, maxCells: starved.results.cells }, 24);
  const shells = shellsOf(starved.sim, 20);
  const [core, rim, x] = [shells[0], shells[19], shells.map(({ radius }) => radius)];
  const curves = (['necrotic', 'pace'] as const).map((name) => ({
    name,
    x,
    y: shells.map((shell) => shell[name]),
  }));
  return {
    title: 'Tumour spheroid',
    about:
      '`tumour` at its defaults, and grown to the same number of cells in 760 mmHg of oxygen. The core and the rim are ' +
      'the innermost and outermost twentieth of the cells; the pace of the cycle is 1 in ample oxygen. No experiment is fitted.',
    checks: [
      atLeast('Necrotic share of the core', core.necrotic, 0.8),
      atMost('Necrotic share of the rim', rim.necrotic, 0.01),
      atLeast('Pace of the cycle in the rim', rim.pace, 0.5),
      absoluteCheck('Necrotic cells in ample oxygen', ample.results.necrotic, 0, 0),
    ],
    plots: [
      { title: 'From the centre out', xLabel: 'radius (cell diameters)', yLabel: 'necrotic share, pace', curves },
      seriesPlot('Necrosis', 'necrotic', { '38 mmHg': starved, '760 mmHg': ample }),
    ],
  };
}

async function sheets(): Promise<Experiment> {
  const [sorted, equal] = [await outcomeOf('sorting', {}, 30), await outcomeOf('sorting', { adhesionAB: 6 }, 30)];
  const [healing, still] = [
    await outcomeOf('scratch', {}, 90),
    await outcomeOf('scratch', { speed: 0, mitomycin: true }, 90),
  ];
  const steep = await outcomeOf('lateral-inhibition', {}, 30);
  const shallow = await outcomeOf('lateral-inhibition', { hill: 1 }, 30);
  const { crowded, uninhibited } = patternFaults(steep.sim);
  return {
    title: 'Sorting, scratch and lateral inhibition',
    about: 'Each scenario at its defaults, and with the cause of its effect removed. No experiment is fitted.',
    checks: [
      atMost('Sorting: share of unlike contacts', sorted.results.mixing, 0.2),
      absoluteCheck('The same with equal adhesion', equal.results.mixing, 0.5, 0.03),
      atLeast('Scratch: cover of the wound at the end', healing.results.woundCover, CLOSED),
      atMost('The same with neither movement nor division', still.results.woundCover, CLOSED),
      absoluteCheck('Delta-Notch: senders that touch a sender', crowded, 0, 0),
      absoluteCheck('Delta-Notch: other cells that touch no sender', uninhibited, 0, 0),
      atMost('Range of Delta with a Hill coefficient of 1', shallow.results.contrast, 1e-3),
    ],
    plots: [
      seriesPlot('Sorting', 'mixing', { 'differential adhesion': sorted, 'equal adhesion': equal }),
      seriesPlot('Scratch', 'woundCover', { defaults: healing, 'no movement or division': still }),
      seriesPlot('Lateral inhibition', 'contrast', { 'Hill 2': steep, 'Hill 1': shallow }),
    ],
  };
}

export default (async function* () {
  for (const experiment of [diffusion, populations, tumour, sheets]) yield await experiment();
} satisfies Validation);
