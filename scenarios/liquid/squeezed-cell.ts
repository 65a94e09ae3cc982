import {
  addElastic,
  addLiquid,
  addWall,
  bonds,
  component,
  enclosedLiquid,
  Liquid,
  liquid,
  liquidStatistics,
  MovingWall,
  membranes,
  param,
  scenario,
  shapes,
  wallForce,
} from 'cytoforge';
import { MATTERS } from 'cytoforge/engine';
import { readSurface } from 'cytoforge/io';

/** Over this last share of their travel time the plates slow down, in equal stages. A sudden stop would jolt the liquid. */
const [EASING, STAGES] = [0.3, 24];

const UpperPlate = component('UpperPlate');

export default scenario({
  name: 'squeezed-cell',
  title: 'A cell is squeezed between plates',
  about:
    'A membrane filled with liquid is squeezed between two plates and held. It keeps all its liquid, and pushes back.',
  description:
    'The cell is a membrane under tension, filled with incompressible liquid. Two plates close on it, slow to a ' +
    'stop and hold it. The force has a viscous part while they move, and an elastic part that stays.',
  source:
    'Parallel-plate compression, with the liquid and membrane of Palyanov, Khayrulin and Larson 2016, doi:10.1016/j.advengsoft.2016.03.002',
  presets: { 'Leaking membrane (control)': { membranes: false }, 'Tense cortex': { tension: 2e-4 } },
  advanced: ['spacing', 'surfaceUnit'],
  params: {
    radius: param.number({ default: 1e-5, above: 0, unit: 'm', about: 'Of the cell, if it is a sphere' }),
    surface: param.file({ read: readSurface, about: 'A closed STL or OBJ surface, to use instead of a sphere' }),
    surfaceUnit: param.number({ default: 1e-6, above: 0, unit: 'm', about: "The length of 1 in the surface's file" }),
    spacing: param.number({ default: 2e-6, above: 0, unit: 'm', about: 'Between particles' }),
    stiffness: param.number({ default: 2e-4, min: 0, unit: 'N/m', about: "Of each of the membrane's springs" }),
    tension: param.number({ default: 5e-5, min: 0, unit: 'N/m', about: 'Of the cortex' }),
    viscosity: param.number({ default: 1e-3, min: 0, unit: 'Pa s', about: 'Of the cytoplasm' }),
    strain: param.number({ default: 0.4, min: 0, max: 0.7, about: 'The share of its height by which it is squeezed' }),
    squeezeTime: param.number({ default: 4e-4, above: 0, unit: 's', about: 'How long the plates move' }),
    membranes: param.flag({ default: true, about: 'False lets the liquid out' }),
    duration: param.number({ default: 6e-4, min: 0, unit: 's', about: 'How long to run' }),
  },
  units: { length: 'm', time: 's', mass: 'kg', force: 'N' },
  view: { labels: { matter: MATTERS }, mode: 'slice', hide: ['ElasticParticle', 'Bond'] },

  setup(sim, { radius, surface, surfaceUnit, spacing, stiffness, tension, viscosity, strain, squeezeTime, ...params }) {
    sim.use(liquid({ spacing, viscosity, walls: 'free-slip' }));
    sim.use(bonds());
    sim.use(membranes({ tension, impermeable: params.membranes }));
    const skin = surface
      ? shapes.remesh(shapes.place(surface, { scale: surfaceUnit }), spacing)
      : shapes.shell({ centre: [0, 0, 0], radius, spacing });
    addLiquid(sim, shapes.fill(skin, { spacing }));
    addElastic(sim, skin, { stiffness, restRatio: 0.9 });

    const { min, max } = shapes.boundsOf(skin.points);
    const height = max[1] - min[1];
    const margin = 0.4 * Math.max(max[0] - min[0], max[2] - min[2]);
    // The plates are a whole number of spacings wide, and centred on the cell.
    const [x, z] = [0, 2].map((axis) => {
      const half = (Math.floor((max[axis] - min[axis] + 2 * margin) / spacing + 1e-6) * spacing) / 2;
      return [(min[axis] + max[axis]) / 2 - half, (min[axis] + max[axis]) / 2 + half];
    });
    const plate = (y: number) => shapes.slab({ min: [x[0], y, z[0]], max: [x[1], y + 2 * spacing, z[1]], spacing });
    const speed = (strain * height + spacing) / 2 / (squeezeTime * (1 - EASING / 2));
    const [lower] = addWall(sim, plate(min[1] - 2.5 * spacing), { velocity: [0, speed, 0] });
    const [upper] = addWall(sim, plate(max[1] + 0.5 * spacing), { velocity: [0, -speed, 0], with: [UpperPlate] });
    sim.on('hold', () => {
      for (const wall of sim.query(MovingWall)) sim.set(wall, { vy: 0 });
    });
    sim.schedule('hold', squeezeTime);
    sim.on<number>('ease', ({ payload: share }) => {
      for (const wall of sim.query(MovingWall))
        sim.set(wall, { vy: (sim.has(wall, UpperPlate) ? -speed : speed) * share });
    });
    for (let left = STAGES; left > 0; left--)
      sim.schedule('ease', squeezeTime * (1 - (EASING * left) / STAGES), { payload: (left - 0.5) / STAGES });

    const load = wallForce(UpperPlate);
    sim.observe('gap', () => sim.get(upper, 'y') - sim.get(lower, 'y') - 2 * spacing, { unit: 'm' });
    sim.observe('force', async () => (await load(sim))[1], { unit: 'N' });
    sim.observe('enclosed', enclosedLiquid, { unit: 'particles' });
  },

  results: async (sim) => ({ liquid: sim.count(Liquid), ...(await sim.measure()), ...liquidStatistics(sim) }),
});
