import {
  Cell,
  Cycle,
  component,
  conditionEvent,
  neighbourSum,
  param,
  phasedCycle,
  rule,
  type Simulation,
  scenario,
  VertexCell,
  waiting,
} from 'cytoforge';
import { COMMON, PERIOD, profilePlot, rows, SHAPE, useCells } from './osborne.ts';

const [WIDTH, HEIGHT, CYCLING_BELOW] = [16, 12, 6];

const Crowding = component('Crowding', {
  areaShare: { default: 1, about: 'Its area over that of a free cell' },
  overlaps: 0,
  spacings: { unit: 'length' },
  lastHeight: { unit: 'length' },
});

const fromArea = rule({ name: 'area-share', over: [Crowding, VertexCell] }, (cell) => {
  cell.areaShare = cell.cellArea;
});
const spacings = neighbourSum({ name: 'spacings', over: [Cell, Crowding], range: 1 }, ({ r }) => ({
  overlaps: 1,
  spacings: r,
}));
const fromSpacing = rule({ name: 'area-share', over: [Crowding] }, (cell) => {
  cell.areaShare = cell.overlaps > 0 ? (cell.spacings / cell.overlaps) ** 2 : 1;
});

/** By unit of height since the marking: divisions, the time that cells have spent there, and how far they have risen. */
function tallyOf(sim: Simulation): Record<'divisions' | 'stays' | 'rises', number[]> & { shed: number } {
  const bins = (): number[] => Array(HEIGHT).fill(0);
  return sim.state('crypt', { divisions: bins(), stays: bins(), rises: bins(), shed: 0 });
}

const binOf = (height: number): number => Math.min(Math.floor(height), HEIGHT - 1);

export default scenario({
  ...COMMON,
  name: 'osborne-crypt',
  title: 'A crypt, in two shapes of cell',
  about: 'Cells divide in the lower half of an unrolled crypt, flow up and are shed, so that its clones dwindle.',
  description:
    'Cells below a height of 6 cycle, but pause in G1 while they are compressed. Each is marked as a clone of its own ' +
    'once the flow is steady. The results give the divisions and the speed at each height.',
  presets: { Spheres: { shape: 'spheres' }, "The paper's length": { duration: 1100 } },
  params: {
    duration: param.number({ default: 200, min: 0, unit: 'h', about: 'How long to run' }),
    shape: SHAPE,
    markAt: param.number({ default: 100, min: 0, unit: 'h', about: 'When clones are marked, and the counts begin' }),
    threshold: param.number({ default: 0.8, min: 0, about: 'G1 pauses below this share of the free area' }),
    cycleScale: param.number({ default: 1, above: 0, about: 'A factor on the cycle, of 2 h in G1 and 10 h after it' }),
  },
  space: { dimensions: 2, x: { periodic: [0, WIDTH] }, y: { walls: [0, Infinity] } },
  view: { colour: 'lineage' },

  setup(sim, { shape, markAt, threshold, cycleScale }) {
    const [every, tally] = [PERIOD, tallyOf(sim)];
    useCells(sim, shape);
    sim.use(
      phasedCycle(
        { G1: waiting.normal(2 * cycleScale, cycleScale), 'S-G2-M': waiting.fixed(10 * cycleScale) },
        { every },
      ),
    );
    const params = { threshold, CYCLING_BELOW, top: shape === 'spheres' ? HEIGHT - 0.5 : HEIGHT };
    const checkpoint = rule({ name: 'checkpoint', over: [Cell, Crowding, Cycle], params }, (cell, p) => {
      cell.arrested = cell.phase === 0 && (cell.y > p.CYCLING_BELOW || cell.areaShare < p.threshold) ? 1 : 0;
    });
    for (const system of [...(shape === 'spheres' ? [spacings, fromSpacing] : [fromArea]), checkpoint])
      sim.addSystem(system);
    sim.use(conditionEvent({ kind: 'shedding', over: [Cell], params, every }, (cell, { top }) => cell.y > top));
    sim.on('shedding', ({ entity }) => {
      sim.destroy(entity, 'shed');
      if (sim.time > markAt) tally.shed++;
    });
    sim.onDivision(Cell, ({ mother }) => sim.time > markAt && tally.divisions[binOf(sim.get(mother, 'y'))]++);
    sim.onAdd(Crowding, ({ entity }) => sim.set(entity, { lastHeight: sim.get(entity, 'y') }));
    const follow = (_: Simulation, { dt }: { dt: number }): void => {
      const { y, lastHeight } = sim.columns(Cell, Crowding);
      for (const cell of sim.query(Cell)) {
        const bin = binOf((y[cell] + lastHeight[cell]) / 2);
        if (sim.time > markAt)
          [tally.stays[bin], tally.rises[bin]] = [tally.stays[bin] + dt, tally.rises[bin] + y[cell] - lastHeight[cell]];
        lastHeight[cell] = y[cell];
      }
    };
    sim.addSystem({ name: 'speeds', every, catchUp: true, uses: ['y', 'lastHeight'], run: follow });
    sim.on('marking', () => sim.query(Cell).forEach((cell) => void sim.set(cell, { founder: sim.get(cell, 'id') })));
    sim.schedule('marking', markAt);
    for (const point of rows(WIDTH, 13)) sim.spawn([Cell, Cycle, Crowding], point);
    sim.observe('cells', () => sim.count(Cell));
    sim.observe('clones', () => new Set(Array.from(sim.query(Cell), (cell) => sim.get(cell, 'founder'))).size);
  },

  async results(sim, { markAt }) {
    const [{ divisions, stays, rises, shed }, hours] = [tallyOf(sim), sim.time - markAt];
    const perHour = (count: number): number | null => (hours > 0 ? count / hours : null);
    return {
      ...(await sim.measure()),
      shedPerHour: perHour(shed),
      cellsByHeight: stays.map(perHour),
      divisionsByHeight: divisions.map(perHour),
      speedByHeight: rises.map((rise, bin) => (stays[bin] > 0 ? rise / stays[bin] : null)),
    };
  },
  plots: ({ divisionsByHeight, speedByHeight }) => [
    profilePlot('Divisions per hour', 'height', divisionsByHeight),
    profilePlot('Upward speed', 'height', speedByHeight),
  ],
});
