import type { Simulation } from 'cytoforge';
import type { Curve } from 'cytoforge/io';
import {
  absoluteCheck,
  atLeast,
  atMost,
  type Check,
  type Experiment,
  relativeCheck,
  type Validation,
} from '../experiment.ts';
import { outcomeOf } from '../shapes/closed-forms.ts';

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const curve = (name: string, y: number[]): Curve => {
  const bins = [...y.keys()].filter((bin) => y[bin] !== null);
  return { name, x: bins.map((bin) => bin + 0.5), y: bins.map((bin) => y[bin]) };
};
const NO_FIGURES =
  'The paper gives its results as plots, and no numbers were found, so these checks are laws that the model must obey, not ' +
  'comparisons with it. ';

/** Widths at 0.5, 1, 2 and 5 T, by law and by the cells at each end. */
const CHAINS: [string, number, number[]][] = [
  ['linear', 0, [7.902151, 9, 9.772606, 9.997326]],
  ['linear', 5, [15.40597, 16.17517, 17.44502, 19.24941]],
  ['quadratic', 0, [8.352369, 9, 9.440132, 9.758719]],
  ['quadratic', 5, [15.50166, 16.38612, 17.4235, 18.61609]],
];

async function chain(): Promise<Experiment> {
  const checks: Check[] = [];
  for (const [law, flank, exact] of CHAINS) {
    const widths: number[] = [];
    await outcomeOf(
      'openvt-chain',
      { law, flank },
      { every: 0.5, look: async (sim) => widths.push((await sim.measure()).width) },
    );
    const error = Math.max(...[0, 1, 3, 9].map((round, k) => Math.abs(widths[round] - exact[k])));
    checks.push(absoluteCheck(`${11 + 2 * flank} cells, ${law}: greatest error of the width`, error, 0, 0.005));
  }
  return {
    title: "OpenVT's chain",
    about:
      '`openvt-chain` at 0.5, 1, 2 and 5 T, against the same equations solved by LSODA. For 11 cells and the linear law, those ' +
      "agree with OpenVT's exact curve. The rate is set by the width of 11 cells at 1 T; the other widths are predictions.",
    checks,
  };
}

async function monolayer(): Promise<Experiment> {
  const cycles = async (params: Record<string, number>, seed = 1): Promise<number> =>
    (await outcomeOf('openvt-monolayer', { period: 0.05, ...params }, { seed })).results.cycles;
  const free: number[] = [];
  for (let seed = 1; seed <= 5; seed++) free.push(await cycles({}, seed));
  const sweep = async (name: string, x: number[]): Promise<Curve> => {
    const y: number[] = [];
    for (const value of x) y.push(await cycles({ maxCells: 1000, [name]: value }));
    return { name, x, y };
  };
  const curves = [await sweep('beta', [0, 0.9, 0.95, 0.98]), await sweep('gamma', [0, 0.1, 0.3, 0.5])];
  const { results } = await outcomeOf('openvt-monolayer', {
    law: 'quadratic',
    deviation: 0,
    duration: 5 * 9.470124,
    period: 0.05,
  });
  return {
    title: "OpenVT's growing monolayer",
    about:
      '`openvt-monolayer` without inhibition grows to 10,000 cells on five seeds. The reference is the mean of 100 runs of the ' +
      'division rule alone, whose deviation is 0.27, and the tolerance is three standard errors. The deterministic case is compared ' +
      'with one run in PhysiCell (github.com/rheiland/OpenVT_monolayer_PhysiCell at 7d99638), at 9.47 cycles.',
    checks: [
      absoluteCheck('Cycles to 10,000 cells', sum(free) / free.length, 13.57, (3 * 0.27) / Math.sqrt(free.length)),
      absoluteCheck('Deterministic: cells', results.cells, 512, 0),
      relativeCheck('Deterministic: radius of gyration', results.gyrationRadius, 17.75953, 0.05),
      absoluteCheck('Deterministic: mean area fraction', results.meanAreaFraction, 0.8707244, 0.03),
      absoluteCheck('Deterministic: mean free surface', results.meanFreeSurface, 0.2372851, 0.05),
      ...curves.map(({ name, y }) =>
        atLeast(`Cycles to 1,000 cells at the highest ${name}, over those at 0`, y[3] / y[0], 1.05),
      ),
    ],
    plots: [{ title: 'Inhibition slows growth', xLabel: 'threshold', yLabel: 'cycles to 1,000 cells', curves }],
    notReproduced:
      'The benchmark is a draft. Its sweeps of beta and gamma are run here to 1,000 cells, not 10,000, and its 100 runs for the ' +
      'distributions of area fraction and free surface, and its roughness of the outline, are left out.',
  };
}

async function sorting(): Promise<Experiment> {
  const [checks, curves]: [Check[], Curve[]] = [[], []];
  for (const [shape, side, duration] of [
    ['spheres', 20, 110],
    ['vertices', 12, 40],
    ['polygons', 6, 12],
  ] as const) {
    const [x, y]: number[][] = [[], []];
    const look = async (sim: Simulation): Promise<unknown> =>
      x.push(sim.time) && y.push((await sim.measure()).fractionalLength);
    const relaxation = shape === 'spheres' ? 10 : 1;
    const { results } = await outcomeOf('osborne-sorting', { shape, side, duration, relaxation }, { every: 1, look });
    checks.push(
      atMost(
        `${side} x ${side} ${shape}: length between unlike cells at ${duration} h, over its first value`,
        results.fractionalLength,
        0.7,
      ),
    );
    curves.push({ name: shape, x, y });
  }
  return {
    title: 'Osborne et al. 2017: sorting',
    about:
      '`osborne-sorting`, in which `shape` alone chooses among three kinds of cell. Vertices and polygons relax for 1 h, not 10.',
    checks,
    plots: [{ title: 'Sorting', xLabel: 'time (h)', yLabel: 'fractional length', curves }],
    notReproduced: `${NO_FIGURES}Only the spheres are run at the paper's size and length. It has no deformable polygons.`,
  };
}

/** Runs a case with spheres and with vertices. `profile` names the result to plot. */
async function inBothShapes(
  name: string,
  params: Record<string, number>,
  [profile, xLabel]: [`${string}By${string}`, string],
  check: (results: Awaited<ReturnType<typeof outcomeOf>>['results'], shape: string) => Check[],
): Promise<Pick<Experiment, 'checks' | 'plots'>> {
  const [checks, curves]: [Check[], Curve[]] = [[], []];
  for (const shape of ['spheres', 'vertices']) {
    const { results } = await outcomeOf(name, { ...params, shape });
    checks.push(...check(results, shape));
    curves.push(curve(shape, results[profile]));
  }
  return { checks, plots: [{ title: profile, xLabel, yLabel: profile.split('By')[0], curves }] };
}

async function crypt(): Promise<Experiment> {
  const found = await inBothShapes(
    'osborne-crypt',
    { duration: 100, markAt: 40 },
    ['speedByHeight', 'height'],
    (results, shape) => {
      const births = sum(results.divisionsByHeight);
      const flux = sum([8, 9, 10].map((bin) => results.cellsByHeight[bin] * results.speedByHeight[bin])) / 3;
      return [
        relativeCheck(`${shape}: cells shed per hour, against divisions`, results.shedPerHour, births, 0.15),
        relativeCheck(
          `${shape}: density x speed at heights 8 to 11, against cells shed`,
          flux,
          results.shedPerHour,
          0.15,
        ),
        atMost(`${shape}: clones left after 60 h, over cells`, results.clones / results.cells, 0.3),
      ];
    },
  );
  return {
    title: 'Osborne et al. 2017: the crypt',
    about:
      '`osborne-crypt` runs for 40 h, is marked, and runs for 60 h more. In a steady flow, births, flux and shedding agree.',
    ...found,
    notReproduced: `${NO_FIGURES}The paper runs for 1,100 h.`,
  };
}

async function inhibition(): Promise<Experiment> {
  const found = await inBothShapes(
    'osborne-inhibition',
    { duration: 25, radius: 10, zone: 3.3 },
    ['highShareByRadius', 'radius'],
    (results, shape) => [
      atLeast(`${shape}: share of high-Delta cells`, results.highShare, 1 / 7),
      atMost(
        `${shape}: touching pairs of them, over their number`,
        results.highPairs / (results.highShare * results.cells),
        0.1,
      ),
    ],
  );
  return {
    title: 'Osborne et al. 2017: lateral inhibition',
    about:
      '`osborne-inhibition` runs for 25 h at two thirds of its radius. In a settled pattern no two high-Delta cells touch and ' +
      'every other cell touches one, which on a honeycomb takes at least a seventh of the cells.',
    ...found,
    notReproduced: `${NO_FIGURES}The paper runs for 1,000 h, at a radius of 15.`,
  };
}

async function morphogen(): Promise<Experiment> {
  const found = await inBothShapes(
    'osborne-morphogen',
    { duration: 30 },
    ['morphogenByDistance', 'distance'],
    (results, shape) => [
      relativeCheck(
        `${shape}: greatest level, against that of a cell that never left the stripe`,
        results.peak,
        1 - Math.exp(-0.3),
        0.02,
      ),
      atMost(
        `${shape}: level 4 to 5 from the middle, over the greatest`,
        results.morphogenByDistance[4] / results.peak,
        0.1,
      ),
    ],
  );
  return {
    title: 'Osborne et al. 2017: the morphogen',
    about:
      '`osborne-morphogen` runs for 30 h. Diffusion is so slow that a cell within the stripe follows 1 - exp(-0.01 t).',
    ...found,
    notReproduced: `${NO_FIGURES}The paper runs for 100 h.`,
  };
}

export default (async function* () {
  for (const experiment of [chain, monolayer, sorting, crypt, inhibition, morphogen]) yield await experiment();
} satisfies Validation);
