import { Cell, param, scenario, spawnTable, tableParams } from 'cytoforge';
import { colony, colonyParams, lawUnits } from 'cytoforge/kits/colony';

export default scenario({
  name: 'spheroid',
  about: 'One cell grows into a ball of cells.',
  params: {
    duration: param.number({ default: 336, min: 0, unit: 'h (min for physicell)', about: 'How long to grow' }),
    ...colonyParams,
    ...tableParams,
  },
  units: lawUnits,
  space: { dimensions: 3 },

  setup(sim, params) {
    sim.use(colony(params));
    if (params.cells) spawnTable(sim, params.cells, [Cell]);
    else sim.spawn([Cell]);
  },
});
