import {
  addElastic,
  bonds,
  liquid,
  liquidStatistics,
  param,
  portableMath,
  type ShapePoint,
  scenario,
  shapes,
} from 'cytoforge';

const SEGMENTS = 5;
/** A segment's length and width, in particles. */
const [LONG, WIDE] = [6, 4];

export default scenario({
  name: 'muscle',
  title: 'A muscle contracts in segments',
  about: 'A bar of incompressible tissue, held at one end. Its five segments contract one after another.',
  description:
    'Fibres run along a bar of incompressible tissue. Each of five segments is activated in turn: it shortens and ' +
    'thickens, and then springs back.',
  source: 'Palyanov, Khayrulin and Larson 2016, doi:10.1016/j.advengsoft.2016.03.002',
  presets: {
    'Weak fibres': { maxForce: 2e-10 },
    'Length-tension curve': {
      lengthTension: [
        [0.6, 0],
        [1, 1],
        [1.6, 0],
      ],
    },
  },
  params: {
    spacing: param.number({ default: 4e-6, above: 0, unit: 'm', about: 'Between particles' }),
    stiffness: param.number({ default: 3e-4, above: 0, unit: 'N/m', about: 'Of each spring' }),
    maxForce: param.number({ default: 6e-10, min: 0, unit: 'N', about: 'Of each fibre' }),
    viscosity: param.number({ default: 2e-4, min: 0, unit: 'Pa s', about: 'Of the tissue' }),
    twitch: param.number({ default: 0.004, above: 0, unit: 's', about: 'How long each segment is active' }),
    lengthTension: param.data({
      default: [[1, 1]],
      about: 'Points [length / rest length, share of maxForce], such as [[0.6, 0], [1, 1], [1.6, 0]]',
    }),
    duration: param.number({ default: 0.02, min: 0, unit: 's', about: 'How long to run' }),
  },
  units: { length: 'm', time: 's', mass: 'kg', force: 'N' },
  view: { linkColour: 'activation', hide: ['Position'], ranges: { activation: [0, 1] }, maps: { activation: 'reds' } },

  setup(sim, { spacing, stiffness, maxForce, viscosity, twitch, lengthTension }) {
    const activation = (segment: number, time: number): number =>
      Math.floor(time / twitch) % SEGMENTS === segment ? portableMath.sin((Math.PI * time) / twitch) ** 2 : 0;
    sim.use(liquid({ spacing, viscosity }));
    sim.use(bonds({ activation, lengthTension: lengthTension as [number, number][] }));
    const layer = ([x]: ShapePoint): number => Math.floor(x / spacing);
    const bar = shapes.block({
      min: [0, 0, 0],
      max: [SEGMENTS * LONG + 1, WIDE, WIDE].map((n) => n * spacing),
      spacing,
    });
    const particles = addElastic(sim, bar, {
      stiffness,
      pinned: (point) => layer(point) === 0,
      bond: (a, b) =>
        a[1] === b[1] && a[2] === b[2]
          ? { maxForce, muscle: Math.floor(Math.min(layer(a), layer(b)) / LONG) }
          : undefined,
    });

    const joint = (index: number): number =>
      particles.reduce(
        (sum, particle, k) => sum + (layer(bar.points[k]) === index * LONG ? sim.get(particle, 'x') : 0),
        0,
      ) /
      WIDE ** 2;
    for (let segment = 0; segment < SEGMENTS; segment++) {
      sim.observe(`segment${segment + 1}`, () => (joint(segment + 1) - joint(segment)) / (LONG * spacing), {
        unit: 'rest lengths',
      });
    }
  },

  results: async (sim) => ({ ...(await sim.measure()), ...liquidStatistics(sim) }),
});
