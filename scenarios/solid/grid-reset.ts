// Figs. 6 and 7 of Guilkey et al. 2006: when the grid is reset, points cross cells, which softens the specimen and
// scatters its stress.

import { param, study } from 'cytoforge';
import { cellsOf, cellWidths, sliceParams } from './slice.ts';
import tension from './tension.ts';

type Row = { cellWidth: number; reset: boolean; strains: number[]; forcesNanonewton: number[] };

export default study({
  name: 'grid-reset',
  title: 'Resetting the grid',
  about: 'Stretches one slice with the grid reset at each load step, and not, on several grids.',
  description:
    'When the grid is reset at each load step, material points cross from cell to cell. That softens the specimen ' +
    'and scatters its stress.',
  source: 'Guilkey, Hoying and Weiss 2006, Journal of Biomechanics',
  presets: { 'Few steps': { steps: 4 }, 'Two grids': { cellWidths: [8, 4] } },
  isCheck: true,
  base: tension,
  params: {
    ...sliceParams(128, ['pointsPerCell']),
    cellWidths,
    steps: param.number({ default: 10, integer: true, min: 2, about: 'Load steps' }),
  },
  plan: ({ cellWidths }) => ({ vary: { pointsPerCell: cellsOf(cellWidths), reset: [true, false] } }),

  results: ({ runs }, { cellWidths }) => ({
    runs: runs.map(({ params, results: { forceNanonewton, axialScatter, strains, forcesNanonewton } }, run) => ({
      cellWidth: cellWidths[run >> 1],
      reset: params.reset,
      ...{ forceNanonewton, axialScatter, strains, forcesNanonewton },
    })),
  }),

  plots: ({ runs }) => [
    {
      title: 'Force against strain',
      xLabel: 'nominal strain',
      yLabel: 'force (nN)',
      curves: (runs as Row[]).map(({ cellWidth, reset, strains, forcesNanonewton }) => ({
        name: `${cellWidth} x ${cellWidth} points, ${reset ? 'reset' : 'not reset'}`,
        x: strains,
        y: forcesNanonewton,
        style: reset ? 'dashed' : 'line',
      })),
    },
  ],
});
