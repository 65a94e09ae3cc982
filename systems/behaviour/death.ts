import {
  Agent,
  assignmentWatch,
  Cell,
  Clocks,
  checkNumber,
  Dying,
  type Entity,
  exchangesIn,
  type LifeEvent,
  type OptionsOf,
  param,
  plugin,
  restartClocks,
  rule,
  Vitality,
  without,
} from 'cytoforge/engine';

/** The names of the values of `vitality`. */
export const VITALITIES: readonly string[] = Object.freeze(['alive', 'apoptotic', 'necrotic']);
/** The events that bring about the values 1 and 2. */
const DEATHS = ['apoptosis', 'necrosis'];

const resize = rule({ name: 'dying', over: [Dying] }, (cell, _, { dt }) => {
  const most = cell.radiusRate * dt;
  cell.radius += Math.min(Math.max(cell.finalRadius - cell.radius, -most), most);
});

/**
 * Handles the events `apoptosis` and `necrosis`. The cell becomes Dying: it no longer divides, moves by itself, or
 * exchanges substances. An apoptotic cell shrinks; a necrotic one swells, raises `lysis`, and shrinks.
 * A cell that is given a `vitality` of 1 or 2 begins that death. The default times are in hours.
 *
 * @example
 * sim.use(cellDeath({ apoptosisTime: 6 }));
 * sim.schedule('apoptosis', 10, { entity: cell });
 */
export const cellDeath = plugin({
  name: 'cell-death',
  options: {
    apoptosisTime: param.number({
      default: 8,
      defaultIn: 'h',
      above: 0,
      unit: 'time',
      about: "From apoptosis to the cell's removal",
    }),
    swellingTime: param.number({ default: 3, defaultIn: 'h', above: 0, unit: 'time', about: 'From necrosis to lysis' }),
    swelling: param.number({ default: 1.1, above: 0, about: 'The factor on the radius by lysis' }),
    lysisTime: param.value<number>({
      ...{
        default: 240,
        defaultIn: 'h',
        unit: 'time',
        about: 'From lysis to removal. With Infinity, the debris stays',
      },
      ...{ expected: 'a number above 0', accepts: (value) => typeof value === 'number' && value > 0 },
    }),
    shrinkage: param.number({ default: 0.5, above: 0, about: 'The factor on the radius by removal' }),
  },
  serves: [Vitality, ...DEATHS, 'lysis'],
  build(sim, { apoptosisTime, swellingTime, swelling, lysisTime, shrinkage }) {
    const ownEntity = { uses: 'entity' } as const;
    sim.register(Clocks);
    sim.require(Cell, Vitality);
    sim.addSystem(resize);
    const reshape = (cell: Entity, factor: number, duration: number, cause: string): void => {
      const radius = sim.get(cell, 'radius');
      const course = { finalRadius: factor * radius, radiusRate: (Math.abs(factor - 1) * radius) / duration };
      sim.add(cell, Dying, course, { cause });
    };
    const fade = (entity: Entity, time: number, duration: number, reason: string): void => {
      reshape(entity, shrinkage, duration, reason);
      if (duration < Infinity) sim.schedule('clearance', time + duration, { entity, payload: reason });
    };
    const die = ({ entity, time }: LifeEvent, cause: string): void => {
      sim.add(entity, Vitality, { vitality: DEATHS.indexOf(cause) + 1 }, { cause });
      for (const pending of sim.plugins.some(({ serves }) => serves?.includes(Cell) || serves?.includes(Agent))
        ? ['division', 'death']
        : [])
        sim.cancel(pending, { entity });
      for (const part of exchangesIn(sim)) sim.remove(entity, part, { cause });
      restartClocks(sim, entity, time);
      if (cause === 'apoptosis') fade(entity, time, apoptosisTime, cause);
      else {
        reshape(entity, swelling, swellingTime, cause);
        sim.schedule('lysis', time + swellingTime, { entity });
      }
    };
    for (const kind of DEATHS)
      sim.on(kind, (event) => (sim.has(event.entity, Dying) ? undefined : die(event, kind)), ownEntity);
    sim.on('lysis', ({ entity, time }) => fade(entity, time, lysisTime, 'necrosis'), ownEntity);
    sim.on<string>('clearance', ({ entity, payload }) => sim.destroy(entity, payload), { uses: [] });

    // A copy of a dead cell has none of its events, so its death starts over.
    sim.onSpawn(
      Dying,
      (birth) => {
        const [{ entity }, cause] = [birth, DEATHS[sim.get(birth.entity, 'vitality') - 1]];
        if (cause && ['lysis', 'clearance'].every((kind) => sim.pending(kind, { entity }).length === 0))
          die(birth, cause);
      },
      ownEntity,
    );
    const living = [{ over: [Vitality, without(Dying)], value: 0 }];
    sim.addSystem(
      assignmentWatch('assigned-vitality', 'vitality', living, (entity, vitality) =>
        sim.schedule(DEATHS[checkNumber('A vitality', vitality, { min: 0, max: 2 }) - 1], sim.time, { entity }),
      ),
    );
  },
});

export type DeathOptions = OptionsOf<typeof cellDeath>;
