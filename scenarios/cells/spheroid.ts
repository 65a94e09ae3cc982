import { Cell, param, scenario, spawnTable, tableParams } from 'cytoforge';
import { colony, colonyParams, lawUnits } from 'cytoforge/kits/colony';

export default scenario({
  name: 'spheroid',
  title: 'A spheroid grows from one cell',
  about: 'One cell grows into a ball of cells.',
  description:
    'The colony in three dimensions. Each cell divides after a random cycle time, and nothing limits its growth. ' +
    'Cut the ball open to see how the first eight clones share it.',
  source: 'Mathias, Coulier, Bouchnita and Hellander 2020, Bulletin of Mathematical Biology',
  presets: { 'Ten days': { duration: 240 }, 'With cell death': { deathRate: 0.01 } },
  params: {
    duration: param.number({ default: 336, min: 0, unit: 'time', about: 'How long to grow' }),
    ...colonyParams,
    ...tableParams,
  },
  units: lawUnits,
  space: { dimensions: 3 },
  view: { mode: 'cutaway' },

  setup(sim, params) {
    sim.use(colony(params));
    if (params.cells) spawnTable(sim, params.cells, [Cell]);
    else sim.spawn([Cell]);
  },
});
