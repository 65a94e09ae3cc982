import { addBody, fillMatrix, matrix, matrixSummary, param, scenario } from 'cytoforge';
import { MATRIX_UNITS, matrixOptionsFrom, matrixSolverParams } from 'cytoforge/kits/matrix';

/** Half the width of the channel and of the pillar, in m. */
const [CHANNEL, PILLAR] = [0.005, 0.002];

export default scenario({
  name: 'pillar',
  title: 'Stokes flow past pillars',
  about: 'Stokes flow along a channel, through a periodic row of square pillars (Heck et al. 2017, 3.2).',
  description:
    'A body force drives a viscous fluid through a periodic row of squares. It tests the boundary between the ' +
    'fluid and a rigid body.',
  source: 'Heck et al. 2017, doi:10.1016/j.cma.2017.04.031',
  presets: { 'Pillar of particles': { pillar: 'particles' }, Coarse: { resolution: 5 } },
  isCheck: true,
  advanced: ['resolution'],
  params: {
    pillar: param.choice(['outline', 'particles'], {
      default: 'outline',
      about: 'A polygon with a renormalised boundary, or a block of held particles',
    }),
    viscosity: param.number({ default: 0.05, above: 0, unit: 'Pa s', about: 'Dynamic viscosity' }),
    bulkModulus: param.number({ default: 2, above: 0, unit: 'Pa', about: 'K of the equation of state' }),
    bodyForce: param.number({ default: 0.22, unit: 'N/m^3', about: 'It drives the fluid along x' }),
    resolution: param.number({ default: 10, min: 2, max: 150, integer: true, about: 'Particles to a millimetre' }),
    duration: param.number({ default: 0.08, min: 0, unit: 's', about: 'How long to run; with inertia, give it 0.5' }),
    ...matrixSolverParams,
  },
  space: { dimensions: 2, x: { periodic: [-CHANNEL, CHANNEL] } },
  units: MATRIX_UNITS,
  view: { colour: 'speed', colourOnly: ['MatrixParticle'], maps: { speed: 'blues' }, arrows: 'v' },

  setup(sim, params) {
    const spacing = 0.001 / params.resolution;
    sim.use(matrix({ ...matrixOptionsFrom({ ...params, spacing }), exponent: 7 }));
    sim.suggestStep(0.002);
    if (params.pillar === 'outline') {
      const polygon = [
        [-PILLAR, -PILLAR],
        [PILLAR, -PILLAR],
        [PILLAR, PILLAR],
        [-PILLAR, PILLAR],
      ];
      const pillar = addBody(sim, { polygon, velocity: [0, 0] });
      sim.observe('drag', () => sim.get(pillar, 'matrixForceX'), { unit: 'N/m' });
    }
    for (const particle of fillMatrix(sim, { y: [-CHANNEL, CHANNEL] })) {
      const fromCentre = Math.max(Math.abs(sim.get(particle, 'x')), Math.abs(sim.get(particle, 'y')));
      sim.set(particle, fromCentre < PILLAR + spacing / 2 ? { held: 1 } : { loadX: params.bodyForce * spacing ** 2 });
    }
    sim.observe('peakSpeed', async () => (await matrixSummary(sim)).peakSpeed, { unit: 'm/s' });
  },
});
