// Tables 1 and 2 of Guilkey et al. 2006: how the force depends on the vessels' stiffness and on Poisson's ratio.

import { param, poissonRatio, study, tablePlot } from 'cytoforge';
import { specimenParams } from 'cytoforge/kits/specimen';
import { sliceParams } from './slice.ts';
import tension from './tension.ts';

export default study({
  name: 'stiffness-sensitivity',
  title: 'What sets the force on a specimen?',
  about: "Tabulates the force on one slice against the vessels' stiffness and against Poisson's ratio.",
  description:
    "One slice is stretched with vessels of several stiffnesses, and with several Poisson's ratios, to show which " +
    'of the two must be measured well.',
  source: 'Guilkey, Hoying and Weiss 2006, Journal of Biomechanics',
  presets: { 'Small slice': { size: [128, 128] }, 'Very stiff vessels': { ratios: [1, 5, 20] } },
  isCheck: true,
  base: tension,
  params: {
    ...sliceParams(512, []),
    ratio: specimenParams.ratio,
    bulkRatio: specimenParams.bulkRatio,
    ratios: param.data({ default: [0.5, 1, 2, 5], about: "The first table's values of ratio" }),
    bulkRatios: param.data({ default: [1, 2, 10, 25], about: "The second table's values of bulkRatio" }),
  },
  plan: ({ ratio, bulkRatio, ratios, bulkRatios }) => ({
    cases: [...ratios.map((ratio) => ({ ratio, bulkRatio })), ...bulkRatios.map((bulkRatio) => ({ ratio, bulkRatio }))],
  }),
  shown: ({ ratio, bulkRatio }) => ({ ratio, bulkRatio }),

  results: ({ runs }, { ratios, bulkRatios }) => ({
    byRatio: ratios.map((ratio, run) => ({ ratio, forceNanonewton: runs[run].results.forceNanonewton })),
    byPoisson: bulkRatios.map((bulkRatio, run) => ({
      bulkRatio,
      poisson: poissonRatio(bulkRatio),
      forceNanonewton: runs[ratios.length + run].results.forceNanonewton,
    })),
  }),

  plots: ({ byRatio, byPoisson }) => [
    tablePlot(byRatio, { x: 'ratio', y: 'forceNanonewton' }),
    tablePlot(byPoisson, { x: 'poisson', y: 'forceNanonewton' }),
  ],
});
