import {
  addElastic,
  addLiquid,
  bonds,
  liquid,
  liquidStatistics,
  nearestImage,
  param,
  portableMath,
  type ShapePoint,
  scenario,
  shapes,
} from 'cytoforge';
import { MATTERS } from 'cytoforge/engine';

/** In particles: the body's length, and half the length and half the width of the periodic pool. */
const [BODY, POOL_X, POOL_Y] = [30, 25, 12.5];

export default scenario({
  name: 'swimmer',
  title: 'A worm-like swimmer',
  about: 'A strip of tissue swims by a wave of contraction along its two sides, against the direction of the wave.',
  description:
    'Muscles along the two sides of an elastic strip contract in a travelling wave. The strip pushes on the ' +
    'liquid, whose flow the arrows show, and moves against the direction of the wave.',
  source: 'Palyanov, Khayrulin and Larson 2016, doi:10.1016/j.advengsoft.2016.03.002',
  presets: {
    'Wave reversed': { frequency: -4 },
    'Paralysed (control)': { activation: 0 },
    'Thick liquid': { viscosity: 5e-3 },
  },
  params: {
    length: param.number({ default: 1.2e-3, above: 0, unit: 'm', about: 'Of the body' }),
    frequency: param.number({
      default: 4,
      unit: 'Hz',
      about: 'Of the wave, which runs towards -x; negative reverses it',
    }),
    waves: param.number({ default: 1, above: 0, max: 5, about: 'Wavelengths along the body' }),
    activation: param.number({ default: 1, min: 0, max: 1, about: 'At the crest of the wave' }),
    stiffness: param.number({ default: 4, above: 0, unit: 'N/m per m', about: 'Of each spring' }),
    maxForce: param.number({ default: 1.3e-4, min: 0, unit: 'N per m', about: 'Of each fibre' }),
    viscosity: param.number({ default: 1e-3, above: 0, unit: 'Pa s', about: 'Of the liquid' }),
    duration: param.number({ default: 1.5, min: 0, unit: 's', about: 'How long to run' }),
  },
  units: { length: 'm', time: 's', mass: 'kg', force: 'N' },
  space: ({ length }) => ({
    dimensions: 2,
    x: { periodic: [(-POOL_X * length) / BODY, (POOL_X * length) / BODY] },
    y: { periodic: [(-POOL_Y * length) / BODY, (POOL_Y * length) / BODY] },
  }),
  view: {
    linkColour: 'activation',
    arrows: 'v',
    labels: { matter: MATTERS },
    ranges: { activation: [0, 1] },
    maps: { activation: 'reds' },
  },

  setup(sim, { length, frequency, waves, activation, stiffness, maxForce, viscosity }) {
    const spacing = length / BODY;
    // Muscle 2k is the k-th fibre of the lower side, and 2k + 1 the one opposite.
    const wave = (muscle: number, time: number): number => {
      const phase = 2 * Math.PI * ((waves * ((muscle >> 1) + 1)) / BODY + frequency * time);
      const ramp = Math.min(2 * Math.abs(frequency) * time, 1);
      return activation * ramp * Math.max(0, (muscle % 2 ? 1 : -1) * portableMath.sin(phase));
    };
    sim.use(liquid({ spacing, viscosity }));
    sim.use(bonds({ activation: wave }));
    const { x, y } = sim.space;
    const pool = shapes.block({ min: [x.min, y.min], max: [x.max, y.max], spacing });
    const isBody = (point: ShapePoint): boolean =>
      Math.abs(point[0]) < length / 2 && Math.abs(point[1]) < 1.5 * spacing;
    addLiquid(
      sim,
      shapes.where(pool, (point) => !isBody(point)),
    );
    const body = addElastic(sim, shapes.where(pool, isBody), {
      stiffness,
      bond(a, b) {
        const along = Math.floor((Math.min(a[0], b[0]) + length / 2) / spacing);
        const isOnSide = a[1] === b[1] && Math.abs(a[1]) > spacing / 2;
        return isOnSide ? { maxForce, muscle: 2 * along + Number(a[1] > 0) } : undefined;
      },
    });

    const track = sim.state('swimmer', { last: sim.get(body[0], 'x'), travelled: 0 });
    const centreFromTail = (): number =>
      body.reduce((sum, k) => sum + nearestImage(sim.get(k, 'x') - track.last - length / 2, x.period), 0) / body.length;
    const start = centreFromTail();
    sim.addSystem({
      name: 'follow-swimmer',
      phase: 'observation',
      every: 0.1 / Math.max(Math.abs(frequency), 1),
      uses: ['x'],
      run() {
        track.travelled += nearestImage(sim.get(body[0], 'x') - track.last, x.period);
        track.last = sim.get(body[0], 'x');
      },
    });
    sim.observe('distance', () => (track.travelled + centreFromTail() - start) / length, { unit: 'body lengths' });
  },

  results: async (sim) => ({ ...(await sim.measure()), ...liquidStatistics(sim) }),
});
