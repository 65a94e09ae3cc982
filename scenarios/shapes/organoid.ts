import {
  Cell,
  cells,
  colonyRadius,
  deformableCells,
  Growth,
  growth,
  param,
  scenario,
  touching,
  Vertex,
  waiting,
} from 'cytoforge';

export default scenario({
  name: 'organoid',
  title: 'An organoid of deformable cells',
  about: 'One deformable cell grows and divides into a ball of cells that flatten against each other.',
  description:
    'Each cell is a closed mesh under cortical tension, which adhesion lowers where it touches another. It divides across ' +
    'its long axis. With weak adhesion the ball stays a heap of spheres; with strong adhesion it is compact and smooth.',
  source: 'After SimuCell3D: Runser, Vetter and Iber 2024, https://doi.org/10.1038/s43588-024-00620-9',
  presets: {
    Loose: { adhesion: 0.15 },
    Compact: { adhesion: 0.75 },
    Polygons: { dimensions: 2, maxCells: 200, duration: 12 },
  },
  advanced: ['resolution', 'period'],
  params: {
    duration: param.number({ default: 6, min: 0, unit: 'time', about: 'A lone cell rounds up in about one unit' }),
    maxCells: param.number({ default: 1000, min: 1, max: 20_000, integer: true, about: 'The run stops at this many' }),
    cycleTime: param.number({ default: 1.2, above: 0, unit: 'time', about: 'The mean' }),
    adhesion: param.number({ default: 0.5, min: 0, max: 1.9, about: 'W / gamma. It is sound up to 0.75' }),
    dimensions: param.number({ default: 3, min: 2, max: 3, integer: true, about: '2 makes them polygons' }),
    resolution: deformableCells.options.resolution,
    period: param.number({ default: 0.01, above: 0, unit: 'time', about: 'Of the handling of divisions' }),
  },
  units: { length: 'cell diameters' },
  space: ({ dimensions }) => ({ dimensions: dimensions as 2 | 3 }),
  view: { colour: 'id', mode: 'projection' },

  setup(sim, { adhesion, resolution, cycleTime, maxCells, period }) {
    const shape = deformableCells({ tension: 0.1, adhesion: 0.1 * adhesion, resolution });
    sim.eventResolution = period;
    sim.use(cells({ shape, cycle: waiting.uniform(0.7 * cycleTime, 1.3 * cycleTime), integrator: 'euler' }));
    sim.use(growth());
    sim.spawn([Cell, Growth], { growthRate: 3 / cycleTime });
    sim.stopWhen(() => sim.count(Cell) >= maxCells, `reached maxCells (${maxCells})`);
    sim.observe('cells', () => sim.count(Cell));
    sim.observe('vertices', () => sim.count(Vertex));
    sim.observe('radius', colonyRadius, { unit: 'length' });
    sim.observe('contactsPerCell', () => (2 * touching(sim).length) / sim.count(Cell));
  },
});
