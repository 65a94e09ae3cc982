import {
  alive,
  Cell,
  type Component,
  checkChoice,
  EVERY,
  type FieldsOf,
  fieldNames,
  forceReach,
  neighbourSum,
  OVER,
  type Plugin,
  param,
  plugin,
  privateFields,
  rule,
  type Sum,
  shapeOf,
  type Term,
} from 'cytoforge/engine';

export interface SignalOptions<T extends readonly Term[]> {
  /** The cells that send and receive. Others count as neighbours that send 0. */
  over: T;
  /** The field that a cell shows to its neighbours, and the one in which it gets theirs. */
  from: FieldsOf<T>;
  to: FieldsOf<T>;
  /** By default `mean`, which is 0 for a cell with no neighbour. */
  combine?: 'mean' | 'sum';
  /** Spheres touch within this multiple of the sum of their radii; by default 1.2. */
  reach?: number;
  every?: number;
}

const signal = plugin({
  name: ({ to }) => `signal-${to}`,
  calledAs: 'contactSignal',
  options: {
    over: OVER,
    from: param.text({}),
    to: param.text({}),
    combine: param.choice(['mean', 'sum'], { default: 'mean' }),
    reach: param.number({ default: 1.2, above: 0 }),
    every: EVERY,
  },
  checkOptions({ over, from, to }) {
    for (const field of [from, to]) checkChoice('field of a signal', field, fieldNames(alive(over)));
  },
  check(sim, { reach }) {
    if (shapeOf(sim) && reach !== 1.2)
      sim.warn(
        'Cells with a shape signal to those that their outlines touch, so the reach of contactSignal is not used.',
      );
  },
  build(sim, { from, to, combine, reach, every, ...options }) {
    const [name, over, isMean] = [`signal-${to}`, alive(options.over), combine === 'mean'];
    // Going through internal fields lets the sum run over all cells, and so share the neighbour list of the forces.
    const [Relay, field] = privateFields(name, { sent: 0, total: 0, contacts: 0 });
    const params = { ...field, from, to, isMean, reach };
    const everyone: Term[] = [Cell, Relay];
    const clear = rule({ name, over: everyone, params }, (cell, p) => {
      cell[p.sent] = 0;
    });
    const send = rule({ name, over: [...over, Relay], params }, (cell, p) => {
      cell[p.sent] = cell[p.from];
    });
    const receive = rule({ name, over: [...over, Relay], params }, (cell, p) => {
      cell[p.to] = cell[p.total] / (p.isMean ? Math.max(cell[p.contacts], 1) : 1);
    });
    let gather: Sum<never> | undefined;
    const gatherOnOutlines = async (): Promise<void> => {
      for (const kernel of [clear, send]) sim.dispatch(kernel);
      await sim.sync();
      const { [field.sent]: sent, [field.total]: total, [field.contacts]: contacts } = sim.columns<Component[]>(Relay);
      for (const cell of sim.query(Cell)) total[cell] = contacts[cell] = 0;
      shapeOf(sim)?.contacts((a, b) => {
        total[a] += sent[b];
        total[b] += sent[a];
        contacts[a]++;
        contacts[b]++;
      });
      sim.dispatch(receive);
    };
    const run = (): unknown => {
      if (shapeOf(sim)) return gatherOnOutlines();
      gather ??= neighbourSum(
        { name, over: everyone, range: { field: 'radius', times: Math.max(reach, forceReach(sim)) }, params },
        ({ r }, p, a, b) => {
          const touch = r < p.reach * (a.radius + b.radius) ? 1 : 0;
          return { [p.total]: touch * b[p.sent], [p.contacts]: touch };
        },
      );
      for (const kernel of [clear, send, gather, receive]) sim.dispatch(kernel);
    };
    // In this phase that list is still current.
    sim.addSystem({ name, phase: 'correction', every, derived: true, atStart: every === undefined, uses: [], run });
  },
});

/**
 * Gives each cell the mean or sum of a field over the cells that it touches. Its system is `signal-<to>`.
 *
 * @example
 * sim.use(contactSignal({ over: [DeltaNotch], from: 'delta', to: 'deltaAround' }));
 */
export function contactSignal<const T extends readonly Term[]>(options: SignalOptions<T>): Plugin {
  return signal(options);
}
