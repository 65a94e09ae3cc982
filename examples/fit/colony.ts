// A flat colony in which pressure stops the cycle, so that only its rim grows. Each cell stands for a patch 80 µm wide.

import {
  ball,
  Cell,
  Cycle,
  cells,
  contactInhibition,
  Growth,
  growth,
  param,
  phasedCycle,
  scenario,
  waiting,
} from 'cytoforge';

/** In µm. */
const DIAMETER = 80;
/** In hours: the period of growth, of the cycle and of divisions. */
const every = 0.5;

export default scenario({
  name: 'colony',
  about: 'A contact-inhibited monolayer in micrometres, for a fit to the diameters of Bru et al. 1998.',
  params: {
    duration: param.number({ default: 310, min: 0, unit: 'h', about: 'From the first measurement' }),
    startDiameter: param.number({ default: 1140, min: DIAMETER, unit: 'µm', about: 'At the first measurement' }),
    cycleTime: param.number({ default: 22, above: 0, unit: 'h', about: 'The mean, with room to grow' }),
    inhibition: param.number({ default: 0.1, min: 0, about: 'The pressure that holds a cell in G1' }),
  },
  space: { dimensions: 2 },
  units: { length: 'cell diameters', time: 'h' },
  view: { colour: 'arrested' },

  setup(sim, { startDiameter, cycleTime, inhibition }) {
    sim.eventResolution = every;
    sim.use(cells({ integrator: 'euler', pressure: true }));
    sim.use(growth({ every }));
    sim.use(
      phasedCycle({ G1: waiting.erlang(cycleTime / 2, 2), 'S-G2-M': waiting.erlang(cycleTime / 2, 16) }, { every }),
    );
    sim.use(contactInhibition({ threshold: inhibition, every }));
    const count = Math.round(((Math.PI / 4) * (startDiameter / DIAMETER) ** 2) / (Math.sqrt(3) / 2));
    for (const point of ball(count, 2)) sim.spawn([Cell, Growth, Cycle], point);

    // The diameter of the uniform disc with the same second moment.
    const diameter = (): number => {
      const [{ x, y }, members] = [sim.columns(Cell), sim.query(Cell)];
      const mean = (value: (cell: number) => number): number =>
        members.reduce((sum, cell) => sum + value(cell), 0) / members.length;
      const spread = [x, y].reduce(
        (sum, axis) => sum + mean((cell) => axis[cell] ** 2) - mean((cell) => axis[cell]) ** 2,
        0,
      );
      return 2 * DIAMETER * Math.sqrt(2 * spread);
    };
    sim.observe('diameter', diameter, { unit: 'µm' });
  },
});
