import {
  Cell,
  cells,
  cellTypes,
  conditionEvent,
  fields,
  Growth,
  gel,
  gelAt,
  gelDigestion,
  gelSummary,
  growth,
  InputError,
  laws,
  Motility,
  motility,
  Pressure,
  param,
  portableMath,
  regions,
  rule,
  scenario,
  substance,
} from 'cytoforge';
import { gelOptionsFrom, gelParams } from 'cytoforge/kits/specimen';

/** In µm: the mean radius of a cell, and that at which it divides. Stress is in Pa, which is pN/µm^2. */
const [RADIUS, DIVIDING] = [8, 9];
/** In hours: the period of growth, of the protease and of divisions. */
const every = 0.5;

export default scenario({
  name: 'spheroid-in-gel',
  title: 'A spheroid grows against a gel',
  about: 'A spheroid stretches the gel around it until the stress stops its growth. With protease, it invades.',
  description:
    'Each cell grows more slowly as the pressure on it rises, and not at all at stopPressure, so a stiffer gel holds a ' +
    'smaller spheroid. A few leader cells at the surface crawl outwards. They get nowhere unless they secrete protease, ' +
    'which digests channels that the others then grow into. The parameters are fitted to no experiment.',
  source: 'After the experiment of Helmlinger et al. 1997, Nature Biotechnology 15, 778; the values are illustrative',
  params: {
    ...gelParams({ shearModulus: 1000, width: 288, spacing: 16 }),
    stopPressure: param.number({ default: 1000, above: 0, unit: 'Pa', about: 'At which a cell stops growing' }),
    protease: param.number({ default: 0, min: 0, about: "The leaders' secretion; 1 lets them invade" }),
    leaders: param.number({ default: 6, min: 0, max: 1000, integer: true, about: 'Cells that crawl and do not grow' }),
    speed: param.number({ default: 2.5, min: 0, unit: 'µm/h', about: 'Of a leader that nothing holds back' }),
    doublingTime: param.number({ default: 18, above: 0, unit: 'h', about: 'Of a cell that bears no pressure' }),
    startRadius: param.number({ default: 44, min: 2 * RADIUS, unit: 'µm', about: 'Of the cavity that the cells fill' }),
    maxGrowth: param.number({ default: 10, min: 1, about: 'The run stops at this many times the first cells' }),
    duration: param.number({ default: 168, min: 0, unit: 'h', about: 'How long to grow' }),
  },
  presets: {
    Invasion: { protease: 1 },
    'Stiff gel': { shearModulus: 4000 },
    'Soft gel': { shearModulus: 600 },
  },
  advanced: [
    'spacing',
    'width',
    'maxGrowth',
    'channel',
    'frame',
    'position',
    'voxelSize',
    'crop',
    'low',
    'high',
    'materials',
    'ratio',
  ],
  units: { length: 'µm', time: 'h', force: 'pN' },
  view: ({ protease }) => ({
    ...(protease > 0
      ? { colour: 'type', raster: 'intact', maps: { intact: 'sand' } }
      : { colour: 'pressure', raster: 'vonMises' }),
    deform: 'u',
    hide: ['GridNode'],
    mode: 'slice',
  }),

  setup(sim, p) {
    const { stopPressure, startRadius } = p;
    const block = gelOptionsFrom(sim, p);
    const corner = (block.origin as readonly number[] | undefined) ?? [-p.width / 2];
    if (startRadius + p.spacing > -Math.max(...corner))
      throw new InputError(`A startRadius of ${startRadius} µm does not fit in the gel. Lower it, or widen the gel.`);
    const protease = substance('protease', { diffusion: 50, decay: 2, every });
    const secretes =
      p.protease > 0
        ? { components: [Motility, protease.Exchange], proteaseSecretion: 10_000 * p.protease }
        : { components: [Motility] };
    const types = cellTypes({
      follower: { components: [Growth] },
      leader: { ...secretes, motileSpeed: p.speed, motileBias: 0.7, persistence: 4 },
    });
    // At stopPressure, neighbours overlap by about a seventh of their diameter, and they relax in about an hour.
    const mu = 18 * stopPressure;
    const cavity = regions.ball({ centre: [0, 0, 0], radius: startRadius });
    sim.eventResolution = every;
    sim.use(
      cells({
        force: laws.hertz.with({ mu, rest: 2 * RADIUS }),
        drag: mu / 2,
        types,
        pressure: true,
        integrator: 'euler',
      }),
    );
    sim.use(gel({ ...block, cavity, cellModulus: 25 * stopPressure }));
    sim.use(growth({ every }));
    sim.use(motility({ every }));
    sim.use(
      conditionEvent(
        { kind: 'division', over: [Growth], params: { DIVIDING }, every },
        (cell, { DIVIDING }) => cell.radius > DIVIDING,
      ),
    );
    if (p.protease > 0) {
      const [x, y = x, z = x] = corner.map((low) => [low, -low] as const);
      sim.use(fields({ substances: [protease], spacing: (2 * -corner[0]) / Math.ceil(-corner[0] / 5), x, y, z }));
      sim.use(gelDigestion({ protease, rate: 1 }));
    }

    // dV/dt = V (ln 2 / doublingTime) (1 - pressure / stopPressure).
    const respond = rule(
      { name: 'growth-pace', over: [Growth, Pressure], params: { stopPressure } },
      (cell, { stopPressure }) => {
        cell.targetRadius = cell.radius * Math.cbrt(Math.max(2 - cell.pressure / stopPressure, 0.5));
      },
    );
    const lookOut = rule({ name: 'outward-cue', over: [Cell, Motility] }, (cell) => {
      [cell.cueX, cell.cueY, cell.cueZ] = [cell.x, cell.y, cell.z];
    });
    sim.addSystem(respond, { every, before: 'growth', catchUp: false });
    sim.addSystem(lookOut, { every, catchUp: false });

    // Leaders lie round the equator, where a slice shows them.
    const places = cavity.points({ spacing: 1.9 * RADIUS, clearance: 0.75 * RADIUS });
    const random = sim.random('sizes');
    for (let k = 0; k < Math.min(p.leaders, places.length); k++) {
      const [cos, sin] = [portableMath.cos, portableMath.sin].map((f) => f((2 * Math.PI * k) / p.leaders));
      const outermost = places.reduce((a, b) =>
        b.x * cos + b.y * sin - Math.abs(b.z) > a.x * cos + a.y * sin - Math.abs(a.z) ? b : a,
      );
      types.spawn(sim, 'leader', places.splice(places.indexOf(outermost), 1)[0]);
    }
    for (const place of places) {
      const radius = DIVIDING * portableMath.cbrt(random.uniform(0.5, 1));
      types.spawn(sim, 'follower', { ...place, radius, targetRadius: radius, growthRate: Math.LN2 / p.doublingTime });
    }
    const most = p.maxGrowth * sim.count(Cell);
    sim.stopWhen(() => sim.count(Cell) > most, `the cells have multiplied by maxGrowth (${p.maxGrowth})`);

    const isAtFace = (): boolean => {
      const { x, y, z } = sim.columns(Cell);
      const edge = -Math.max(...corner) - 2 * RADIUS;
      return sim
        .query(Motility)
        .some((cell) => Math.max(Math.abs(x[cell]), Math.abs(y[cell]), Math.abs(z[cell])) > edge);
    };
    sim.stopWhen(isAtFace, 'a leader has reached a face of the gel');

    // Where the gel at each cell started tells invasion from stretch.
    const depths = (): number[] =>
      Array.from(sim.query(Cell), (cell) => {
        const { x, y, z } = gelAt(sim, [sim.get(cell, 'x'), sim.get(cell, 'y'), sim.get(cell, 'z')]).start;
        return Math.hypot(x, y, z) - startRadius;
      });
    sim.observe('radius', () => gelSummary(sim).radius, { unit: 'length' });
    sim.observe('pressure', () => gelSummary(sim).pressure, { unit: 'Pa' });
    sim.observe('stretch', () => gelSummary(sim).radius / startRadius);
    sim.observe('cells', () => sim.count(Cell));
    sim.observe('invaded', () => depths().filter((depth) => depth > RADIUS).length);
    sim.observe('depth', () => depths().reduce((a, b) => Math.max(a, b), 0), { unit: 'length' });
  },

  results: async (sim) => ({ ...(await sim.measure()), solves: gelSummary(sim).solves }),
});
