import {
  Cell,
  honeycomb,
  lawFrom,
  lawUnits,
  mechanics,
  mechanicsParams,
  param,
  readCellTable,
  scenario,
} from 'cytoforge';

export default scenario({
  name: 'relax',
  about: 'Cells from a table push each other apart until they are at rest.',
  params: {
    cells: param.file({
      read: readCellTable,
      about: 'A table with x,y or x,y,z; by default a squeezed sheet of 127 cells',
    }),
    duration: param.number({
      default: null,
      min: 0,
      unit: 'h (min for physicell)',
      about: 'How long to run; by default an hour',
    }),
    ...mechanicsParams,
  },
  units: lawUnits,
  space: ({ cells }) => ({ dimensions: cells?.dimensions ?? 2 }),
  duration: ({ duration, force }) => duration ?? (force === 'physicell' ? 60 : 1),

  setup(sim, params) {
    sim.use(mechanics(params));
    const table = params.cells;
    if (!table) {
      for (const point of honeycomb(6, 0.7 * (lawFrom(params).diameter ?? 1))) sim.spawn([Cell], point);
      return;
    }
    const { x, y, z } = table.columns;
    for (let row = 0; row < table.rows; row++) sim.spawn([Cell], { x: x[row], y: y[row], z: z[row] });
  },
});
