import { Cell, param, scenario, spawnTable, tableParams } from 'cytoforge';
import { colony, colonyParams, lawUnits } from 'cytoforge/kits/colony';

export default scenario({
  name: 'monolayer',
  title: 'A colony grows from one cell',
  about: 'One cell grows into a flat colony.',
  description:
    'Each cell divides after a random cycle time, and pushes its neighbours aside. Colours follow the clones of ' +
    'the first eight cells: watch them grow into sectors.',
  source: 'Mathias, Coulier, Bouchnita and Hellander 2020, Bulletin of Mathematical Biology',
  presets: {
    'Faster cycle': { cycleTime: 20 },
    'With cell death': { deathRate: 0.01 },
    'Divisions along x': { orientation: 'x' },
  },
  params: {
    duration: param.number({ default: 240, min: 0, unit: 'time', about: 'How long to grow' }),
    ...colonyParams,
    ...tableParams,
  },
  units: lawUnits,
  space: { dimensions: 2 },

  setup(sim, params) {
    sim.use(colony(params));
    if (params.cells) spawnTable(sim, params.cells, [Cell]);
    else sim.spawn([Cell]);
  },
});
