import { Cell, cellOde, cells, component, honeycomb, param, scenario, stochasticReactions, waiting } from 'cytoforge';

const Circuit = component('Circuit', {
  protein: { type: 'int', division: 'binomial', about: 'Molecules of a protein that activates its own gene' },
  drug: { about: 'In the cell, over the level that half induces the gene' },
  medium: { about: 'The drug around the cell' },
});

export default scenario({
  name: 'gene-circuit',
  title: 'Repeated doses flip a noisy switch',
  about: 'Each dose of a drug induces a gene that activates itself. Some cells lock on, and their daughters stay on.',
  description:
    'The drug is cleared from the medium and enters cells within seconds, which makes its equations stiff. Molecules are ' +
    'counted, so equal cells part ways: each dose takes a share of them past the threshold of the feedback.',
  source: 'An illustration, with parameters that were fitted to no experiment.',
  presets: { 'Control: no drug': { dose: 0 }, 'No feedback': { feedback: 0 } },
  params: {
    duration: param.number({ default: 96, min: 0, unit: 'h', about: 'How long to run' }),
    dose: param.number({ default: 2, min: 0, about: 'Added to the medium each time' }),
    interval: param.number({ default: 18, above: 0, unit: 'h', about: 'Between doses' }),
    feedback: param.number({ default: 60, min: 0, unit: '1/h', about: 'Molecules made by the activated gene' }),
  },
  units: { length: 'cell diameters', time: 'h' },
  space: { dimensions: 2 },
  view: { colour: 'protein' },

  setup(sim, { dose, interval, feedback }) {
    sim.use(cells({ cycle: waiting.erlang(48, 4) }));
    sim.use(
      cellOde(
        { name: 'kinetics', over: [Circuit], variables: ['medium', 'drug'], tolerance: 1e-5, every: 0.25 },
        (cell) => ({
          medium: -0.5 * cell.medium,
          drug: 3000 * (cell.medium - cell.drug),
        }),
      ),
    );
    const reactions = { make: { protein: 1 }, degrade: { protein: -1 } };
    sim.use(
      stochasticReactions(
        { name: 'gene', over: [Circuit], reactions, params: { feedback }, every: 0.25 },
        ({ protein, drug }, p) => ({
          make: 1 + (14 * drug) / (1 + drug) + p.feedback / (1 + (32 / protein) ** 4),
          degrade: 0.6 * protein,
        }),
      ),
    );
    sim.on('dose', ({ time }) => {
      for (const cell of sim.query(Circuit)) sim.set(cell, { medium: sim.get(cell, 'medium') + dose });
      sim.schedule('dose', time + interval);
    });
    sim.schedule('dose', interval / 3);
    for (const point of honeycomb(7)) sim.spawn([Cell, Circuit], point);
    sim.observe(
      'switchedOn',
      () => sim.query(Circuit).filter((cell) => sim.get(cell, 'protein') > 32).length / sim.count(Cell),
    );
  },
});
