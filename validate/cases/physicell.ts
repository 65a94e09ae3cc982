import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { brief, type Simulation, startScenario } from 'cytoforge';
import type { Plot } from 'cytoforge/io';
import { openProject, PhysiCell, physicellScenario, readProject } from 'cytoforge/kits/physicell';
import { absoluteCheck, atMost, type Check, type Experiment, type Validation } from '../experiment.ts';
import {
  type Census,
  censusOf,
  type Expected,
  GROUPS,
  projectNames,
  REFERENCES,
  referenceOf,
  sample,
  type Trace,
  traceDifferences,
} from '../physicell/reference.ts';
import { meanOf, separation } from '../physicell/sampling.ts';

/** Each seed takes about 12 CPU seconds. */
const SEEDS = Number(process.env.PHYSICELL_SEEDS ?? 16);
/** Wide, since a project has up to 600 comparisons. With 16 seeds, chance takes one t beyond it about once in 5,000. */
const GREATEST_T = 4.5;
const seeds = Array.from({ length: SEEDS }, (_, k) => k + 1);
const folderOf = (name: string): string => join(REFERENCES, name);

const DIFFERENCES = `
| Where | PhysiCell 1.14.2 | Here | Warns |
| --- | --- | --- | --- |
| Contact with apoptotic or necrotic cells, as a signal | Always 0 | The count | Yes |
| Cells that reach each other from over 30 µm | The pair can be missed | Every pair is found | Yes |
| A cell that enters a bin that has held no cell so large | Its pairs can be missed until the next phenotype step | Every pair is found | No |
| Gradients, with \`calculate_gradients\` off | Never refreshed | They follow the fields | Yes |
| An internalized substrate as a signal, with tracking off | 0 | It is tracked | Yes |
| A rule with stray spaces, quotes or separators | Dropped or refused | It applies | Yes |
| A rule with too few or too many fields | Dropped | Refused, with its line | |
| Rules of versions 0 to 2 | Refused | Read. The base value is the definition's | If it differs |
| A cell of an unknown type in the table | Dropped | Refused, with its line | |
| A type given by its ID under a header | Dropped | Placed | Yes |
| A z other than 0 in a 2D table | Kept | Set to 0 | Yes |
| A distribution that gives a negative rate | Used | Taken as 0 | Yes |
| Two cells at exactly one point | They never part | They part in a seeded direction | No |
| The order in which cells and neighbours take turns | That of its lists | That of their slots | No |
| Random numbers | One stream for each thread | Other streams, the same on any threads | No |
| Custom C++, intracellular models, SVG pictures | Run | Not run | Yes |
`;

async function traces(): Promise<Experiment> {
  const checks: Check[] = [];
  for (const name of projectNames()) {
    const trace = referenceOf<Trace>(folderOf(name), 'trace');
    if (!trace?.cells) continue;
    const all = await traceDifferences(folderOf(name), trace);
    const [meant, rest] = [true, false].map((side) =>
      all.filter(({ where }) => where.startsWith('near_apoptotic') === side),
    );
    const worst = (list: typeof all): number => Math.max(...list.map(({ error }) => error));
    checks.push(atMost(`${name}: the greatest difference among ${rest.length} values`, worst(rest), 1e-6));
    if (meant.length > 0)
      checks.push({
        ...atMost(`${name}: the response to "contact with apoptotic cell"`, worst(meant), 1e-6),
        isExplained: true,
      });
  }
  return {
    title: 'Deterministic traces',
    about:
      "PhysiCell 1.14.2's `template` program ran each project on one thread. The projects and its results lie in " +
      '`../shared/inputs/physicell`, outside the repository. A trace holds each value of each cell that was the same for all ' +
      'seeds, at every save, and the last fields. A difference is relative to the greatest value of its series. ' +
      'The references have 9 or 10 digits.',
    checks,
    notReproduced: `PhysiCell's accidents are not imitated. These are all the known differences.\n${DIFFERENCES}`,
  };
}

function growthPlot(name: string, { times, live }: Expected, runs: readonly Census[][]): Plot {
  const total = (census: Census): number =>
    Object.values(census.live).reduce<number>((sum, count) => sum + (count ?? 0), 0);
  const ours = times.map((_, k) => meanOf(runs.map((run) => total(run[k]))));
  const [low, y, high] = [-1, 0, 1].map((side) => ours.map(({ mean, sd }) => mean + side * sd));
  const theirs = times.map((_, k) => Object.values(live).reduce((sum, { mean }) => sum + (mean[k] ?? 0), 0));
  const curves = [
    { name: 'ours, ± 1 sd', x: times, y, low, high },
    { name: "PhysiCell's mean", x: times, y: theirs, style: 'points' } as const,
  ];
  return { title: name, xLabel: 'time (min)', yLabel: 'live cells', curves };
}

/** The comparison of a project whose means lie furthest apart, and how many lie within two standard errors. */
function compare(name: string, expected: Expected, runs: readonly Census[][]): { check: Check; ts: number[] } {
  const rows = GROUPS.flatMap((group) =>
    Object.entries(expected[group]).flatMap(([key, { mean, sd }]) =>
      expected.times.flatMap((time, k) => {
        const values = runs.flatMap((run) => run[k][group][key] ?? []);
        const [theirs, ours] = [
          { mean: mean[k] ?? Number.NaN, sd: sd[k] ?? 0, count: expected.seeds.length },
          meanOf(values),
        ];
        // A type that is absent from every run of one side has no radius. Its counts are still compared.
        return mean[k] === null || values.length === 0
          ? []
          : [{ what: `${group} ${key} at ${time} min`, theirs, ours, t: separation(ours, theirs) }];
      }),
    ),
  );
  const { what, theirs, ours, t } = rows.reduce((worst, row) => (row.t >= worst.t ? row : worst));
  const shown = ({ mean, sd }: typeof ours): string => `${brief(mean, 6)} ± ${brief(sd > 1e-9 * mean ? sd : 0, 2)}`;
  const check = {
    quantity: `${name}, of ${rows.length}: ${what}`,
    reference: shown(theirs),
    ours: shown(ours),
    error: t,
    tolerance: GREATEST_T,
  };
  return { check, ts: rows.flatMap((row) => (row.t > 0 ? [row.t] : [])) };
}

async function displacements(): Promise<Check[]> {
  const folder = folderOf('unit-random-walk');
  const { times, meanSquaredDisplacement = {} } = referenceOf<Trace>(folder, 'trace') as Trace;
  const [count, types] = [
    referenceOf<Expected>(folder, 'expected')?.seeds.length ?? 0,
    readProject(openProject(folder)).definitions,
  ];
  const places = (sim: Simulation): number[][] =>
    Array.from(sim.query(PhysiCell), (cell) => ['type', 'x', 'y'].map((field) => sim.get(cell, field)));
  const runs: number[][][][] = [];
  for (const seed of seeds) runs.push(await sample(folder, [0, times[times.length - 1]], { seed }, places));
  return Object.entries(meanSquaredDisplacement).map(([name, { mean, sd }]) => {
    const spread = ([first, last]: number[][][]): number =>
      meanOf(
        first.flatMap(([type, x, y], k) =>
          types[type].name === name ? [(last[k][1] - x) ** 2 + (last[k][2] - y) ** 2] : [],
        ),
      ).mean;
    const [ours, theirs] = [meanOf(runs.map(spread)), { mean: mean.at(-1) ?? 0, sd: sd.at(-1) ?? 0, count }];
    const quantity = `unit-random-walk: the last mean squared displacement of ${name}`;
    return {
      quantity,
      reference: theirs.mean,
      ours: ours.mean,
      error: separation(ours, theirs),
      tolerance: GREATEST_T,
    };
  });
}

async function overSeeds(): Promise<Experiment> {
  const [checks, plots, ts] = [[] as Check[], [] as Plot[], [] as number[]];
  for (const name of projectNames()) {
    const [expected, runs] = [referenceOf<Expected>(folderOf(name), 'expected') as Expected, [] as Census[][]];
    for (const seed of seeds) runs.push(await sample(folderOf(name), expected.times, { seed }, censusOf));
    const found = compare(name, expected, runs);
    checks.push(found.check);
    ts.push(...found.ts);
    if (!/^(unit|speed)-/.test(name)) plots.push(growthPlot(name, expected, runs));
  }
  const share = (100 * ts.filter((t) => t <= 2).length) / ts.length;
  return {
    title: 'Every project, over seeds',
    about:
      `Each of the ${checks.length} projects ran with ${SEEDS} seeds (the variable PHYSICELL_SEEDS; 16 if it is not set), against PhysiCell's 5 or 8. At every save, the means of the live and dead ` +
      "counts, live volumes and radii of gyration by type, and of the substrates' amounts, are compared. The error is Student's t: " +
      'the gap between two means over its standard error. A row gives the worst comparison of its project, as mean ± sd. ' +
      `The tolerance of ${GREATEST_T} allows for hundreds of comparisons in a project. Of the ${ts.length} comparisons that are not exact, ` +
      `${brief(share, 3)} % have a t within 2, where chance would give 90 to 95 %. ` +
      '`interactions` and `predator-prey` ran without their custom C++, in PhysiCell too.',
    checks: [...checks, ...(await displacements())],
    plots,
  };
}

async function splitting(): Promise<Experiment> {
  const scenario = physicellScenario(openProject(folderOf('unit-splitting')));
  const fields: number[][][] = [];
  for (const solver of ['split', 'unsplit']) {
    const { sim, duration } = await startScenario(scenario, { threads: 1, params: { solver } });
    await sim.runUntil(duration);
    fields.push(sim.rasters.map((raster) => Array.from(raster.plane(0))));
    sim.dispose();
  }
  const ratio = (s: number, of: (levels: number[]) => number): number => of(fields[0][s]) / of(fields[1][s]);
  const [total, centre] = [(levels: number[]) => meanOf(levels).mean, (levels: number[]) => levels[25 * 50 + 25]];
  return {
    title: 'What splitting costs',
    about:
      "`unit-splitting` has the template's grid and substrate, for which D dt / dx² is 2.5. These are its steady states with " +
      "PhysiCell's scheme over those with `solver=unsplit`. The references are from a separate unsplit solution, and the tolerances are their rounding.",
    checks: [
      absoluteCheck('Faces held at 1: the total', ratio(0, total), 0.75, 0.005),
      absoluteCheck('Faces held at 1: the centre', ratio(0, centre), 0.7, 0.005),
      absoluteCheck('One secreting cell: the total', ratio(1, total), 1.045, 0.0005),
      absoluteCheck('One secreting cell: its own voxel', ratio(1, centre), 5.3, 0.05),
    ],
  };
}

export default (async function* () {
  if (!existsSync(REFERENCES))
    throw new Error("The PhysiCell validation needs PhysiCell's results in ../shared/inputs/physicell.");
  yield await traces();
  yield await splitting();
  yield await overSeeds();
} satisfies Validation);
