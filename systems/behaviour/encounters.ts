// Killing, engulfing and fusion. A free cell that touches a target seizes it as a Poisson process, through a claim, so
// that no target has two takers. It holds the target for a handling time, and the outcome then follows as an event.

import {
  AXES,
  alive,
  brief,
  Cell,
  type Claim,
  type Component,
  checkNumber,
  Dying,
  type Entity,
  Fusing,
  Growth,
  grantClaims,
  InputError,
  isFunction,
  Killer,
  matches,
  nearestImage,
  type OptionsOf,
  type ParamValues,
  Phagocyte,
  param,
  plugin,
  portableMath,
  type Simulation,
  Sphere,
  type Step,
  shapeOf,
  TERMS,
  type Term,
} from 'cytoforge/engine';

const TARGETS = { ...TERMS, about: 'What it takes. Dying cells are left out unless Dying is listed' };

const OPTIONS = {
  reach: param.number({
    default: 1.1,
    above: 0,
    about: 'Two spheres touch within this multiple of the sum of their radii',
  }),
  escape: param.number({ default: 2, min: 1, about: 'A held target gets away beyond this multiple of that distance' }),
  onDone: param.value<(cell: Entity, target: Entity) => void>({
    ...{ optional: true, expected: 'a function of the cell and its target', accepts: isFunction },
    about: 'Called just before the outcome, while both can be read',
  }),
};

const TAKERS: readonly [Component, string][] = [
  [Killer, 'victim'],
  [Phagocyte, 'morsel'],
  [Fusing, 'fusingWith'],
];

interface Encounter extends ParamValues<typeof OPTIONS> {
  /** Of the system, the random stream and the event that ends the handling. */
  readonly name: string;
  readonly actor: Component;
  readonly targets: readonly Term[];
  /** The actor's fields: its rate of seizing, its handling time, and the reference to what it holds. */
  readonly fields: readonly [rate: string, duration: string, held: string];
  outcome(cell: Entity, target: Entity, time: number): void;
}

const offset = (sim: Simulation, from: Entity, to: Entity): number[] =>
  AXES.map((axis) => nearestImage(sim.get(to, axis) - sim.get(from, axis), sim.space[axis].period));

const volumeOf = ({ space }: Simulation, radius: number): number =>
  Math.PI * radius * radius * (space.dimensions === 2 ? 1 : (4 / 3) * radius);

const radiusOf = ({ space }: Simulation, volume: number): number =>
  space.dimensions === 2 ? Math.sqrt(volume / Math.PI) : portableMath.cbrt((0.75 * volume) / Math.PI);

/** Gives the targets that touch a cell now: by their outlines if the cells have a shape, and else as spheres. */
function touchFinder(sim: Simulation, targets: readonly Term[], reach: number): (cell: Entity) => Entity[] {
  const partners = new Map<Entity, Entity[]>();
  const shape = shapeOf(sim);
  shape?.contacts((a, b) => {
    partners.set(a, [...(partners.get(a) ?? []), b]).set(b, [...(partners.get(b) ?? []), a]);
  });
  return (cell) => {
    const spheres = sim.neighbours(cell, targets, { field: 'radius', times: reach });
    if (!shape || !sim.has(cell, Cell)) return spheres;
    const outlined = partners.get(cell)?.filter((other) => matches(sim, other, targets)) ?? [];
    return [...outlined, ...spheres.filter((other) => !sim.has(other, Cell))];
  };
}

function addEncounter(sim: Simulation, encounter: Encounter): void {
  const {
    name,
    actor,
    reach,
    fields: [rate, duration, held],
  } = encounter;
  const [actors, targets] = [alive([actor]), alive([...encounter.targets, Sphere])];
  const canHold = (cell: Entity, target: Entity): boolean =>
    !sim.isDoomed(target) && !sim.has(cell, Dying) && matches(sim, target, targets);
  const isInReach = (cell: Entity, target: Entity): boolean =>
    offset(sim, cell, target).reduce((sum, part) => sum + part * part, 0) <
    (encounter.escape * reach * (sim.get(cell, 'radius') + sim.get(target, 'radius'))) ** 2;

  /** Lets go of the targets that are lost, and gives those that are held, in whatever way. */
  function review(touching: (cell: Entity) => Entity[]): Set<Entity> {
    for (const cell of sim.query(actor)) {
      const target = sim.get(cell, held);
      if (!target) continue;
      if (!canHold(cell, target) || !(isInReach(cell, target) || touching(cell).includes(target)))
        sim.set(cell, { [held]: 0 });
    }
    const takers = TAKERS.filter(([part]) => sim.components.includes(part));
    return new Set(takers.flatMap(([part, field]) => Array.from(sim.query(part), (cell) => sim.get(cell, field))));
  }

  function seize(dt: number): void {
    const touching = touchFinder(sim, targets, reach);
    const [taken, asked] = [review(touching), [] as Claim[]];
    for (const cell of sim.query(...actors)) {
      if (sim.get(cell, held)) continue;
      const [random, own] = [sim.random(name, cell), sim.get(cell, rate)];
      if (!(own >= 0)) checkNumber(`The ${rate} of cell ${sim.get(cell, 'id')}`, own, { min: 0 });
      if (random.exponential() >= own * dt) continue;
      const free = touching(cell).filter((other) => !taken.has(other) && !sim.isDoomed(other));
      free.sort((a, b) => sim.get(a, 'id') - sim.get(b, 'id'));
      if (free.length > 0) asked.push({ asker: cell, target: free[Math.floor(random.uniform(0, free.length))] });
    }
    for (const { asker: entity, target } of grantClaims(sim, name, asked)) {
      sim.set(entity, { [held]: target });
      // The end of an earlier handling, whose target was lost, may still be pending.
      sim.cancel(name, { entity });
      // In f32 a time such as 0.1 is a little off, and its event would split a step that it was meant to end.
      const wait = brief(sim.get(entity, duration), sim.precision === 'f32' ? 7 : 17);
      sim.schedule(name, sim.time + wait, { entity });
    }
  }

  sim.register(actor, Dying);
  // A shape's contacts may read any column.
  const run = (_: Simulation, { dt }: Step): unknown => (shapeOf(sim) ? sim.sync().then(() => seize(dt)) : seize(dt));
  sim.addSystem({ name, phase: 'events', derived: false, uses: [actor], run });
  sim.on(name, ({ entity, time }) => {
    const target = sim.get(entity, held);
    sim.set(entity, { [held]: 0 });
    if (!target || !canHold(entity, target)) return;
    encounter.onDone?.(entity, target);
    encounter.outcome(entity, target, time);
  });
  // A daughter or a copy holds nothing.
  sim.onAdd(actor, ({ entity }) => sim.set(entity, { [held]: 0 }), { uses: 'entity' });
}

/**
 * A Killer that touches a target seizes it at its `killRate`, holds it as its `victim` for its `killTime`, and then
 * raises `kind` for it and counts it in `kills`. No target has two killers.
 *
 * @example
 * sim.use(killing({ targets: [types.tag.tumour], kind: 'apoptosis' }));
 * sim.spawn([Cell, Killer], { killRate: 5, killTime: 0.5 });
 */
export const killing = plugin({
  name: 'killing',
  stage: 'events',
  options: {
    targets: param.value<readonly Term[]>(TARGETS),
    kind: param.text({
      default: 'death',
      about: "The event for the victim. With cellDeath, 'apoptosis' or 'necrosis'",
    }),
    ...OPTIONS,
  },
  serves: [Killer],
  build(sim, options) {
    const outcome = (cell: Entity, entity: Entity, time: number): void => {
      sim.set(cell, { kills: sim.get(cell, 'kills') + 1 });
      sim.schedule(options.kind, time, { entity });
    };
    addEncounter(sim, {
      ...options,
      name: 'killing',
      actor: Killer,
      fields: ['killRate', 'killTime', 'victim'],
      outcome,
    });
  },
});

/**
 * A Phagocyte that touches a target seizes it at its `engulfRate`, holds it as its `morsel` for its `engulfTime`, and
 * then removes it with the fate `engulfed`. It counts its `meals`, and their volume in `ingested`.
 *
 * @example
 * sim.use(engulfing({ targets: [Dying] }));
 * sim.spawn([Cell, Phagocyte], { engulfRate: 10, engulfTime: 0.25 });
 */
export const engulfing = plugin({
  name: 'engulfing',
  stage: 'events',
  options: { targets: param.value<readonly Term[]>({ ...TARGETS, default: [Dying] }), ...OPTIONS },
  serves: [Phagocyte],
  build(sim, options) {
    const outcome = (cell: Entity, target: Entity): void => {
      const ingested = sim.get(cell, 'ingested') + volumeOf(sim, sim.get(target, 'radius'));
      sim.set(cell, { meals: sim.get(cell, 'meals') + 1, ingested });
      sim.destroy(target, 'engulfed');
    };
    addEncounter(sim, {
      ...options,
      name: 'engulfing',
      actor: Phagocyte,
      fields: ['engulfRate', 'engulfTime', 'morsel'],
      outcome,
    });
  },
});

/** Gives the cell the volume, nuclei and amounts of both, at their centre of volume. */
function absorb(sim: Simulation, cell: Entity, other: Entity): void {
  const volume = (entity: Entity, field: string): number => volumeOf(sim, sim.get(entity, field));
  const total = volume(cell, 'radius') + volume(other, 'radius');
  const [share, towards] = [total > 0 ? volume(other, 'radius') / total : 0, offset(sim, cell, other)];
  const values: Record<string, number> = { radius: radiusOf(sim, total) };
  for (const [k, axis] of AXES.entries()) values[axis] = sim.get(cell, axis) + share * towards[k];
  values.nuclei = sim.get(cell, 'nuclei') + (sim.has(other, Fusing) ? sim.get(other, 'nuclei') : 1);
  const parts = sim.components.filter((part) => sim.has(other, part));
  if (sim.components.includes(Growth) && sim.has(cell, Growth))
    values.targetRadius = radiusOf(
      sim,
      volume(cell, 'targetRadius') + volume(other, parts.includes(Growth) ? 'targetRadius' : 'radius'),
    );
  for (const { name, division = 'copied' } of parts.flatMap((part) => (sim.has(cell, part) ? part.fields : [])))
    if (division !== 'copied') values[name] = sim.get(cell, name) + sim.get(other, name);
  sim.set(cell, values);
  sim.destroy(other, 'fused');
}

/**
 * A Fusing cell that touches a target seizes it at its `fusionRate`, holds it as its `fusingWith` for its `fusionTime`,
 * and then absorbs it, with the fate `fused`. Volumes and `nuclei` add up, as do the fields of their common components
 * that declare a `division`. In all else the cell stays as it was.
 *
 * @example
 * sim.use(fusion());
 * sim.spawn([Cell, Fusing], { fusionRate: 0.1 });
 */
export const fusion = plugin({
  name: 'fusion',
  stage: 'events',
  options: { targets: param.value<readonly Term[]>({ ...TARGETS, default: [Fusing] }), ...OPTIONS },
  serves: [Fusing],
  check(sim) {
    if (shapeOf(sim))
      throw new InputError('fusion merges spheres, and cannot join cells with a shape. Remove one of the two.');
  },
  build(sim, options) {
    const outcome = (cell: Entity, other: Entity): void => absorb(sim, cell, other);
    addEncounter(sim, {
      ...options,
      name: 'fusion',
      actor: Fusing,
      fields: ['fusionRate', 'fusionTime', 'fusingWith'],
      outcome,
    });
  },
});

export type KillingOptions = OptionsOf<typeof killing>;
export type EngulfingOptions = OptionsOf<typeof engulfing>;
export type FusionOptions = OptionsOf<typeof fusion>;
