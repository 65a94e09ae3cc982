// Table I of Campello and Zohdi 2014.

import { type GivenParams, param, type Scenario, type StudyRun, study, tablePlot } from 'cytoforge';
import { csvLine } from 'cytoforge/io';
import { deliveryResults, sketchBilayer, sketchSheet } from 'cytoforge/kits/bombardment';
import bombardment from './bombardment.ts';

const CELLS = { small: 100, big: 500 };
const GRAINS = { fine: 1.25, coarse: 5 };
/** In cell diameters. */
const JETS = { thin: 0.02, thick: 0.1 };
const SPEEDS = [50, 100, 150];
const ED = 'excessive damage';

/** The published delivery in per cent, for the thin and the thick jet at each speed. */
const PAPER: Record<string, (number | string)[]> = {
  'small fine': [2.5, 0.3, 7.5, 1.9, 12.5, 11.9],
  'small coarse': [0, ED, ED, ED, ED, ED],
  'big fine': [0, 0, 0.9, 4.2, 29, ED],
  'big coarse': [0, 0, 0, ED, ED, ED],
};

const CASES = Object.entries(CELLS).flatMap(([cell, cellDiameter]) =>
  Object.entries(GRAINS).flatMap(([grain, grainDiameter]) =>
    SPEEDS.flatMap((jetSpeed, row) =>
      Object.entries(JETS).map(([jet, width], k) => ({
        labels: { case: `${cell}-${jet}-${grain}-${jetSpeed}`, cell, jet, grain },
        params: { cellDiameter, jetWidth: width * cellDiameter, grainDiameter, jetSpeed },
        paper: PAPER[`${cell} ${grain}`][2 * row + k],
      })),
    ),
  ),
);

const casesFor = (cell: string) => CASES.filter(({ labels }) => cell === 'both' || labels.cell === cell);

/** The drawing is in a list, which keeps it out of tables. */
const sketched: Scenario = {
  ...bombardment,
  async results(sim, { cellDiameter }) {
    const results = await deliveryResults(sim);
    const isTorn = results.excessiveDamage === true;
    return { ...results, drawing: [sketchBilayer(sim, [-0.2 * cellDiameter, 0], 1.7 * cellDiameter, isTorn)] };
  },
};

function rowsOf(runs: StudyRun[], cell: string) {
  return runs.map(({ case: place, seed, results }) => {
    const { labels, params, paper } = casesFor(cell)[place];
    const { deliveryPercent, excessiveDamage, brokenBonds, grains, trapped, inCytoplasm, minWidth } = results;
    const ours = { deliveryPercent, excessiveDamage, brokenBonds, grains, trapped, inCytoplasm, minWidth };
    const published = { paperPercent: paper === ED ? null : paper, paperExcessiveDamage: paper === ED };
    return { ...labels, ...params, seed, ...ours, ...published };
  });
}

const outcome = (percent: unknown): string => (typeof percent === 'number' ? `${percent.toFixed(1)} %` : 'torn');

export default study({
  name: 'bombardment-cases',
  title: 'Delivery by 24 kinds of jet',
  about: 'The 24 cells and jets of Campello and Zohdi, as one table and one picture.',
  description:
    'Two sizes of cell meet jets of two widths, two sizes of particle and three speeds. The results set each ' +
    'outcome beside the one that Campello and Zohdi published.',
  source: 'Campello and Zohdi 2014, doi:10.1002/cnm.2649',
  presets: { 'Small cell': { cell: 'small' }, 'Small cell, with noise': { cell: 'small', noise: 1e-3, replicates: 3 } },
  isCheck: true,
  base: sketched,
  params: {
    cell: param.choice(['both', 'small', 'big'], { default: 'both', about: 'Whose 12 cases to run' }),
    replicates: param.number({
      default: 1,
      min: 1,
      max: 100,
      integer: true,
      about: 'Runs of each; they differ by noise',
    }),
    noise: bombardment.params.noise,
    duration: bombardment.params.duration,
    others: param.data<GivenParams>({ default: {}, about: 'Further parameters of bombardment, for every run' }),
  },
  plan: ({ cell, replicates, others }) => ({
    set: others,
    cases: casesFor(cell).map(({ params }) => params),
    replicates,
  }),
  shown: { cellDiameter: 100, jetWidth: 10, grainDiameter: 1.25, jetSpeed: 100 },
  results: ({ runs }, { cell }) => ({ runs: rowsOf(runs, cell) }),

  plots: ({ runs }) =>
    Object.keys(GRAINS).flatMap((grain) => {
      const rows = (runs as ReturnType<typeof rowsOf>).filter((row) => row.grain === grain);
      const axes = { x: 'jetSpeed', xLabel: 'jet speed (nm/ns)', by: ['cell', 'jet'] };
      return [
        tablePlot(rows, { ...axes, y: 'deliveryPercent', yLabel: '%', title: `Delivery of ${grain} grains` }),
        tablePlot(rows, { ...axes, y: 'brokenBonds', yLabel: 'bonds', title: `Bonds broken by ${grain} grains` }),
      ];
    }),

  outputs({ runs }, { cell }) {
    const rows = rowsOf(runs, cell);
    const sketches = rows.flatMap((row, k) => {
      const summary = `${outcome(row.deliveryPercent)} (paper: ${outcome(row.paperPercent)}), ${row.brokenBonds} broken`;
      return runs[k].replicate > 0 ? [] : [{ caption: [row.case, summary], drawing: String(runs[k].results.drawing) }];
    });
    return [
      { name: 'cases.csv', pieces: [Object.keys(rows[0]), ...rows.map(Object.values)].map(csvLine) },
      { name: 'cases.svg', pieces: [sketchSheet(sketches, 2 * SPEEDS.length)] },
    ];
  },
});
