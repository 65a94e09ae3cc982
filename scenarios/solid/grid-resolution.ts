// The grid study of Guilkey et al. 2006, Figs. 7 (right) and 8: one slice on three grids, with and without vessels.

import { study, tablePlot } from 'cytoforge';
import { specimenParams } from 'cytoforge/kits/specimen';
import { cellsOf, cellWidths, sliceParams } from './slice.ts';
import tension from './tension.ts';

export default study({
  name: 'grid-resolution',
  title: 'How fine must the grid be?',
  about: 'Stretches one slice on coarse and fine grids, with and without stiff vessels.',
  description:
    'One slice is stretched on three grids, with and without stiff vessels. The force settles on a coarser grid ' +
    'than the peak stress does.',
  source: 'Guilkey, Hoying and Weiss 2006, Journal of Biomechanics',
  presets: { 'Small slice': { size: [128, 128] }, 'Two grids': { cellWidths: [8, 4] } },
  isCheck: true,
  base: tension,
  params: {
    ...sliceParams(512, ['pointsPerCell']),
    cellWidths,
    ratio: specimenParams.ratio,
  },
  plan: ({ cellWidths, ratio }) => ({ vary: { pointsPerCell: cellsOf(cellWidths), ratio: [ratio, 1] } }),

  results({ runs }, { cellWidths }) {
    const grids = cellWidths.map((cellWidth, grid) => {
      const [vessels, gel] = [runs[2 * grid].results, runs[2 * grid + 1].results];
      return {
        cellWidth,
        forceNanonewton: vessels.forceNanonewton,
        gelForceNanonewton: gel.forceNanonewton,
        gainPercent: 100 * (Number(vessels.forceNanonewton) / Number(gel.forceNanonewton) - 1),
        maxVonMises: vessels.maxVonMises,
      };
    });
    return { grids };
  },

  plots: ({ grids }) => ['forceNanonewton', 'maxVonMises'].map((y) => tablePlot(grids, { x: 'cellWidth', y })),
});
