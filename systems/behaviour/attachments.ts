import {
  Attachment,
  addBond,
  Bond,
  bonds,
  Cell,
  checkChoice,
  checkKeys,
  checkNumber,
  Drag,
  Dying,
  type Entity,
  EVERY,
  extremeOf,
  forceReach,
  forEachListed,
  InputError,
  type LifeEvent,
  nearestImage,
  type OptionsOf,
  overdampedStability,
  param,
  plugin,
  roundStep,
  type Simulation,
  Sticky,
  type WaitingTime,
  waitingOption,
} from 'cytoforge/engine';

/** Two cell types, by name or number, that attach to each other, and what their springs have in place of the usual. */
export interface AttachingPair {
  readonly types: readonly [string | number, string | number];
  readonly stiffness?: number;
  readonly breakStrain?: number;
  readonly lifetime?: WaitingTime;
}

type Between = readonly (AttachingPair | AttachingPair['types'])[];
/** What joins two cells, or undefined if their types do not attach. */
type Pairing = (a: Entity, b: Entity) => Omit<AttachingPair, 'types'> | undefined;

const expand = (between: Between = []): AttachingPair[] =>
  between.map((pair) => ('types' in pair ? pair : { types: pair }));

const isPairList = (value: unknown): boolean =>
  Array.isArray(value) &&
  value.length > 0 &&
  value.every((pair) => Array.isArray(pair?.types ?? pair) && (pair.types ?? pair).length === 2);

function pairingOf(sim: Simulation, between: Between | undefined): Pairing {
  if (!between) return () => ({});
  const names = sim.categories.type?.map(({ name }) => name) ?? [];
  const numberOf = (type: string | number): number =>
    typeof type === 'number'
      ? type
      : names.indexOf(checkChoice('cell type (from cellTypes) in "between"', type, names));
  const keyOf = (types: readonly number[]): string => `${Math.min(...types)} ${Math.max(...types)}`;
  const table = new Map(expand(between).map((pair) => [keyOf(pair.types.map(numberOf)), pair]));
  if (table.size < between.length)
    throw new InputError('"between" of attachments lists a pair of types twice. Give it once.');
  return (a, b) => table.get(keyOf([sim.get(a, 'type'), sim.get(b, 'type')]));
}

/** How many equal cells can touch one, by the number of dimensions. */
const CLOSE_PACKED = { 2: 6, 3: 12 };

function tally(sim: Simulation, ends: readonly Entity[], change: number): void {
  for (const end of ends) sim.set(end, { attachments: sim.get(end, 'attachments') + change });
}

/** The cells that try to attach within `dt`, each with its number of tries. */
function drawTries(sim: Simulation, dt: number): Map<Entity, number> {
  const random = sim.random('attachment');
  const { attachRate, maxAttachments, id } = sim.columns(Sticky);
  const [members, tries] = [sim.query(Sticky), new Map<Entity, number>()];
  // One exponential clock runs through all the cells, so that only those that try cost a draw.
  let wait = random.exponential();
  for (let k = 0; k < members.length; k++) {
    const cell = members[k];
    if (!(attachRate[cell] >= 0)) checkNumber(`The attachRate of cell ${id[cell]}`, attachRate[cell], { min: 0 });
    wait -= attachRate[cell] * dt;
    for (let count = 1; wait < 0; count++) {
      tries.set(cell, count);
      wait = (count < maxAttachments[cell] ? wait : 0) + random.exponential();
    }
  }
  return tries;
}

/** Picks a partner for each try, and counts the attachment at both ends. */
function choosePairs(sim: Simulation, tries: Map<Entity, number>, reach: number, pairing: Pairing): [Entity, Entity][] {
  const random = sim.random('attachment');
  const { attachments: held, maxAttachments, radius, x, y, z } = sim.columns(Sticky);
  const [px, py, pz] = [sim.space.x.period, sim.space.y.period, sim.space.z.period];
  const { bondA, bondB } = sim.columns(Bond);
  const joined = new Map(Array.from(tries.keys(), (cell): [Entity, Entity[]] => [cell, []]));
  const join = (a: Entity, b: Entity): void => {
    joined.get(a)?.push(b);
    joined.get(b)?.push(a);
  };
  for (const bond of sim.query(Attachment)) join(bondA[bond], bondB[bond]);
  const isFree = (cell: Entity): boolean =>
    held[cell] < maxAttachments[cell] && sim.has(cell, Sticky) && sim.has(cell, Cell) && !sim.has(cell, Dying);
  const list = sim.workspace.pairs([Cell], { field: 'radius', times: Math.max(reach, forceReach(sim)) });
  const pairs: [Entity, Entity][] = [];
  for (const [cell, count] of tries) {
    if (!isFree(cell)) continue;
    const partners: Entity[] = [];
    forEachListed(list, cell, (other) => {
      const squared =
        nearestImage(x[other] - x[cell], px) ** 2 +
        nearestImage(y[other] - y[cell], py) ** 2 +
        nearestImage(z[other] - z[cell], pz) ** 2;
      const touches = squared < (reach * (radius[cell] + radius[other])) ** 2;
      if (touches && isFree(other) && !joined.get(cell)?.includes(other) && pairing(cell, other)) partners.push(other);
    });
    partners.sort((a, b) => a - b);
    for (let left = count; left > 0 && partners.length > 0 && isFree(cell); left--) {
      const [partner] = partners.splice(Math.floor(random.uniform(0, partners.length)), 1);
      join(cell, partner);
      tally(sim, [cell, partner], 1);
      pairs.push([cell, partner]);
    }
  }
  return pairs;
}

/** A step for springs that have yet to form: drag / K, with K the stiffness of all that one cell can hold. */
function stepFor(sim: Simulation, stiffness: number): number {
  const stability = overdampedStability(sim);
  if (!stability || sim.steps > 0) return Infinity;
  const most = Math.min(
    Math.max(extremeOf(sim, Sticky, 'maxAttachments', Math.max), 3),
    CLOSE_PACKED[sim.space.dimensions],
  );
  return roundStep((stability * extremeOf(sim, Drag, 'drag', Math.min)) / (stiffness * most));
}

/**
 * Sticky cells that touch join by springs, each at its own `attachRate`. The springs are Bonds marked Attachment.
 *
 * @example
 * sim.use(attachments({ stiffness: 2, breakStrain: 0.3 }));
 * sim.spawn([Cell, Sticky], { attachRate: 0.5, maxAttachments: 4 });
 */
export const attachments = plugin({
  name: 'attachments',
  options: {
    stiffness: param.number({
      ...{ above: 0, unit: 'force/length' },
      about: 'Of the spring, whose rest length is the sum of the radii when it forms',
    }),
    breakStrain: param.number({ optional: true, above: 0, about: 'The strain at which it ruptures; by default none' }),
    lifetime: waitingOption('How long it lasts; by default until it ruptures or a cell divides or is removed'),
    reach: param.number({
      default: 1.1,
      above: 0,
      about: 'Cells touch within this multiple of the sum of their radii',
    }),
    between: param.value<Between>({
      optional: true,
      about: 'The pairs of cell types that attach; by default all',
      expected: "a list of pairs, as in [['tcell', 'tumour'], { types: ['tumour', 'tumour'], stiffness: 5 }]",
      accepts: isPairList,
    }),
    endAtDeath: param.flag({
      default: false,
      about: 'A cell loses its attachments when it begins to die, not when it is removed',
    }),
    every: EVERY,
  },
  checkOptions({ between }) {
    for (const pair of expand(between)) {
      checkKeys('part of a pair in "between"', pair, ['types', 'stiffness', 'breakStrain', 'lifetime']);
      for (const key of ['stiffness', 'breakStrain'] as const)
        checkNumber(`The ${key} of ${pair.types.join(' and ')}`, pair[key] ?? 1, { above: 0 });
    }
  },
  check: (sim, { between }) => void pairingOf(sim, between),
  serves: [Sticky, 'detachment'],
  needs: () => [bonds()],
  stepLimit: (sim, { stiffness, between }) => ({
    advised: stepFor(sim, Math.max(stiffness, ...expand(between).map((pair) => pair.stiffness ?? 0))),
  }),
  build(sim, { stiffness, breakStrain, lifetime, reach, between, endAtDeath, every }) {
    // The types may be installed after this plugin.
    let known: Pairing | undefined;
    const pairing: Pairing = (a, b) => {
      known ??= pairingOf(sim, between);
      return known(a, b);
    };
    const attach = (a: Entity, b: Entity): void => {
      const restLength = sim.get(a, 'radius') + sim.get(b, 'radius');
      const own = pairing(a, b);
      const bond = addBond(sim, a, b, {
        stiffness: own?.stiffness ?? stiffness,
        breakStrain: own?.breakStrain ?? breakStrain,
        restLength,
      });
      sim.add(bond, Attachment);
    };
    const limitLife = ({ entity }: LifeEvent): void => {
      const wait = pairing(sim.get(entity, 'bondA'), sim.get(entity, 'bondB'))?.lifetime ?? lifetime;
      const life = wait?.(sim.random('detachment', entity), entity) ?? Infinity;
      if (life !== Infinity) sim.schedule('detachment', sim.time + life, { entity });
    };
    sim.onAdd(Attachment, limitLife, { uses: between ? ['bondA', 'bondB', 'type'] : 'entity' });
    const letGo = ({ entity }: LifeEvent): void => {
      for (const bond of sim.linksOf(entity, Attachment)) sim.destroy(bond, 'detached');
    };
    if (endAtDeath) sim.onAdd(Dying, letGo, { uses: ['bondA', 'bondB'] });
    sim.addSystem({
      name: 'attachments',
      // Here the neighbour list of the forces is still current.
      phase: 'correction',
      every,
      catchUp: false,
      derived: false,
      uses: [Sticky, 'bondA', 'bondB', ...(between ? ['type'] : [])],
      run(_, { dt }) {
        const tries = drawTries(sim, dt);
        if (tries.size > 0) for (const [a, b] of choosePairs(sim, tries, reach, pairing)) attach(a, b);
      },
    });
    // A cell that becomes Sticky again may still have bonds from before.
    sim.onAdd(Sticky, ({ entity }) => sim.set(entity, { attachments: sim.linksOf(entity, Attachment).length }), {
      uses: 'entity',
    });
    sim.on('detachment', ({ entity }) => sim.destroy(entity, 'detached'), { uses: [] });
    sim.onRemove(Attachment, ({ entity }) => tally(sim, [sim.get(entity, 'bondA'), sim.get(entity, 'bondB')], -1), {
      uses: ['attachments', 'bondA', 'bondB'],
    });
  },
});

export type AttachmentOptions = OptionsOf<typeof attachments>;
