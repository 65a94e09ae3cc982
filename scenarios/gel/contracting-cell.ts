import {
  Anchored,
  Cell,
  cells,
  gel,
  gelAt,
  gelSummary,
  InputError,
  param,
  pin,
  rule,
  scenario,
  specimenOf,
} from 'cytoforge';
import { gelOptionsFrom, gelParams, stressMaps } from 'cytoforge/kits/specimen';

const STEPS = 5;

export default scenario({
  name: 'contracting-cell',
  title: 'A cell pulls on a gel',
  about: 'A cell holds on to the gel and contracts, which gives the displacements that traction microscopy measures.',
  description:
    'The cell is anchored to the gel all over its surface, and draws its anchors in along one axis or evenly. Beads on ' +
    'that axis move towards it, by an amount that falls with the square of the distance until the fixed faces are felt. ' +
    'displacement.tif holds the whole field, to compare with a measured one. Time is the fraction of the contraction.',
  source: 'The gel is the solid of Guilkey, Hoying and Weiss 2006, Journal of Biomechanics',
  params: {
    ...gelParams({ shearModulus: 100, width: 112, spacing: 4 }),
    radius: param.number({ default: 10, above: 0, unit: 'µm', about: 'Of the cell' }),
    contraction: param.number({
      default: 0.25,
      min: 0,
      max: 0.6,
      about: 'The share of its radius by which it draws in',
    }),
    shape: param.choice(['dipole', 'even'], { default: 'dipole', about: 'Along x alone, or in all directions' }),
  },
  presets: { Even: { shape: 'even' }, 'Compressible gel': { poisson: 0.2 } },
  advanced: [
    'spacing',
    'width',
    'channel',
    'frame',
    'position',
    'voxelSize',
    'crop',
    'low',
    'high',
    'materials',
    'ratio',
  ],
  resultUnits: { distances: 'µm', alongX: 'µm', alongY: 'µm' },
  duration: () => 1,
  units: { length: 'µm', force: 'pN' },
  view: { raster: 'displacement', arrows: 'u', deform: 'u', hide: ['GridNode'], mode: 'slice' },

  setup(sim, p) {
    if (p.radius < p.spacing)
      throw new InputError(`A cell of ${p.radius} µm needs a spacing of no more than that. Lower it.`);
    sim.dt = 1 / STEPS;
    // The cell is pinned, so its drag only has to allow for the step.
    sim.use(cells({ integrator: 'euler', drag: 100 }));
    sim.use(
      gel({ ...gelOptionsFrom(sim, p), every: sim.dt, cellModulus: (40 * p.shearModulus * p.radius) / p.spacing }),
    );
    if (specimenOf(sim).lengths.some((length) => length < 3 * p.radius))
      throw new InputError(`The gel must be at least 3 radii wide, and is ${specimenOf(sim).lengths.join(' x ')} µm.`);
    const params = { most: p.contraction, part: p.contraction / STEPS };
    const pull = { anchorReach: 0, contraction: params.part, contractionX: p.shape === 'dipole' ? 1 : 0 };
    pin(sim, sim.spawn([Cell, Anchored], { radius: p.radius, ...pull }));
    const contract = rule({ name: 'contract', over: [Anchored], params }, (cell, { most, part }) => {
      cell.contraction = Math.min(cell.contraction + part, most);
    });
    sim.addSystem(contract, { derived: false });
    const inward = (axis: 'x' | 'y') => () =>
      -gelAt(sim, { x: 0, y: 0, z: 0, [axis]: 2 * p.radius }, 'start').displacement[axis];
    sim.observe('pullAlongX', inward('x'), { unit: 'length' });
    sim.observe('pullAlongY', inward('y'), { unit: 'length' });
    sim.observe('traction', () => -gelSummary(sim).pressure, { unit: 'Pa' });
    sim.observe('strainEnergy', () => sim.get(specimenOf(sim).entity, 'strainEnergy') / 1000, { unit: 'fJ' });
  },

  async results(sim, { radius }) {
    const edge = Math.min(...specimenOf(sim).lengths.slice(0, 2)) / 2;
    const distances = Array.from({ length: 21 }, (_, k) => radius + ((edge - radius) * k) / 20);
    const along = (axis: 'x' | 'y') =>
      distances.map((r) => gelAt(sim, { x: 0, y: 0, z: 0, [axis]: r }, 'start').displacement[axis]);
    return { ...(await sim.measure()), distances, alongX: along('x'), alongY: along('y') };
  },

  plots: ({ distances, alongX, alongY }) => [
    {
      title: 'Displacement of beads',
      xLabel: 'distance from the cell (µm)',
      yLabel: 'outward displacement (µm)',
      curves: [
        { name: 'On the x axis', x: distances as number[], y: alongX as number[] },
        { name: 'On the y axis', x: distances as number[], y: alongY as number[] },
      ],
    },
  ],
  outputs: stressMaps,
});
