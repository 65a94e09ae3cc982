import {
  type Bounds,
  checkChoice,
  checkKeys,
  checkNumber,
  describeBounds,
  InputError,
  showValue,
  unknownName,
} from './errors.ts';
import type { Json } from './event-queue.ts';
import { copyData } from './plain-data.ts';

export interface InputFile {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** If it is a folder: its files, in natural order of name (2 before 10). `bytes` is then empty. */
  readonly entries?: readonly InputFile[];
  /** If it is read in parts: its size, and the parts read so far. `bytes` is then only its beginning. */
  readonly excerpt?: { readonly size: number; readonly parts: Record<string, Uint8Array> };
}

/** Parameter values as given and as recorded: plain data, with a file as its name. */
export type GivenParams = Readonly<Record<string, Json>>;

interface Described {
  about?: string;
  unit?: string;
  /** For a plugin's option: the physical unit of its default, such as 'h', which is converted to the model's units. */
  defaultIn?: string;
}

/**
 * A parameter of a scenario, or an option of a plugin. `V` is what `setup` or `build` receives.
 * A default of null leaves the choice to the scenario.
 */
export interface Param<V = unknown> extends Described, Bounds {
  readonly type: 'number' | 'choice' | 'flag' | 'text' | 'data' | 'file' | 'value';
  readonly default: Json;
  readonly choices?: readonly string[];
  readonly folder?: readonly string[];
  /** For a plugin's option with no default: it may be left out, and is then undefined. */
  readonly optional?: boolean;
  /** For a `value`: what it must be, in words, and the test of that. */
  readonly expected?: string;
  accepts?(value: unknown): boolean;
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

/** An option that has neither a default nor `optional`. */
export interface RequiredParam<V> extends Param<V> {
  /** Never set: it marks the type. */
  readonly isRequired: true;
}

/** A maker of parameters, whose result's type follows from whether there is a default. */
interface Maker<V, More = unknown> {
  <D extends V | null>(options: Described & More & { default: D }): Param<OrNull<V, D>>;
  (options: Described & More & { optional: true }): Param<V | undefined>;
  (options: Described & More): RequiredParam<V>;
}

type Tested = Described & Required<Pick<Param, 'expected' | 'accepts'>>;

interface ParamMakers {
  readonly number: Maker<number, Bounds>;
  choice<const C extends string>(choices: readonly C[], options: Described & { default: NoInfer<C> }): Param<C>;
  choice<const C extends string>(choices: readonly C[], options: Described & { optional: true }): Param<C | undefined>;
  flag(options: Described & { default: boolean }): Param<boolean>;
  flag(options: Described & { optional: true }): Param<boolean | undefined>;
  readonly text: Maker<string>;
  /** A JSON array or object, of the same kind as the default. */
  data<V extends Json>(options: Described & { default: V }): Param<V>;
  /** The name of a file. `setup` receives what `read` makes of it, or null if none was given. */
  file<V>(options: FileOptions<V>): Param<V | null>;
  /** For plugins alone: anything else that a program can pass, such as a function or a component. */
  value<V>(options: Tested & { default: V }): Param<V>;
  value<V>(options: Tested & { optional: true }): Param<V | undefined>;
  value<V>(options: Tested): RequiredParam<V>;
}

function make(type: Param['type'], options: object = {}, more: readonly string[] = []): Param {
  checkKeys(`option of a ${type} parameter`, options, ['default', 'optional', 'about', 'unit', 'defaultIn', ...more]);
  return { type, ...options } as Param;
}

/**
 * Makers of a scenario's parameters and a plugin's options. Each takes `default`, `unit` and `about`.
 * A scenario's parameter needs a default. A plugin's option without one must be given, unless it is `optional`.
 *
 * @example
 * const params = { dose: param.number({ default: 2, min: 0, unit: 'µM', about: 'In the medium' }) };
 */
export const param = Object.freeze({
  number: (options: object) => make('number', options, ['min', 'max', 'above', 'integer']),
  choice: (choices: readonly string[], options: object) => make('choice', { ...options, choices }, ['choices']),
  flag: (options: object) => make('flag', options),
  text: (options: object) => make('text', options),
  data: (options: object) => make('data', options),
  file: (options: object) => make('file', { ...options, default: null }, ['read', 'folder']),
  value: (options: object) => make('value', options, ['expected', 'accepts']),
}) as ParamMakers;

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
    value: spec.expected ?? 'a value',
  };
  return words[spec.type];
}

/** `label` begins the sentence of an error. */
export function checkParam(name: string, spec: Param, value: unknown, label = `Parameter ${name}`): Json {
  if (value === null && spec.default === null) return null;
  const isTextual = spec.type === 'text' || spec.type === 'file' || spec.type === 'choice';
  // On the command line, a name such as 2024 parses as a number.
  const given = isTextual && (typeof value === 'number' || typeof value === 'boolean') ? String(value) : value;
  if (spec.type === 'number') return checkNumber(label, given, spec);
  if (spec.type === 'value' && spec.accepts?.(given)) return given as Json;
  if (spec.type === 'choice' && typeof given === 'string') return checkChoice(name, given, spec.choices ?? []);
  if (isTextual ? typeof given === 'string' : spec.type === 'flag' && typeof given === 'boolean') return given as Json;
  if (
    spec.type === 'data' &&
    typeof given === 'object' &&
    given !== null &&
    Array.isArray(given) === Array.isArray(spec.default)
  ) {
    return copyData(given as Json, label);
  }
  throw new InputError(`${label} must be ${describeAccepted(spec)}; got ${showValue(given)}.`);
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
