import { Cell, colony, colonyParams, lawUnits, param, scenario } from 'cytoforge';

export default scenario({
  name: 'monolayer',
  about: 'One cell grows into a flat colony.',
  params: {
    duration: param.number({ default: 240, min: 0, unit: 'h (min for physicell)', about: 'How long to grow' }),
    ...colonyParams,
  },
  units: lawUnits,
  space: { dimensions: 2 },

  setup(sim, params) {
    sim.use(colony(params));
    sim.spawn([Cell]);
  },
});
