import {
  Cell,
  Cycle,
  cellDeath,
  cells,
  confinement,
  contactInhibition,
  Dying,
  fields,
  param,
  phasedCycle,
  rateEvent,
  regions,
  scenario,
  substance,
  VITALITIES,
  waiting,
} from 'cytoforge';
import { openImage } from 'cytoforge/io';

// The image that is used when none is given: a duct that forks, and widens into a lobule.
const PIXELS = [
  '..............#######.....',
  '............###########...',
  '...........#############..',
  '..........##############..',
  '.........###############..',
  '.......####.############..',
  '##########...##########...',
  '#########......######.....',
  '###########...............',
  '........######............',
  '..........################',
  '............##############',
];
const SKETCH = {
  size: [26, 12],
  voxelSize: [30, 30],
  values: [...PIXELS.toReversed().join('')].map((pixel) => +(pixel === '#')),
};

export default scenario({
  name: 'duct',
  title: 'A tumour fills a duct',
  about:
    'Cells spread along a duct that is read from an image. Oxygen comes from its wall, so they die where it is wide.',
  description:
    'One region, made from a mask, seeds the cells, holds them, and closes the oxygen grid. Narrow branches stay alive, ' +
    'and the lobule gets a necrotic core, as in ductal carcinoma in situ.',
  source: 'An illustration, with parameters that were fitted to no experiment.',
  presets: { 'Control: no uptake': { uptake: 0 }, 'Greedy cells': { uptake: 1500 } },
  params: {
    duration: param.number({ default: 180, min: 0, unit: 'h', about: 'How long to grow' }),
    image: param.file({
      about: 'A TIFF of one slice, with its pixel size, that is above 0 in the duct',
      read: openImage,
    }),
    diameter: param.number({ default: 12, above: 0, unit: 'µm', about: 'Of a cell' }),
    uptake: param.number({ default: 500, min: 0, unit: 'diameters²/h', about: 'Area that a cell clears of oxygen' }),
  },
  units: { length: 'cell diameters', time: 'h' },
  space: { dimensions: 2 },
  view: { colour: 'vitality', labels: { vitality: VITALITIES }, raster: 'oxygen' },

  setup(sim, { image, diameter, uptake }) {
    const duct = regions.mask(image ?? SKETCH).place({ scale: 1 / diameter });
    const every = 0.25;
    const oxygen = substance('oxygen', { diffusion: 6000, initial: 38, wall: { value: 38 }, every, unit: 'mmHg' });
    sim.eventResolution = every;
    sim.use(cells({ pressure: true }));
    sim.use(confinement({ inside: duct }));
    sim.use(fields({ substances: [oxygen], spacing: 0.75, region: duct }));
    sim.use(phasedCycle({ G1: waiting.erlang(9, 2), 'S-G2-M': waiting.erlang(9, 16) }, { every }));
    sim.use(contactInhibition({ threshold: 0.5, every }));
    sim.use(cellDeath());
    sim.use(
      rateEvent({ kind: 'necrosis', over: [Cell, oxygen.Sensor], every }, (cell) => (cell.oxygen < 10 ? 0.2 : 0)),
    );
    for (const point of duct.randomPoints(4, sim.random('seeding')))
      sim.spawn([Cell, Cycle, oxygen.Exchange], { ...point, oxygenUptake: uptake });
    sim.observe('cells', () => sim.count(Cell));
    sim.observe('necrotic', () => sim.count(Dying));
  },
});
