import { Cell, honeycomb, param, scenario, spawnTable, tableParams } from 'cytoforge';
import { lawFrom, lawUnits, mechanics, mechanicsParams } from 'cytoforge/kits/colony';

export default scenario({
  name: 'relax',
  title: 'Crowded cells settle',
  about: 'Cells from a table, or else a squeezed sheet of 127, push each other apart towards rest.',
  description:
    'Overlapping cells push one another apart until the forces balance. Drop a table of your own cells on the ' +
    'page to start from those, and compare the force laws on them.',
  source: 'Mathias, Coulier, Bouchnita and Hellander 2020, Bulletin of Mathematical Biology',
  presets: { 'Generalised spring': { force: 'gls' }, "PhysiCell's law": { force: 'physicell' } },
  params: {
    ...tableParams,
    duration: param.number({
      default: null,
      min: 0,
      unit: 'time',
      about: 'How long to run; by default an hour',
    }),
    ...mechanicsParams,
  },
  units: lawUnits,
  view: ({ cells }) => (cells?.typeNames.length ? { colour: 'type', labels: { type: cells.typeNames } } : {}),
  space: ({ cells }) => ({ dimensions: cells?.dimensions ?? 2 }),
  duration: ({ duration, force }) => duration ?? (force === 'physicell' ? 60 : 1),

  setup(sim, params) {
    sim.use(mechanics(params));
    if (params.cells) spawnTable(sim, params.cells, [Cell]);
    else for (const point of honeycomb(6, 0.7 * (lawFrom(params).diameter ?? 1))) sim.spawn([Cell], point);
  },
});
