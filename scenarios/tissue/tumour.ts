import {
  ball,
  Cell,
  Cycle,
  cellDeath,
  cells,
  colonyRadius,
  concentrationAt,
  contactInhibition,
  fields,
  Growth,
  growth,
  param,
  phasedCycle,
  rateEvent,
  rule,
  type Simulation,
  scenario,
  substance,
  VITALITIES,
  Vitality,
  type WaitingTime,
  waiting,
} from 'cytoforge';
import { behaviourRules } from 'cytoforge/kits/physicell';

function countOf(sim: Simulation, state: string): number {
  const { vitality } = sim.columns(Vitality);
  return sim.query(Vitality).filter((cell) => VITALITIES[vitality[cell]] === state).length;
}

export default scenario({
  name: 'tumour',
  title: 'A tumour outgrows its oxygen',
  about: 'A spheroid outgrows its oxygen: its rim goes on dividing, and its core dies.',
  description:
    'Oxygen diffuses in from the medium, and the cells consume it. Crowding and hypoxia hold cells in their ' +
    'cycle, and below the hypoxic level they die. Watch a cycling rim, a quiescent layer and a necrotic core ' +
    'form.',
  source: 'The layers are those of Greenspan 1972, Studies in Applied Mathematics; the values are illustrative',
  presets: {
    'Ample oxygen': { medium: 150 },
    'Hungry cells': { uptake: 5000 },
    'Flat disc': { dimensions: 2, uptake: 800 },
  },
  advanced: ['margin', 'spacing', 'period'],
  params: {
    duration: param.number({ default: 144, min: 0, unit: 'h', about: 'How long to grow' }),
    cells: param.number({ default: 500, min: 1, max: 2e6, integer: true, about: 'Cells at the start' }),
    maxCells: param.number({ default: 2e6, min: 1, max: 4e6, integer: true, about: 'The run stops at this many' }),
    dimensions: param.number({ default: 3, min: 2, max: 3, integer: true, about: '2 makes it a disc' }),
    medium: param.number({ default: 38, min: 0, unit: 'mmHg', about: 'Oxygen at the edge of the grid' }),
    diffusion: param.number({ default: 23_000, above: 0, unit: 'diameters²/h', about: 'Of oxygen' }),
    uptake: param.number({ default: 2500, min: 0, unit: 'diameters³/h', about: 'Volume that a cell clears of oxygen' }),
    hypoxia: param.number({ default: 5, above: 0, unit: 'mmHg', about: 'Below this, cells stop cycling and die' }),
    necrosisRate: param.number({ default: 0.5, min: 0, unit: '1/h', about: 'With no oxygen at all' }),
    apoptosisRate: param.number({ default: 0.001, min: 0, unit: '1/h', about: 'Of every living cell' }),
    cycleTime: param.number({ default: 18, above: 0, unit: 'h', about: 'The mean, with ample oxygen and room' }),
    inhibition: param.number({ default: 1, min: 0, about: 'The pressure that holds a cell in G1' }),
    margin: param.number({ default: 14, above: 0, unit: 'diameters', about: 'From the first cells to the grid edge' }),
    spacing: param.number({ default: 1.5, above: 0, unit: 'diameters', about: 'Of the oxygen grid' }),
    rules: param.file({
      about: 'A table of further rules, such as "all, oxygen, increases, cycle entry, 0.2, 12, 4, 0"',
      read: (file) => file,
    }),
    period: param.number({ default: 0.2, above: 0, unit: 'h', about: 'Of oxygen, growth and the handling of events' }),
  },
  units: { length: 'cell diameters', time: 'h' },
  space: ({ dimensions }) => ({ dimensions: dimensions as 2 | 3 }),
  view: ({ medium }) => ({
    colour: 'state',
    labels: { vitality: VITALITIES },
    raster: 'oxygen',
    ranges: { oxygen: [0, medium || 1] },
    mode: 'slice',
  }),
  live: {
    cycleTime() {},
    uptake(sim, oxygenUptake) {
      for (const cell of sim.query(Cycle)) if (sim.get(cell, 'vitality') === 0) sim.set(cell, { oxygenUptake });
    },
  },

  setup(sim, p) {
    const { dimensions } = sim.space;
    const every = p.period;
    const start = ball(p.cells, dimensions);
    const edge = Math.round(Math.hypot(...Object.values(start[p.cells - 1]))) + p.margin;
    const box = [-edge, edge] as const;
    const oxygen = substance('oxygen', {
      diffusion: p.diffusion,
      initial: p.medium,
      boundary: { value: p.medium },
      every,
      tolerance: 1e-3,
      unit: 'mmHg',
    });
    sim.eventResolution = every;
    sim.use(cells({ integrator: 'euler', pressure: true }));
    sim.use(
      fields({ substances: [oxygen], spacing: p.spacing, x: box, y: box, z: dimensions === 3 ? box : undefined }),
    );
    sim.use(growth({ every }));
    // The cycle time is read at each draw, so that it can change during the run.
    const half =
      (stages: number): WaitingTime =>
      (random, cell) =>
        waiting.erlang(p.cycleTime / 2, stages)(random, cell);
    sim.use(phasedCycle({ G1: half(2), 'S-G2-M': half(16) }, { every }));
    sim.use(contactInhibition({ threshold: p.inhibition, every }));
    sim.use(cellDeath());

    const breathe = rule({ name: 'oxygen-pace', over: [Cycle, oxygen.Sensor], params: p }, (cell, { hypoxia }) => {
      const spare = Math.max(cell.oxygen - hypoxia, 0);
      cell.cyclePace = spare / (spare + hypoxia);
    });
    sim.addSystem(breathe, { every });
    sim.use(rateEvent({ kind: 'apoptosis', over: [Cell], params: p, every }, (_, { apoptosisRate }) => apoptosisRate));
    sim.use(
      rateEvent(
        { kind: 'necrosis', over: [Cell, oxygen.Sensor], params: p, every },
        (cell, { necrosisRate, hypoxia }) => Math.max(necrosisRate * (1 - cell.oxygen / hypoxia), 0),
      ),
    );

    if (p.rules) sim.use(behaviourRules({ table: p.rules, every }));

    for (const point of start) sim.spawn([Cell, Growth, Cycle, oxygen.Exchange], { ...point, oxygenUptake: p.uptake });
    sim.stopWhen(() => sim.count(Cell) >= p.maxCells, `reached maxCells (${p.maxCells})`);
    sim.observe('cells', () => sim.count(Cell));
    for (const state of VITALITIES) sim.observe(state, () => countOf(sim, state));
    sim.observe('radius', colonyRadius, { unit: 'length' });
    sim.observe('centralOxygen', () => concentrationAt(sim, oxygen, {}), { unit: 'mmHg' });
  },
});
