import {
  Cell,
  Cycle,
  cells,
  contactInhibition,
  Growth,
  growth,
  Motility,
  motility,
  param,
  phasedCycle,
  reduction,
  scenario,
  trigger,
  type WaitingTime,
  waiting,
} from 'cytoforge';

const areaWithin = reduction(
  { name: 'cover', over: [Cell], inputs: ['width'], combine: { area: 'sum' } },
  (cell, _, { width }) => ({
    area: Math.abs(cell.x) <= width / 2 ? Math.PI * cell.radius ** 2 : 0,
  }),
);

export default scenario({
  name: 'scratch',
  title: 'A scratch wound closes',
  about: 'A sheet of cells grows to confluence, a strip is scraped from it, and the wound closes.',
  description:
    'Cells divide until crowding holds them in G1. At confluence a strip is scraped away. The cells at its edges ' +
    'are freed from the pressure, and fill it by moving and dividing.',
  source: 'The scratch assay, as described by Liang, Park and Guan 2007, Nature Protocols; the values are illustrative',
  presets: {
    'Mitomycin (no division)': { mitomycin: true },
    'No movement': { speed: 0 },
    'Wide wound': { wound: 0.6 },
  },
  resultUnits: { cutTime: 'time', halfClosure: 'time', closure: 'time' },
  params: {
    duration: param.number({ default: 180, min: 0, unit: 'h', about: 'How long to run' }),
    side: param.number({ default: 50, min: 4, max: 1500, unit: 'diameters', about: 'Of the periodic dish' }),
    seeding: param.number({ default: 0.2, above: 0, max: 1, about: 'The share of the dish covered at the start' }),
    confluence: param.number({ default: 0.95, above: 0, about: 'Cell area over dish area at which the cut is made' }),
    wound: param.number({ default: 0.35, above: 0, max: 1, about: 'The width of the cut, as a share of the dish' }),
    cycleTime: param.number({ default: 20, above: 0, unit: 'h', about: 'The mean, for a cell with room' }),
    inhibition: param.number({ default: 0.1, min: 0, about: 'The pressure that holds a cell in G1' }),
    speed: param.number({ default: 0.5, min: 0, unit: 'diameters/h', about: 'Of a free cell' }),
    persistence: param.number({ default: 1, above: 0, unit: 'h', about: 'The mean time between turns' }),
    mitomycin: param.flag({ default: false, about: 'Stops the cycle at the cut, so that movement alone closes it' }),
  },
  units: { length: 'cell diameters', time: 'h' },
  space: ({ side }) => ({
    dimensions: 2,
    x: { periodic: [-side / 2, side / 2] },
    y: { periodic: [-side / 2, side / 2] },
  }),
  view: ({ side, wound }) => ({
    colour: 'state',
    // The edges of the cut.
    walls: [-1, 1].map((sign) => ({ point: [(sign * wound * side) / 2, 0], normal: [1, 0], isMark: true })),
  }),
  live: {
    cycleTime() {},
    speed(sim, motileSpeed) {
      for (const cell of sim.query(Motility)) sim.set(cell, { motileSpeed });
    },
    persistence(sim, persistence) {
      for (const cell of sim.query(Motility)) sim.set(cell, { persistence });
    },
  },

  setup(sim, p) {
    sim.eventResolution = 0.1;
    sim.use(cells({ integrator: 'euler', pressure: true }));
    sim.use(growth());
    // The cycle time is read at each draw, so that it can change during the run.
    const half =
      (stages: number): WaitingTime =>
      (random, cell) =>
        waiting.erlang(p.cycleTime / 2, stages)(random, cell);
    sim.use(phasedCycle({ G1: half(2), 'S-G2-M': half(8) }));
    sim.use(contactInhibition({ threshold: p.inhibition }));
    sim.use(motility());
    const random = sim.random('seeding');
    for (let k = 0; k < (p.seeding * p.side ** 2) / (Math.PI / 4); k++) {
      const [x, y] = [random.uniform(-0.5, 0.5) * p.side, random.uniform(-0.5, 0.5) * p.side];
      sim.spawn([Cell, Growth, Cycle, Motility], { x, y, motileSpeed: p.speed, persistence: p.persistence });
    }

    const width = p.wound * p.side;
    const cover = async (strip: number): Promise<number> =>
      (await sim.reduce(areaWithin, { width: strip })).area / (strip * p.side);
    const times = sim.state<Record<string, number | null>>('times', {
      cutTime: null,
      halfClosure: null,
      closure: null,
    });
    sim.use(trigger({ kind: 'cut', every: 0.1, uses: [] }, async () => (await cover(p.side)) >= p.confluence));
    sim.on('cut', ({ time }) => {
      times.cutTime = time;
      for (const cell of sim.query(Cell)) {
        if (Math.abs(sim.get(cell, 'x')) <= width / 2) sim.destroy(cell, 'scraped');
        else if (p.mitomycin) sim.remove(cell, Cycle);
      }
    });
    for (const [kind, share] of [
      ['halfClosure', 0.5],
      ['closure', 0.9],
    ] as const) {
      const hasRefilled = async (): Promise<boolean> =>
        times.cutTime !== null && (await cover(width)) >= share * p.confluence;
      sim.use(trigger({ kind, every: 0.1, uses: [] }, hasRefilled));
      sim.on(kind, ({ time }) => Object.assign(times, { [kind]: time - (times.cutTime ?? 0) }), { uses: [] });
    }
    sim.observe('cells', () => sim.count(Cell));
    sim.observe('cover', () => cover(p.side));
    sim.observe('woundCover', () => cover(width));
  },

  // The times of closure count from the cut. One that was not reached is null.
  results: async (sim) => ({ ...(await sim.measure()), ...sim.state('times', {}) }),
});
