import {
  Cell,
  Cycle,
  cells,
  contactInhibition,
  Growth,
  growth,
  param,
  phasedCycle,
  type Simulation,
  scenario,
  spawnSheet,
  VertexCell,
  vertexCells,
  waiting,
} from 'cytoforge';
import { type ImageStack, openImage, readVolume } from 'cytoforge/io';

/** The image is scaled so that its mean cell has the area of a disc of diameter 1. */
function spawnImage(sim: Simulation, image: ImageStack): void {
  const { size, values } = readVolume(image, { voxelSize: [1, 1, 1] });
  const [labels, pixels] = [new Set(values).add(0).size - 1, values.filter(Boolean).length];
  const [pixel, aspect] = [
    Math.sqrt((Math.PI * labels) / (4 * pixels)),
    (image.voxelSize[1] ?? 1) / (image.voxelSize[0] ?? 1),
  ];
  const voxelSize = [pixel / Math.sqrt(aspect), pixel * Math.sqrt(aspect)];
  spawnSheet(sim, { size, values, voxelSize }, { components: [Cycle, Growth] });
}

function meanOf(sim: Simulation, value: (area: number, perimeter: number, sides: number) => number): number {
  const { cellArea, cellPerimeter, cellSides } = sim.columns(VertexCell);
  const total = sim.query(Cell).reduce((sum, k) => sum + value(cellArea[k], cellPerimeter[k], cellSides[k]), 0);
  return total / sim.count(Cell);
}

export default scenario({
  name: 'epithelium',
  title: 'An epithelium grows from one cell',
  about: 'Polygonal cells grow, divide and trade neighbours, until crowding stops those in the middle.',
  description:
    'Each cell of this vertex model prefers an area and a perimeter, and shares its edges with its neighbours. Short ' +
    'edges flip, and cells that are squeezed to nothing are extruded. Watch the mix of five-, six- and seven-sided cells ' +
    'form. A label image of a real epithelium can take the place of the first cell.',
  source: 'Farhadifar et al. 2007, https://doi.org/10.1016/j.cub.2007.11.049; the values are illustrative',
  presets: {
    Soft: { shapeIndex: 3.7, inhibition: 0.5 },
    'In a box': { edge: 'walls' },
    'No contact inhibition': { inhibition: 100, duration: 100 },
  },
  advanced: ['period'],
  params: {
    duration: param.number({ default: 120, min: 0, unit: 'h', about: 'How long to grow' }),
    maxCells: param.number({ default: 20_000, min: 1, max: 5e5, integer: true, about: 'The run stops at this many' }),
    cycleTime: param.number({ default: 12, above: 0, unit: 'h', about: 'The mean, given room' }),
    inhibition: param.number({ default: 2, min: 0, about: 'The pressure that holds a cell in G1' }),
    shapeIndex: param.number({
      default: 3,
      min: 0,
      max: 4.2,
      about: 'The preferred perimeter over the root of the area',
    }),
    lineTension: param.number({ default: 0.05, min: 0, max: 2, about: 'Of an edge between two cells' }),
    rimTension: param.number({ default: 0.1, min: 0, max: 2, about: 'Of a free edge' }),
    edge: param.choice(['free', 'walls', 'periodic'], { default: 'free', about: 'What bounds the tissue' }),
    box: param.number({ default: 16, min: 4, unit: 'diameters', about: 'The side of a walled or periodic space' }),
    image: param.file({
      read: openImage,
      about: 'A 2D TIFF with one label for each cell, and 0 outside; by default one cell',
    }),
    period: param.number({ default: 0.1, above: 0, unit: 'h', about: 'Of growth and the handling of divisions' }),
  },
  units: { length: 'cell diameters', time: 'h' },
  space({ edge, box }) {
    const axis =
      edge === 'free' ? undefined : edge === 'walls' ? { walls: [0, box] as const } : { periodic: [0, box] as const };
    return { dimensions: 2, x: axis, y: axis };
  },
  view: { colour: 'cellSides' },

  setup(sim, { shapeIndex, lineTension, rimTension, period: every, ...p }) {
    const counts = sim.state('transitions', { T1: 0, T2: 0, T3: 0, held: 0 });
    const shape = vertexCells({ shapeIndex, lineTension, rimTension, onTransition: ({ kind }) => counts[kind]++ });
    sim.eventResolution = every;
    sim.use(cells({ shape, integrator: 'euler', pressure: true }));
    sim.use(growth({ every }));
    sim.setDefaults(Growth, { growthRate: 4 / p.cycleTime });
    sim.use(
      phasedCycle({ G1: waiting.erlang(0.7 * p.cycleTime, 8), 'S-G2-M': waiting.fixed(0.3 * p.cycleTime) }, { every }),
    );
    sim.use(contactInhibition({ threshold: p.inhibition, every }));

    const middle = p.edge === 'free' ? 0 : p.box / 2;
    if (p.image) spawnImage(sim, p.image);
    else sim.spawn([Cell, Cycle, Growth], { x: middle, y: middle });
    sim.stopWhen(() => sim.count(Cell) >= p.maxCells, `reached maxCells (${p.maxCells})`);
    sim.observe('cells', () => sim.count(Cell));
    sim.observe('meanArea', () => meanOf(sim, (area) => area));
    sim.observe('meanShapeIndex', () => meanOf(sim, (area, perimeter) => perimeter / Math.sqrt(area)));
    sim.observe('hexagonShare', () => meanOf(sim, (_area, _perimeter, sides) => Number(sides === 6)));
    for (const kind of ['T1', 'T2', 'T3', 'held'] as const) sim.observe(kind, () => counts[kind]);
  },
});
