// The built-in tumour, scaled to real spheroids. Each of its cells stands for a ball of tissue 64 µm wide.

import { ball, Cell, param, type Simulation, scenario, VITALITIES, Vitality } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';

const { tumour } = scenarios;
const { cycleTime, uptake, necrosisRate } = tumour.params;
const DEFAULTS = Object.fromEntries(Object.entries(tumour.params).map(([name, spec]) => [name, spec.default]));
/** In µm. */
const DIAMETER = 64;
/** In diameters: from the centre to where the medium has its full oxygen. */
const EDGE = 9;

/** In µm: the radius of the uniform ball with the same second moment, and that of a ball of its necrotic share. */
function radii(sim: Simulation): { spheroid: number; core: number } {
  const { x, y, z, radius, vitality } = sim.columns(Cell, Vitality);
  const members = Array.from(sim.query(Cell));
  const total = members.reduce((sum, cell) => sum + radius[cell] ** 3, 0);
  const mean = (value: (cell: number) => number): number =>
    members.reduce((sum, cell) => sum + value(cell) * radius[cell] ** 3, 0) / total;
  const spread = [x, y, z].reduce(
    (sum, axis) => sum + mean((cell) => axis[cell] ** 2) - mean((cell) => axis[cell]) ** 2,
    0,
  );
  const spheroid = DIAMETER * Math.sqrt((5 / 3) * spread + mean((cell) => radius[cell] ** 2));
  const isDead = (cell: number): number => Number(!['alive', 'apoptotic'].includes(VITALITIES[vitality[cell]]));
  return { spheroid, core: spheroid * Math.cbrt(mean(isDead)) };
}

export default scenario({
  name: 'spheroids',
  about: 'The tumour scenario in micrometres, for a fit to the spheroids of Browning et al. 2021.',
  params: {
    duration: param.number({ default: 432, min: 0, unit: 'h', about: 'From the first measurement' }),
    startRadius: param.number({ default: 182.5, min: 100, max: 400, unit: 'µm', about: 'At the first measurement' }),
    ...{ cycleTime, uptake, necrosisRate },
  },
  units: tumour.units,
  view: { colour: 'vitality', mode: 'slice' },

  setup(sim, { startRadius, ...fitted }) {
    // Close packing has the square root of 2 cells in a cubic diameter.
    const cells = Math.round(Math.SQRT2 * (4 / 3) * Math.PI * (startRadius / DIAMETER) ** 3);
    const margin = EDGE - Math.round(Math.hypot(...Object.values(ball(cells, 3)[cells - 1])));
    // Oxygen diffuses at 2,000 µm²/s. Only uptake over that matters, since the profile is steady.
    const scaled = { cells, margin, diffusion: (2000 * 3600) / DIAMETER ** 2, spacing: 1, period: 2, maxCells: 2000 };
    tumour.setup(sim, { ...DEFAULTS, ...scaled, ...fitted });
    sim.observe('spheroidRadius', () => radii(sim).spheroid, { unit: 'µm' });
    sim.observe('coreRadius', () => radii(sim).core, { unit: 'µm' });
  },
});
