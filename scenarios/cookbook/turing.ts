import { fields, param, reactions, type Simulation, type Substance, scenario, substance } from 'cytoforge';

/** The standard deviation of a substance over the grid, as a share of its mean. */
function contrastOf(sim: Simulation, { name, Node }: Substance): number {
  const levels = Array.from(sim.query(Node), (node) => sim.get(node, `${name}Level`));
  const mean = levels.reduce((sum, level) => sum + level) / levels.length;
  return Math.sqrt(levels.reduce((sum, level) => sum + (level / mean - 1) ** 2, 0) / levels.length);
}

export default scenario({
  name: 'turing',
  title: 'Spots arise from a uniform mixture',
  about: 'An activator feeds on a substrate that diffuses faster, so small noise grows into evenly spaced spots.',
  description:
    "The kinetics are u' = a - u + u²v and v' = b - u²v. Their steady state is stable in a stirred vessel, and " +
    'diffusion makes it unstable at one band of wavelengths. Length and time are scaled by the activator.',
  source: 'Schnakenberg 1979, https://doi.org/10.1016/0022-5193(79)90042-0',
  presets: { 'Control: equal diffusion': { ratio: 1 }, 'A faster substrate': { ratio: 80 } },
  advanced: ['spacing'],
  params: {
    duration: param.number({ default: 50, min: 0, unit: 'time', about: 'How long to run' }),
    ratio: param.number({ default: 20, above: 0, about: "The substrate's diffusion over the activator's" }),
    a: param.number({ default: 0.1, min: 0, about: 'The supply of activator' }),
    b: param.number({ default: 0.9, above: 0, about: 'The supply of substrate' }),
    side: param.number({ default: 64, min: 4, unit: 'length', about: 'Of the periodic square' }),
    spacing: param.number({ default: 0.667, above: 0, unit: 'length', about: 'Of the grid' }),
  },
  space: ({ side }) => ({ dimensions: 2, x: { periodic: [0, side] }, y: { periodic: [0, side] } }),
  view: { raster: 'activator' },

  setup(sim, { ratio, a, b, spacing }) {
    const random = sim.random('noise');
    const activator = substance('activator', { diffusion: 1, initial: () => (a + b) * random.uniform(0.99, 1.01) });
    const substrate = substance('substrate', { diffusion: ratio, initial: b / (a + b) ** 2 });
    const substances = [activator, substrate];
    sim.dt = 0.05;
    sim.use(fields({ substances, spacing }));
    sim.use(
      reactions({ substances, params: { a, b } }, ({ activator: u, substrate: v }, { a, b }) => ({
        activator: a - u + u * u * v,
        substrate: b - u * u * v,
      })),
    );
    sim.observe('contrast', () => contrastOf(sim, activator));
  },
});
