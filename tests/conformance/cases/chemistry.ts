import {
  addLiquid,
  advection,
  booleanNetwork,
  Cell,
  cellOde,
  component,
  concentrationAt,
  confinement,
  fields,
  honeycomb,
  liquid,
  massBalance,
  reactions,
  regions,
  shapes,
  stochasticReactions,
  substance,
} from 'cytoforge';
import { valuesOf } from '../../support/simulation.ts';

const Genes = component('Genes', {
  count: { type: 'int' },
  fast: 0,
  slow: 0,
  on: { type: 'int' },
  echo: { type: 'int' },
});
const clump = (_, u) => honeycomb(1, 0.8).map(({ x, y }, k) => u.give(3.4 + x + 0.03 * k, 2.9 + y));
const probes = (sim, u, of) => [1.3, 3.1, 4.4].map((x) => concentrationAt(sim, of, u.at(x, 2.2)));

export default {
  'chemistry in cells': {
    covers: ['stochasticReactions', 'booleanNetwork', 'cellOde'],
    ...{ box: [7.3, 6.1], dt: 0.05, duration: 0.5, rounding: 1e-6 },
    subject: { base: [Cell], make: () => ({ part: Genes, values: { count: 3, slow: 0.7 } }) },
    use: ({ T, cells }) => [
      cells(),
      stochasticReactions(
        {
          name: 'gene',
          over: [Genes],
          reactions: { make: { count: 2 }, lose: { count: -1 } },
          params: { T },
          every: 0.1 * T,
        },
        (cell, p) => ({ make: (7 + 9 * cell.on) / p.T, lose: (1.3 * cell.count) / p.T }),
      ),
      booleanNetwork({ name: 'switch', over: [Genes], variables: ['on'], rate: 5 / T }, (cell) => ({
        on: cell.count > 4,
      })),
      booleanNetwork({ name: 'clock', over: [Genes], variables: ['echo'], period: 0.15 * T }, (cell) => ({
        echo: cell.on && !cell.echo,
      })),
      cellOde(
        { name: 'relay', over: [Genes], variables: ['fast', 'slow'], params: { T }, tolerance: 1e-7 },
        (cell, p) => ({
          fast: (1e5 * (cell.count * cell.slow - cell.fast)) / p.T,
          slow: (-0.3 * cell.fast) / p.T,
        }),
      ),
    ],
    populate: clump,
    measure: (sim) => ['count', 'fast', 'on', 'echo'].flatMap((field) => valuesOf(sim, Genes, field)),
  },
  'reactions in a well': {
    covers: ['confinement', 'reactions'],
    ...{ dt: 0.02, duration: 0.2, motion: 'overdamped', rounding: 1e-6 },
    use(u) {
      const { L, T } = u;
      const region = regions
        .ball({ centre: [3.45, 2.93], radius: 1.27 })
        .union(regions.capsule({ from: [3.4, 2.2], to: [1.1, 2.1], radius: 0.43 }))
        .place({ scale: L });
      const [a, b] = [
        substance('a', {
          diffusion: ({ x }) => (x * L) / T,
          wall: { value: 2, permeability: (1.7 * L) / T },
          tolerance: 1e-9,
        }),
        substance('b', { diffusion: (0.3 * L * L) / T, initial: 0.4, tolerance: 1e-9 }),
      ];
      u.substances = [a, b];
      return [
        u.cells(),
        confinement({ inside: region }),
        fields({ substances: [a, b], spacing: 0.31 * L, region }),
        reactions({ substances: [a, b], params: { T }, tolerance: 1e-7 }, ({ a, b }, p) => ({
          a: (-a * b) / p.T,
          b: (a * b) / p.T,
        })),
      ];
    },
    populate(sim, u) {
      for (const { x, y } of honeycomb(1, 0.8))
        sim.spawn([Cell, u.substances[0].Exchange], { ...u.at(3.4 + x, 2.9 + y), aUptake: u.L ** 2 / u.T });
    },
    measure: (sim, u) => u.substances.flatMap((one) => probes(sim, u, one)),
  },
  'a drug in a stream': {
    covers: ['advection'],
    ...{ box: [6, 5], shift: [3, 2], dt: 0.02, duration: 0.16, rounding: 1e-5 },
    use(u) {
      const { L, T } = u;
      u.drug = substance('drug', { diffusion: (0.2 * L * L) / T, tolerance: 1e-9 });
      return [
        liquid({ spacing: L, density: 3 / L ** 2, viscosity: 2 / T }),
        fields({ substances: [u.drug], spacing: L }),
        advection({ substances: [u.drug] }),
      ];
    },
    populate(sim, u) {
      const { L, T, shift, drug } = u;
      const block = shapes.block({ min: [0, 0], max: [6 * L, 5 * L], spacing: L });
      const velocity = ([, y]) => [((2 + Math.sin((2 * Math.PI * (y / L - shift[1])) / 5)) * L) / T, (0.7 * L) / T];
      addLiquid(sim, shapes.place(block, { shift: shift.map((part) => part * L) }), { velocity });
      sim.spawn([drug.Exchange], { ...u.at(2.6, 2.1), drugSecretion: (9 * L * L) / T });
      sim.spawn([drug.Exchange], { ...u.at(3.7, 2.3), drugUptake: (5 * L * L) / T });
    },
    measure: (sim, u) => [massBalance(sim, u.drug).takenUp / u.L ** 2, ...probes(sim, u, u.drug)],
  },
};
