import { param, study, tablePlot } from 'cytoforge';
import migration from './migration.ts';

const { force, spacing, youngModulus, viscosity, width, height, duration, timedFrom } = migration.params;

export default study({
  name: 'migration-speed',
  title: 'Speed against degradation rate',
  about: 'The speed of a migrating cell against the rate at which it degrades the matrix (Heck et al. 2017, 3.4).',
  description:
    'The migrating cell is run at several rates of degradation. Its speed rises with the rate, until the drag of ' +
    'the liquefied matrix limits it.',
  source: 'Heck et al. 2017, doi:10.1016/j.cma.2017.04.031',
  presets: { 'Three rates': { rates: [0.02, 2, 200] }, 'Soft matrix': { youngModulus: 500 } },
  base: migration,
  params: {
    rates: param.data<number[]>({
      default: [0.002, 0.02, 0.2, 2, 20, 200],
      unit: '1/s',
      about: 'The degradation rates to try',
    }),
    ...{ force, spacing, youngModulus, viscosity },
    width: { ...width, default: 400e-6 },
    height: { ...height, default: 300e-6 },
    duration: { ...duration, default: 100 },
    // Until then, the cell is crossing the cavity in which it starts.
    timedFrom: { ...timedFrom, default: 70 },
  },
  plan: ({ rates }) => ({ set: { rotationalDiffusion: 0 }, vary: { degradationRate: rates } }),
  shown: ({ rates }) => ({ degradationRate: Math.max(...rates) }),

  plots: ({ runs }, { rates }) => [
    tablePlot(runs, {
      ...{ x: 'degradationRate', y: 'speed', logX: Math.min(...rates) > 0 },
      ...{ title: 'Speed against degradation rate', xLabel: 'degradation rate (1/s)', yLabel: 'speed (µm/min)' },
    }),
  ],
});
