import { Cell, colony, colonyParams, lawUnits, param, scenario } from 'cytoforge';

export default scenario({
  name: 'spheroid',
  about: 'One cell grows into a ball of cells.',
  params: {
    duration: param.number({ default: 336, min: 0, unit: 'h (min for physicell)', about: 'How long to grow' }),
    ...colonyParams,
  },
  units: lawUnits,
  space: { dimensions: 3 },

  setup(sim, params) {
    sim.use(colony(params));
    sim.spawn([Cell]);
  },
});
