import { Bond } from '../../components/bond.ts';
import { Dying } from '../../components/cell.ts';
import { Attachment, Sticky } from '../../components/cell-behaviour.ts';
import { checkKeys, checkNumber, type Entity, InputError, type Plugin, type Simulation } from '../../src/engine.ts';
import type { WaitingTime } from '../cells/waiting-times.ts';
import { addBond } from '../elastic/add-bond.ts';
import { bonds } from '../elastic/bonds.ts';

export interface AttachmentOptions {
  /** Of the spring, whose rest length is the sum of the radii when it forms. */
  stiffness: number;
  /** The strain at which it ruptures; by default it never does. */
  breakStrain?: number;
  /** How long it lasts; by default until it ruptures or a cell divides or is removed. */
  lifetime?: WaitingTime;
  /** Cells touch within this multiple of the sum of their radii; by default 1.1. */
  reach?: number;
  every?: number;
}

function tally(sim: Simulation, ends: readonly Entity[], change: number): void {
  for (const end of ends) sim.set(end, { attachments: sim.get(end, 'attachments') + change });
}

/** Sticky cells that touch join by springs. It adds the plugin `bonds`, unless that is in use. */
export function attachments(options: AttachmentOptions): Plugin {
  checkKeys('option of attachments', options ?? {}, ['stiffness', 'breakStrain', 'lifetime', 'reach', 'every']);
  const stiffness = checkNumber('The stiffness of attachments', options?.stiffness, { above: 0 });
  const { breakStrain, lifetime, every } = options;
  if (breakStrain !== undefined) checkNumber('The breakStrain of attachments', breakStrain, { above: 0 });
  if (lifetime !== undefined && typeof lifetime !== 'function')
    throw new InputError('The lifetime of attachments must be a distribution, such as waiting.exponential(2).');
  const range = { field: 'radius', times: checkNumber('reach', options.reach ?? 1.1, { above: 0 }) };

  function attach(sim: Simulation, a: Entity, b: Entity): void {
    const restLength = sim.get(a, 'radius') + sim.get(b, 'radius');
    const bond = addBond(sim, a, b, { stiffness, breakStrain, restLength });
    sim.add(bond, Attachment);
    tally(sim, [a, b], 1);
    const life = lifetime?.(sim.random('detachment', a), a) ?? Infinity;
    if (life !== Infinity) sim.schedule('detachment', sim.time + life, { entity: bond });
  }

  function reachOut(sim: Simulation, dt: number): void {
    const random = sim.random('attachment');
    const [cells, links] = [sim.columns(Sticky), sim.columns(Bond)];
    const key = (a: Entity, b: Entity): number => Math.min(a, b) * 2 ** 24 + Math.max(a, b);
    const { bondA, bondB } = links;
    const joined = new Set(Array.from(sim.query(Attachment), (bond) => key(bondA[bond], bondB[bond])));
    const isFree = (cell: Entity): boolean =>
      cells.attachments[cell] < cells.maxAttachments[cell] && !sim.has(cell, Dying);
    // One exponential clock runs through all the cells, so that only those that try cost a draw.
    let wait = random.exponential();
    let { attachRate } = cells;
    for (const cell of sim.query(Sticky)) {
      if (!(attachRate[cell] >= 0))
        checkNumber(`The attachRate of cell ${cells.id[cell]}`, attachRate[cell], { min: 0 });
      for (wait -= attachRate[cell] * dt; wait < 0; wait += random.exponential()) {
        const near = isFree(cell) ? sim.neighbours(cell, [Sticky], range) : [];
        const partners = near.filter((other) => isFree(other) && !joined.has(key(cell, other)));
        if (partners.length === 0) {
          wait = random.exponential();
          break;
        }
        const partner = partners[Math.floor(random.uniform(0, partners.length))];
        joined.add(key(cell, partner));
        attach(sim, cell, partner);
        attachRate = cells.attachRate;
      }
    }
  }

  return {
    name: 'attachments',
    build(sim) {
      if (!sim.systems.some(({ name }) => name === 'bond-tension')) sim.use(bonds());
      sim.addSystem({
        name: 'attachments',
        every,
        uses: [Sticky, 'bondA', 'bondB'],
        run: (_, { dt }) => reachOut(sim, dt),
      });
      sim.onSpawn(Sticky, ({ entity }) => sim.set(entity, { attachments: 0 }), { uses: 'entity' });
      sim.on('detachment', ({ entity }) => sim.destroy(entity, 'detached'), { uses: [] });
      sim.onDestroy(Attachment, ({ entity }) => tally(sim, [sim.get(entity, 'bondA'), sim.get(entity, 'bondB')], -1), {
        uses: ['attachments', 'bondA', 'bondB'],
      });
    },
  };
}
