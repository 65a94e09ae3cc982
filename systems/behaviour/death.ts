import { Cell, Dying } from '../../components/cell.ts';
import { Vitality } from '../../components/cell-behaviour.ts';
import { checkKeys, checkNumber, type Entity, type Plugin, rule } from '../../src/engine.ts';
import { Clocks, restartClocks } from '../cells/clocks.ts';
import { exchangesIn } from '../fields/substance.ts';

/** The names of the values of `vitality`. */
export const VITALITIES: readonly string[] = Object.freeze(['alive', 'apoptotic', 'necrotic']);

export interface DeathOptions {
  /** From the start of apoptosis to the cell's removal. */
  apoptosisTime?: number;
  /** A necrotic cell swells for this long, to `swelling` times its radius, and then lyses. */
  swellingTime?: number;
  swelling?: number;
  /** From lysis to removal. With Infinity, the debris stays. */
  lysisTime?: number;
  /** The fraction of its radius to which a cell shrinks before it is removed. */
  shrinkage?: number;
}

/** In hours. */
const DEFAULTS = { apoptosisTime: 8, swellingTime: 3, swelling: 1.1, lysisTime: 240, shrinkage: 0.5 };

const resize = rule({ name: 'dying', over: [Dying] }, (cell, _, { dt }) => {
  const most = cell.radiusRate * dt;
  cell.radius += Math.min(Math.max(cell.finalRadius - cell.radius, -most), most);
});

/**
 * Handles the events `apoptosis` and `necrosis`. The cell becomes Dying: it no longer divides, moves by itself, or
 * exchanges substances. An apoptotic cell shrinks; a necrotic one swells, raises `lysis`, and shrinks.
 */
export function cellDeath(options: DeathOptions = {}): Plugin {
  checkKeys('option of cellDeath', options, Object.keys(DEFAULTS));
  const settings = { ...DEFAULTS, ...options };
  for (const [key, value] of Object.entries(settings)) {
    if (key !== 'lysisTime' || value !== Infinity) checkNumber(`The option ${key} of cellDeath`, value, { above: 0 });
  }
  const { apoptosisTime, swellingTime, swelling, lysisTime, shrinkage } = settings;
  return {
    name: 'cell-death',
    build(sim) {
      const ownEntity = { uses: 'entity' } as const;
      sim.columns(Clocks);
      sim.require(Cell, Vitality);
      sim.addSystem(resize);
      const reshape = (cell: Entity, factor: number, duration: number): void => {
        const radius = sim.get(cell, 'radius');
        sim.add(cell, Dying, { finalRadius: factor * radius, radiusRate: (Math.abs(factor - 1) * radius) / duration });
      };
      const fade = (entity: Entity, time: number, duration: number, reason: string): void => {
        reshape(entity, shrinkage, duration);
        if (duration < Infinity) sim.schedule('clearance', time + duration, { entity, payload: reason });
      };
      const onDeath = (kind: string, vitality: number, begin: (entity: Entity, time: number) => void): void =>
        sim.on(
          kind,
          ({ entity, time }) => {
            if (sim.has(entity, Dying)) return;
            sim.set(entity, { vitality });
            for (const pending of ['division', 'death']) sim.cancel(pending, { entity });
            for (const part of exchangesIn(sim)) sim.remove(entity, part);
            restartClocks(sim, entity, time);
            begin(entity, time);
          },
          ownEntity,
        );
      onDeath('apoptosis', 1, (entity, time) => fade(entity, time, apoptosisTime, 'apoptosis'));
      onDeath('necrosis', 2, (entity, time) => {
        reshape(entity, swelling, swellingTime);
        sim.schedule('lysis', time + swellingTime, { entity });
      });
      sim.on('lysis', ({ entity, time }) => fade(entity, time, lysisTime, 'necrosis'), ownEntity);
      sim.on<string>('clearance', ({ entity, payload }) => sim.destroy(entity, payload), { uses: [] });
    },
  };
}
