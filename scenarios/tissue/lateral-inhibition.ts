import { Cell, cellOde, cells, component, contactSignal, honeycomb, param, reduction, scenario } from 'cytoforge';

const DeltaNotch = component('DeltaNotch', {
  delta: { about: 'The ligand that it shows' },
  notch: { about: 'The activity of its receptor' },
  deltaAround: { about: 'The mean ligand of the cells that it touches' },
});

const census = reduction(
  { name: 'census', over: [DeltaNotch], combine: { senders: 'sum', highest: 'max', lowest: 'min' } },
  ({ delta }) => ({ senders: delta > 0.5 ? 1 : 0, highest: delta, lowest: delta }),
);

export default scenario({
  name: 'lateral-inhibition',
  title: 'Delta-Notch makes a fine pattern',
  about: 'Delta-Notch signalling between touching cells turns an even sheet into a pattern of lone senders.',
  description:
    'Delta on a cell activates Notch in those that it touches, and Notch represses their Delta. Small differences ' +
    'grow, until each sender is ringed by receivers.',
  source: 'Collier, Monk, Maini and Lewis 1996, Journal of Theoretical Biology',
  presets: { 'Shallow response (no pattern)': { hill: 1 }, 'Fast Delta': { deltaRate: 10 } },
  params: {
    duration: param.number({ default: 120, min: 0, unit: 'Notch lifetimes', about: 'How long to run' }),
    rings: param.number({ default: 20, min: 1, max: 800, integer: true, about: 'Of cells around the central one' }),
    activation: param.number({
      default: 0.1,
      above: 0,
      about: 'The Delta around a cell that half activates its Notch',
    }),
    repression: param.number({ default: 0.1, above: 0, about: 'The Notch that halves the making of Delta' }),
    hill: param.number({ default: 2, min: 1, max: 8, about: 'The steepness of both responses' }),
    deltaRate: param.number({ default: 1, above: 0, max: 100, about: 'The turnover of Delta over that of Notch' }),
    noise: param.number({ default: 0.05, min: 0, max: 1, about: 'Both start at 1, less up to this much' }),
  },
  units: { length: 'cell diameters', time: 'Notch lifetimes' },
  space: { dimensions: 2 },
  view: { colour: 'delta' },

  setup(sim, params) {
    sim.use(cells({ integrator: 'euler' }));
    sim.use(contactSignal({ over: [Cell, DeltaNotch], from: 'delta', to: 'deltaAround' }));
    const maxStep = 0.5 / Math.max(params.deltaRate, 1);
    sim.use(
      cellOde(
        { name: 'delta-notch', over: [DeltaNotch], variables: ['delta', 'notch'], params, maxStep },
        (cell, p) => {
          const unbound = (level: number, half: number): number => 1 / (1 + (Math.max(level, 0) / half) ** p.hill);
          return {
            notch: 1 - unbound(cell.deltaAround, p.activation) - cell.notch,
            delta: p.deltaRate * (unbound(cell.notch, p.repression) - cell.delta),
          };
        },
      ),
    );

    const random = sim.random('levels');
    const level = (): number => 1 - random.uniform(0, params.noise);
    for (const point of honeycomb(params.rings))
      sim.spawn([Cell, DeltaNotch], { ...point, delta: level(), notch: level() });
    sim.observe('senderShare', async () => (await sim.reduce(census)).senders / sim.count(Cell));
    sim.observe('contrast', () => sim.reduce(census).then(({ highest, lowest }) => highest - lowest));
  },
});
