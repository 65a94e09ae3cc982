import {
  Agent,
  component,
  Drag,
  type Entity,
  fields,
  lifeCycle,
  Motility,
  motility,
  overdamped,
  param,
  rateEvent,
  Sphere,
  scenario,
  substance,
} from 'cytoforge';

const Tip = component('Tip', { trail: { type: 'reference' } }, { requires: [Agent, Sphere, Drag, Motility] });
const Stalk = component('Stalk', { maker: { type: 'reference' } }, { requires: [Sphere] });
const Vessel = component('Vessel', { from: { type: 'entity' }, to: { type: 'entity' } });

export default scenario({
  name: 'sprouting',
  title: 'Vessels sprout towards a tumour',
  about: 'Tip cells climb a gradient of VEGF and leave vessels behind. They branch, and end where they meet a vessel.',
  description:
    'The tumour is the right-hand wall. Tips branch more often as they near it, so the network grows denser there.',
  source: 'An illustration, with parameters that were fitted to no experiment.',
  presets: { 'Control: tips ignore VEGF': { bias: 0 }, 'No branching': { branching: 0 } },
  params: {
    duration: param.number({ default: 48, min: 0, unit: 'h', about: 'How long to run' }),
    bias: param.number({ default: 0.5, min: 0, max: 1, about: 'How strongly tips follow VEGF' }),
    branching: param.number({
      default: 0.3,
      min: 0,
      max: 0.5,
      unit: '1/h',
      about: 'The rate of branching at full VEGF',
    }),
  },
  units: { length: 'cell diameters', time: 'h' },
  space: { dimensions: 2, x: { walls: [0, 40] }, y: { walls: [0, 40] } },
  view: { raster: 'vegf' },

  setup(sim, { bias, branching }) {
    const vegf = substance('vegf', { diffusion: 400, decay: 0.5, faces: { xMax: { value: 1 } }, every: 0.5 });
    sim.use(overdamped());
    sim.use(fields({ substances: [vegf], spacing: 2 }));
    sim.use(motility({ chemotaxis: vegf }));
    sim.use(lifeCycle({ of: Tip }));
    sim.use(
      rateEvent(
        { kind: 'division', over: [Tip, vegf.Sensor], params: { branching } },
        (tip, p) => p.branching * tip.vegf,
      ),
    );
    const extend = (tip: Entity): void => {
      const canJoin = (stalk: Entity): boolean =>
        sim.get(stalk, 'maker') !== tip && sim.time > sim.get(tip, 'born') + 2;
      const [met] = sim.nearest(tip, [Stalk], { within: 0.5, where: canJoin });
      const to = met ?? sim.spawn([Stalk], { x: sim.get(tip, 'x'), y: sim.get(tip, 'y'), radius: 0.25, maker: tip });
      if (sim.get(tip, 'trail')) sim.spawn([Vessel], { from: sim.get(tip, 'trail'), to });
      sim.set(tip, { trail: to });
      if (met || sim.get(tip, 'x') > 39) sim.destroy(tip, met ? 'joined' : 'arrived');
    };
    sim.addSystem({ name: 'extend', every: 0.5, run: () => sim.query(Tip).forEach(extend) });
    for (let y = 4; y < 40; y += 8) sim.spawn([Tip, vegf.Gradient], { x: 0.5, y, headingX: 1, motileBias: bias });
    sim.observe('tips', () => sim.count(Tip));
    sim.observe('segments', () => sim.count(Vessel));
    sim.observe('front', () => Math.max(0, ...Array.from(sim.query(Stalk), (stalk) => sim.get(stalk, 'x'))));
  },
});
