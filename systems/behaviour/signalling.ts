import { Cell } from '../../components/cell.ts';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  type FieldsOf,
  neighbourSum,
  type Plugin,
  rule,
  type Term,
} from '../../src/engine.ts';
import { forceReach } from '../cells/mechanics.ts';
import { alive, fieldNames, privateFields } from './marks.ts';

export interface SignalOptions<T extends readonly Term[]> {
  /** The cells that send and receive. Others count as neighbours that send 0. */
  over: T;
  /** The field that a cell shows to its neighbours, and the one in which it gets theirs. */
  from: FieldsOf<T>;
  to: FieldsOf<T>;
  /** By default `mean`, which is 0 for a cell with no neighbour. */
  combine?: 'mean' | 'sum';
  /** Cells touch within this multiple of the sum of their radii; by default 1.2. */
  reach?: number;
  every?: number;
}

/** Gives each cell the mean or sum of a field over the cells that it touches. Its system is `signal-<to>`. */
export function contactSignal<const T extends readonly Term[]>(options: SignalOptions<T>): Plugin {
  checkKeys('option of contactSignal', options ?? {}, ['over', 'from', 'to', 'combine', 'reach', 'every']);
  const over = alive(options?.over);
  const [from, to] = [options.from, options.to].map((field) =>
    checkChoice('field of a signal', field, fieldNames(over)),
  );
  const isMean = checkChoice('way to combine', options.combine ?? 'mean', ['mean', 'sum']) === 'mean';
  const reach = checkNumber('reach', options.reach ?? 1.2, { above: 0 });
  const name = `signal-${to}`;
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
  return {
    name,
    build(sim) {
      const range = { field: 'radius', times: Math.max(reach, forceReach(sim).times) };
      const gather = neighbourSum({ name, over: everyone, range, params }, ({ r }, p, a, b) => {
        const touch = r < p.reach * (a.radius + b.radius) ? 1 : 0;
        return { [p.total]: touch * b[p.sent], [p.contacts]: touch };
      });
      const run = (): void => {
        for (const kernel of [clear, send, gather, receive]) sim.dispatch(kernel);
      };
      // In this phase that list is still current.
      sim.addSystem({ name, phase: 'correction', every: options.every, uses: [], run });
    },
  };
}
