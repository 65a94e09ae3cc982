import {
  Cell,
  cells,
  component,
  concentrationAt,
  conditionEvent,
  fields,
  param,
  Rod,
  rods,
  rule,
  type Simulation,
  scenario,
  substance,
} from 'cytoforge';

const Adder = component('Adder', { dividesAt: { unit: 'length', about: 'The rodLength at which it divides' } });

/** The mean of cos(2 x the angle to the trap's depth): 1 if all rods point out of it, and 0 in a random colony. */
function alignment(sim: Simulation): number {
  const { axisX, axisY } = sim.columns(Rod);
  return sim.query(Rod).reduce((sum, rod) => sum + axisY[rod] ** 2 - axisX[rod] ** 2, 0) / Math.max(sim.count(Rod), 1);
}

export default scenario({
  name: 'bacteria',
  title: 'Bacteria fill a trap',
  about: 'Rods grow on a nutrient that enters a trap by its open side, push each other into line, and are washed out.',
  description:
    'Each rod lengthens at a rate set by the nutrient around it, and divides once it has added a fixed length. The ' +
    'colony can only flow out of the open side, which turns the rods along that way. Those at the back go hungry.',
  source: 'The mechanics follow Rudge et al. 2012, https://doi.org/10.1021/sb300031n; the values are illustrative',
  presets: { 'Ample nutrient': { uptake: 0 }, 'Short cells': { addedLength: 1.5 }, 'Three layers': { dimensions: 3 } },
  advanced: ['stiffness', 'period'],
  params: {
    duration: param.number({ default: 200, min: 0, unit: 'min', about: 'How long to grow' }),
    dimensions: param.number({ default: 2, min: 2, max: 3, integer: true, about: '3 gives the trap a height' }),
    width: param.number({ default: 20, min: 3, max: 500, unit: 'µm', about: 'Of the trap' }),
    depth: param.number({ default: 20, min: 6, max: 500, unit: 'µm', about: 'From its back wall to its opening' }),
    height: param.number({ default: 3, min: 1.1, max: 100, unit: 'µm', about: 'Of the trap, in 3D' }),
    doublingTime: param.number({ default: 25, above: 0, unit: 'min', about: 'With ample nutrient' }),
    addedLength: param.number({
      default: 2.5,
      min: 1.2,
      max: 10,
      unit: 'µm',
      about: 'From birth to division, on average',
    }),
    diffusion: param.number({
      default: 500,
      above: 0,
      unit: 'µm²/min',
      about: 'Of the nutrient, which is 1 at the opening',
    }),
    uptake: param.number({ default: 3, min: 0, unit: 'µm²/min', about: 'Cleared by each µm of rod; in 3D a volume' }),
    halfSaturation: param.number({ default: 0.2, above: 0, about: 'The nutrient that halves the rate of growth' }),
    stiffness: param.number({ default: 30, above: 0, about: 'Of a contact, over the drag of 1 µm of rod, per minute' }),
    period: param.number({ default: 0.1, above: 0, unit: 'min', about: 'Of the nutrient and the handling of events' }),
  },
  units: { length: 'µm', time: 'min' },
  space: ({ dimensions, width, height }) => ({
    ...{ dimensions: dimensions as 2 | 3, x: { walls: [0, width] }, y: { walls: [0, Infinity] } },
    z: dimensions === 3 ? { walls: [0, height] } : undefined,
  }),
  view: ({ width, depth }) => ({
    colour: 'lineage',
    raster: 'nutrient',
    ranges: { nutrient: [0, 1] },
    region: [
      [0, 0],
      [width, depth],
    ],
  }),

  setup(sim, p) {
    const nutrient = substance('nutrient', {
      diffusion: p.diffusion,
      initial: 1,
      faces: { yMax: { value: 1 } },
      every: p.period,
    });
    sim.eventResolution = p.period;
    sim.use(cells({ shape: rods({ length: p.addedLength - 1, stiffness: p.stiffness }), integrator: 'euler' }));
    // The grid reaches past the opening, since a rod is washed out only once its centre has left.
    sim.use(fields({ substances: [nutrient], spacing: 2, y: [0, p.depth + 2] }));
    const grow = rule({ name: 'elongation', over: [Rod, nutrient.Exchange], params: p }, (rod, q, { dt }) => {
      const [length, level] = [rod.rodLength + 2 * rod.rodRadius, Math.max(rod.nutrient, 0)];
      rod.rodLength += (dt * length * Math.LN2 * level) / (q.doublingTime * (q.halfSaturation + level));
      rod.nutrientUptake = q.uptake * length;
    });
    sim.addSystem(grow);
    sim.onAdd(Adder, ({ entity }) => {
      const added = p.addedLength * sim.random('added length', entity).uniform(0.85, 1.15);
      sim.set(entity, { dividesAt: sim.get(entity, 'rodLength') + added });
    });
    sim.use(conditionEvent({ kind: 'division', over: [Rod, Adder] }, (rod) => rod.rodLength >= rod.dividesAt));
    sim.use(conditionEvent({ kind: 'washout', over: [Rod], params: p }, (rod, { depth }) => rod.y > depth));
    const washed = sim.state('washed out', { count: 0 });
    sim.on('washout', ({ entity }) => {
      sim.destroy(entity, 'washed out');
      washed.count++;
    });

    const z = p.dimensions === 3 ? p.height / 2 : 0;
    for (const share of [0.2, 0.5, 0.8])
      sim.spawn([Cell, Adder, nutrient.Exchange], { x: share * p.width, y: (share * p.depth) / 1.5, z });
    sim.observe('cells', () => sim.count(Cell));
    sim.observe('washedOut', () => washed.count);
    sim.observe('alignment', alignment);
    sim.observe('nutrientAtBack', () => concentrationAt(sim, nutrient, { x: p.width / 2, y: 1, z }));
  },
});
