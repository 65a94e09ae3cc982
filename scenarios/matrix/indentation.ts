import { addBody, fillMatrix, matrix, param, sampleMatrix, scenario } from 'cytoforge';
import { MATRIX_UNITS, matrixOptionsFrom, matrixSolidParams, matrixSolverParams } from 'cytoforge/kits/matrix';

const DEPTHS = Array.from({ length: 35 }, (_, k) => (k + 2) / 40);

export default scenario({
  name: 'indentation',
  title: 'A disc indents a soft block',
  about: 'A rigid disc is pressed into a viscoelastic block, 1 m square (Heck et al. 2017, 3.3).',
  description:
    'A steady force presses a rigid disc into a viscoelastic solid, which creeps to rest. The stress peaks below ' +
    "the surface, as in Hertz's theory of contact.",
  source: 'Heck et al. 2017, doi:10.1016/j.cma.2017.04.031',
  presets: { 'Half the force': { force: 0.1 }, 'Small indenter': { radius: 0.2 } },
  isCheck: true,
  params: {
    ...matrixSolidParams({ youngModulus: 2.5, poisson: 0.45, viscosity: 100, spacing: 0.025 }),
    radius: param.number({ default: 0.4, above: 0, unit: 'm', about: 'Of the indenter' }),
    force: param.number({ default: 0.2, above: 0, unit: 'N/m', about: 'On the indenter, per unit thickness' }),
    gap: param.number({ default: 1, min: 1, unit: 'spacings', about: 'From the top row to the indenter at first' }),
    contactCriterion: param.flag({ default: true, about: 'Whether only particles in contact feel the indenter' }),
    duration: param.number({ default: 2000, min: 0, unit: 's', about: 'How long to run' }),
    ...matrixSolverParams,
  },
  space: { dimensions: 2 },
  units: MATRIX_UNITS,
  view: ({ radius, gap, spacing }) => {
    const half = Math.max(0.5, radius);
    return {
      colour: 'vonMises',
      region: [
        [-half, -1],
        [half, 2 * radius + gap * spacing],
      ],
    };
  },

  setup(sim, params) {
    const { spacing, radius, force, gap, contactCriterion, viscosity } = params;
    sim.use(matrix(matrixOptionsFrom(params)));
    // New contact needs a small travel in each step: 0.08 spacings at the indenter's free speed.
    sim.suggestStep(Number(((0.08 * spacing * viscosity) / force).toPrecision(6)));
    const indenter = addBody(sim, { radius, centre: [0, radius + gap * spacing], load: [0, -force], contactCriterion });
    // The top row lies on y = 0, half a spacing under the surface.
    fillMatrix(sim, { x: [-0.5, 0.5], y: [spacing / 2 - 1, 0], layout: 'hexagonal', walls: ['bottom'] });
    sim.observe('depth', () => radius + spacing - sim.get(indenter, 'y'), { unit: 'm' });
    sim.observe('reaction', () => sim.get(indenter, 'matrixForceY'), { unit: 'N/m' });
  },

  async results(sim, { spacing }) {
    const profile = (field: string) => DEPTHS.map((z) => sampleMatrix(sim, field, [0, spacing / 2 - z], 'start'));
    return { ...(await sim.measure()), pressure: profile('matrixPressure'), vonMises: profile('vonMises') };
  },

  plots: ({ pressure, vonMises }) => [
    {
      title: 'Stress on the centre line',
      xLabel: 'depth at the start (m)',
      yLabel: 'stress (Pa)',
      curves: [
        { name: 'pressure', x: DEPTHS, y: pressure as number[] },
        { name: 'von Mises', x: DEPTHS, y: vonMises as number[] },
      ],
    },
  ],
});
