import { Cell, cellTypes, param, rule, type Simulation, scenario, touching, Vertex } from 'cytoforge';
import { COMMON, rows, useCells } from './osborne.ts';

const types = cellTypes({ plain: {}, labelled: {} }, { adhesion: { plain: { labelled: 0.1 } } });

function unlikeLength(sim: Simulation): number {
  const { type } = sim.columns(Cell);
  return touching(sim).reduce((sum, { a, b, size }) => sum + (type[a] === type[b] ? 0 : size), 0);
}

export default scenario({
  ...COMMON,
  name: 'osborne-sorting',
  title: 'Sorting, in three shapes of cell',
  about:
    'Two types of cell unmix by differential adhesion and noise, as spheres, as a vertex sheet or as deformable polygons.',
  description:
    'A square of cells relaxes, and then half of them are labelled. Unlike cells adhere a tenth as well as like ones. ' +
    'One parameter changes the shape of the cells; the types, the noise and the measure stay as they are.',
  presets: { Spheres: { shape: 'spheres' }, Polygons: { shape: 'polygons', side: 10 }, 'No noise': { noise: 0 } },
  params: {
    duration: param.number({ default: 110, min: 0, unit: 'h', about: 'How long to run, relaxation included' }),
    shape: param.choice(['spheres', 'vertices', 'polygons'], { default: 'vertices', about: 'The shape of the cells' }),
    side: param.number({ default: 20, min: 2, max: 300, integer: true, about: 'Cells along the square' }),
    relaxation: param.number({
      default: 10,
      min: 0,
      unit: 'h',
      about: 'When the cells are labelled and the noise starts',
    }),
    noise: param.number({
      default: 1,
      min: 0,
      max: 10,
      about: 'A factor on the diffusion: 0.05 of a cell, or 0.1 of a vertex',
    }),
  },
  space: { dimensions: 2 },
  view: { colour: 'type' },

  setup(sim, { shape, side, relaxation, noise }) {
    useCells(sim, shape, { types, range: 2.5 });
    const [shaken, diffusion] = shape === 'vertices' ? [Vertex, 0.1 * noise] : [Cell, 0.05 * noise];
    const shake = rule({ name: 'noise', over: [shaken], params: { diffusion, relaxation } }, (point, p, step) => {
      const size = step.time > p.relaxation + step.dt / 2 ? Math.sqrt(2 * p.diffusion * step.dt) : 0;
      point.x += size * step.normal();
      point.y += size * step.normal();
    });
    sim.addSystem(shake);
    for (const point of rows(side, side)) types.spawn(sim, 'plain', point);
    const first = sim.state('first length', { unlike: 0 });
    sim.on('labelling', () => {
      for (const cell of sim.query(Cell))
        if (sim.random('label', cell).uniform() < 0.5) sim.set(cell, { type: types.number.labelled });
      first.unlike = unlikeLength(sim);
    });
    sim.schedule('labelling', relaxation);
    sim.observe('fractionalLength', () => (first.unlike > 0 ? unlikeLength(sim) / first.unlike : 1));
    sim.observe('cells', () => sim.count(Cell));
  },
});
