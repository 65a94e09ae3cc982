import {
  type Bounds,
  checkChoice,
  checkKeys,
  checkNumber,
  describeBounds,
  InputError,
  showValue,
  unknownName,
} from '../core/errors.ts';
import type { Json } from '../core/event-queue.ts';
import { copyData } from '../core/plain-data.ts';

export interface InputFile {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** If it is a folder: its files, in natural order of name (2 before 10). `bytes` is then empty. */
  readonly entries?: readonly InputFile[];
}

/** Parameter values as given and as recorded: plain data, with a file as its name. */
export type GivenParams = Readonly<Record<string, Json>>;

interface Described {
  about?: string;
  unit?: string;
}

/** One parameter of a scenario. `V` is what `setup` receives. A default of null leaves the choice to the scenario. */
export interface Param<V = unknown> extends Described, Bounds {
  readonly type: 'number' | 'choice' | 'flag' | 'text' | 'data' | 'file';
  readonly default: Json;
  readonly choices?: readonly string[];
  readonly folder?: readonly string[];
  read?(file: InputFile, params: GivenParams): V | Promise<V>;
  /** Never set: it carries the value's type. */
  readonly value?: V;
}

/** A bare number, boolean or string stands for a parameter with that default. */
export type ParamSpecs = Record<string, Param | number | boolean | string>;

export type ParamValues<S extends ParamSpecs> = {
  [K in keyof S]: S[K] extends Param<infer V>
    ? V
    : S[K] extends number
      ? number
      : S[K] extends boolean
        ? boolean
        : string;
};

interface FileOptions<V> extends Described {
  /** Lets the parameter name a folder too, of which the files with these endings are read, as in ['.tif', '.tiff']. */
  folder?: readonly string[];
  read(file: InputFile, params: GivenParams): V | Promise<V>;
}

type OrNull<V, D> = D extends null ? V | null : V;

function make<V>(type: Param['type'], options: Omit<Param<V>, 'type'>, more: readonly string[] = []): Param<V> {
  checkKeys(`option of a ${type} parameter`, options, ['default', 'about', 'unit', ...more]);
  if (options.default === undefined) throw new InputError(`A ${type} parameter needs a default, or null for none.`);
  return { type, ...options };
}

/** Makers of parameters. */
export const param = Object.freeze({
  number: <D extends number | null>(options: Described & Bounds & { default: D }): Param<OrNull<number, D>> =>
    make('number', options, ['min', 'max', 'above', 'integer']),
  choice: <const C extends string>(choices: readonly C[], options: Described & { default: NoInfer<C> }): Param<C> =>
    make('choice', { ...options, choices }, ['choices']),
  flag: (options: Described & { default: boolean }): Param<boolean> => make('flag', options),
  text: (options: Described & { default: string }): Param<string> => make('text', options),
  /** A JSON array or object, of the same kind as the default. */
  data: <V extends Json>(options: Described & { default: V }): Param<V> => make('data', options),
  /** The name of a file. `setup` receives what `read` makes of it, or null if none was given. */
  file: <V>(options: FileOptions<V>): Param<V | null> =>
    make<V | null>('file', { ...options, default: null }, ['read', 'folder']),
});

export function expandParam(spec: ParamSpecs[string]): Param {
  if (typeof spec === 'object') return spec;
  return { type: typeof spec === 'number' ? 'number' : typeof spec === 'boolean' ? 'flag' : 'text', default: spec };
}

/** What a parameter accepts, in words. */
export function describeAccepted(spec: Param): string {
  const words = {
    number: describeBounds(spec),
    choice: `one of ${spec.choices?.join(', ')}`,
    flag: 'true or false',
    text: 'text',
    data: Array.isArray(spec.default) ? 'a JSON array' : 'a JSON object',
    file: spec.folder ? 'the name of a file or folder' : 'the name of a file',
  };
  return words[spec.type];
}

export function checkParam(name: string, spec: Param, value: unknown): Json {
  if (value === null && spec.default === null) return null;
  const isTextual = spec.type === 'text' || spec.type === 'file' || spec.type === 'choice';
  // On the command line, a name such as 2024 parses as a number.
  const given = isTextual && (typeof value === 'number' || typeof value === 'boolean') ? String(value) : value;
  if (spec.type === 'number') return checkNumber(`Parameter ${name}`, given, spec);
  if (spec.type === 'choice' && typeof given === 'string') return checkChoice(name, given, spec.choices ?? []);
  if (isTextual ? typeof given === 'string' : spec.type === 'flag' && typeof given === 'boolean') return given as Json;
  if (
    spec.type === 'data' &&
    typeof given === 'object' &&
    given !== null &&
    Array.isArray(given) === Array.isArray(spec.default)
  ) {
    return copyData(given as Json, `Parameter ${name}`);
  }
  throw new InputError(`Parameter ${name} must be ${describeAccepted(spec)}; got ${showValue(given)}.`);
}

/** Checks what was given and fills in the defaults. */
export function resolveParams(
  specs: Readonly<Record<string, Param>>,
  given: Readonly<Record<string, unknown>>,
): GivenParams {
  for (const name of Object.keys(given))
    if (!Object.hasOwn(specs, name)) throw unknownName('parameter', name, Object.keys(specs));
  const entries = Object.entries(specs).map(([name, spec]) => [
    name,
    checkParam(name, spec, given[name] === undefined ? spec.default : given[name]),
  ]);
  return Object.fromEntries(entries);
}
