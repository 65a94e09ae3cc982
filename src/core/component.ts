import { type Bounds, checkChoice, checkKeys, checkNumber, InputError } from './errors.ts';
import { noteProvider } from './providers.ts';

/** `real` has the simulation's precision, `int` is 32-bit, and `entity` holds the slot of another entity. */
export type FieldType = 'real' | 'int' | 'entity';

export interface FieldOptions {
  default?: number;
  /**
   * An `entity` field is one end of a link: it is fixed, and the link goes when that entity does. A `reference` may be
   * empty, which is 0, can be changed, and is emptied when its target goes.
   */
  type?: FieldType | 'reference';
  unit?: string;
  about?: string;
  /** A part along z, which stays 0 in a 2D simulation. */
  depth?: boolean;
  /** What `spawn`, `add` and `set` accept, as in { above: 0 }. */
  bounds?: Bounds;
  /**
   * Another field of the component, which holds this one's rate of change. Systems of the force phase add to the rate,
   * and the overdamped integrator advances the field together with the positions.
   */
  rate?: string;
  /** Like `fx`, it is cleared by its plugin before each evaluation of the force phase, whose systems add to it. */
  isForce?: boolean;
  /**
   * What each daughter gets at a division: the same value (the default), half of it, or a binomial share of a count.
   * The halves and the shares add up to the mother's value exactly.
   */
  division?: 'copied' | 'halved' | 'binomial';
}

type Rare = 'bounds' | 'rate' | 'isForce' | 'division';

export interface Field
  extends Readonly<Required<Omit<FieldOptions, Rare | 'type'>>>,
    Readonly<Pick<FieldOptions, Rare>> {
  readonly name: string;
  readonly type: FieldType;
  /** Of an `entity` field: it is a reference, and not the end of a link. */
  readonly isReference?: boolean;
  /** It is a reference because it is its component's only `entity` field. */
  readonly isLone?: boolean;
}

export interface ComponentOptions<R extends readonly Component[]> {
  /** Components that an entity gets along with this one. Their fields are reached through it. */
  requires?: R;
  /** Working storage that every entity has. It is checkpointed, but neither written out nor cloned. */
  internal?: boolean;
  /** `sim.remove` takes it away even from an entity whose other components require it, as when one is pinned. */
  removable?: boolean;
  /** The call that adds the plugin without which it does nothing, for a component that is made after that plugin. */
  servedBy?: string;
  /** Makes its only `entity` field the end of a link, as two or more always are, so its holder goes with that entity. */
  link?: boolean;
}

/** A named set of fields. It holds no data: each simulation owns its own columns. */
export interface Component<F extends string = string> {
  readonly name: string;
  readonly fields: readonly Field[];
  readonly requires: readonly Component[];
  readonly internal: boolean;
  readonly removable?: boolean;
  /** Never set: it carries the field names for the type checker. */
  readonly fieldNames?: F;
}

/** A query term that matches entities lacking a component. */
export interface Without {
  readonly without: Component;
}

export type Term = Component | Without;

export type FieldsOf<T extends readonly Term[]> = T[number] extends infer C
  ? C extends Component<infer F>
    ? F
    : never
  : never;

const FIELD_OPTIONS = ['default', 'type', 'unit', 'about', 'depth', 'bounds', 'rate', 'isForce', 'division'];
const OWNED_NAMES = ['id', '__proto__'];

export function defineField(name: string, spec: number | FieldOptions): Field {
  const options = typeof spec === 'object' ? spec : { default: spec };
  checkKeys(`option of field ${name}`, options, FIELD_OPTIONS);
  checkKeys(`bound of field ${name}`, options.bounds ?? {}, ['min', 'max', 'above']);
  const asked = checkChoice(`type of field ${name}`, options.type ?? 'real', ['real', 'int', 'entity', 'reference']);
  const type = asked === 'reference' ? 'entity' : asked;
  const division = checkChoice(`division of field ${name}`, options.division ?? 'copied', [
    'copied',
    'halved',
    'binomial',
  ]);
  if (type === 'entity' && (options.default || options.rate || division !== 'copied'))
    throw new InputError(
      `Field "${name}" names an entity, so it takes no default, rate or division. Remove that option.`,
    );
  if (type === 'int' && options.rate)
    throw new InputError(`Field "${name}" has a rate, and as an int it would drop each small change. Remove its type.`);
  const initial = checkNumber(`The default of field "${name}"`, options.default ?? 0, {
    ...options.bounds,
    integer: type !== 'real',
  });
  return {
    unit: '',
    about: '',
    depth: false,
    ...options,
    name,
    type,
    default: initial,
    ...(asked === 'reference' && { isReference: true }),
  };
}

/**
 * Defines a component. Each field is a default value, or options.
 * Field names are the column names of a simulation, so components that use the same name, type and unit share one
 * column. Names that start with $ are kept for the private fields of built-in methods.
 *
 * @example
 * const Drug = component('Drug', { dose: 0, molecules: { type: 'int', division: 'binomial' } }, { requires: [Cell] });
 */
export function component<F extends string = never, const R extends readonly Component[] = []>(
  name: string,
  fields: Record<F, number | FieldOptions> = {} as Record<F, number>,
  options: ComponentOptions<R> = {},
): Component<NoInfer<F | FieldsOf<R>>> {
  if (typeof name !== 'string' || name === '') {
    throw new InputError("A component needs a name first, as in component('Oxygen', { level: 1 }).");
  }
  checkKeys(`option of component ${name}`, options, ['requires', 'internal', 'removable', 'servedBy', 'link']);
  const specs = Object.entries<number | FieldOptions>(fields);
  for (const [field] of specs) {
    if (OWNED_NAMES.includes(field)) {
      throw new InputError(`Component ${name} cannot have a field "${field}": the engine owns that name. Rename it.`);
    }
  }
  const defined = specs.map(([field, spec]) => defineField(field, spec));
  const reals = defined.filter(({ type, rate }) => type === 'real' && rate === undefined).map((field) => field.name);
  for (const { name: field, rate } of defined) if (rate !== undefined) checkChoice(`rate of ${field}`, rate, reals);
  const { requires = [], internal = false, removable = false, servedBy } = options;
  if (internal && defined.some(({ isReference }) => isReference))
    throw new InputError(`Component ${name} holds a reference, so it cannot be internal.`);
  const own = defined.filter(isEnd);
  if (own.length === 1 && !options.link && !internal && linkEnds(requires).length === 0)
    defined[defined.indexOf(own[0])] = { ...own[0], isReference: true, isLone: true };
  const made = Object.freeze({ name, fields: defined, requires, internal, removable });
  if (servedBy) noteProvider(made, servedBy);
  else if (defined.some(({ rate }) => rate)) noteProvider(made, 'sim.use(cells()) or sim.use(overdamped())');
  return made;
}

/**
 * A term for queries and kernels that matches the entities lacking a component.
 *
 * @example
 * sim.count(Cell, without(Dying));
 */
export function without(excluded: Component): Without {
  return { without: excluded };
}

/** The components among `terms`, with all that they require. */
export function componentsIn(terms: readonly Term[]): Component[] {
  const found = new Set<Component>();
  const visit = (term: Term): void => {
    if (typeof term !== 'object' || term === null || !('without' in term || 'fields' in term)) {
      throw new InputError(`Expected a component, made by component(); got ${String(term)}.`);
    }
    if ('without' in term || found.has(term)) return;
    term.requires.forEach(visit);
    found.add(term);
  };
  terms.forEach(visit);
  return [...found];
}

export const ID_FIELD: Field = defineField('id', { type: 'int', default: -1, about: 'Lasting id' });

/** Every field reached through `terms`, and the lasting id. */
export function fieldsIn(terms: readonly Term[]): Map<string, Field> {
  const fields = [ID_FIELD, ...componentsIn(terms).flatMap((found) => found.fields)];
  return new Map(fields.map((field) => [field.name, field]));
}

/** Whether a field is the end of a link, as opposed to a number or a reference. */
export function isEnd({ type, isReference }: Field): boolean {
  return type === 'entity' && !isReference;
}

/** A lone `entity` field counts, since a component that requires its own may add the other end. */
function linkEnds(terms: readonly Term[]): Field[] {
  return [...fieldsIn(terms).values()].filter((field) => isEnd(field) || field.isLone);
}

/** The fields by which a link component names its ends. */
export function endsOf(link: Component): string[] {
  const ends = linkEnds([link]);
  if (ends.length < 2) {
    throw new InputError(`A link needs at least two fields of type "entity"; ${link.name} has ${ends.length}.`);
  }
  return ends.map(({ name }) => name);
}
