// What a plugin declares about itself, and `plugin()`, which makes one from a definition.

import type { AnyPluginMaker, Plugin, Simulation, StepLimit } from './api.ts';
import { type Component, fieldsIn } from './component.ts';
import { checkChoice, checkKeys, InputError, showValue } from './errors.ts';
import { checkParam, expandParam, type Param, type ParamSpecs, type ParamValues } from './params.ts';
import { noteFields, noteProvider } from './providers.ts';
import { STAGES } from './stages.ts';

type RequiredKeys<S> = { [K in keyof S]: S[K] extends { isRequired: true } ? K : never }[keyof S];

/** The options as a caller gives them. */
export type GivenOptions<S extends ParamSpecs> = Pick<ParamValues<S>, RequiredKeys<S>> &
  Partial<Omit<ParamValues<S>, RequiredKeys<S>>>;

/** What `plugin()` gives: call it with options to get a plugin for `sim.use`. */
export interface PluginMaker<S extends ParamSpecs> {
  (...options: [RequiredKeys<S>] extends [never] ? [options?: GivenOptions<S>] : [options: GivenOptions<S>]): Plugin;
  /** The name of its plugins, or undefined if that depends on the options. */
  readonly pluginName: string | undefined;
  /** The schema, whose parts can serve as a scenario's parameters. */
  readonly options: Readonly<S>;
  /** The options with which a simulation uses this plugin, or undefined if it does not. */
  optionsIn(sim: Simulation): ParamValues<S> | undefined;
}

/** The options that a maker takes, as in `OptionsOf<typeof growth>`. */
export type OptionsOf<M extends AnyPluginMaker> = GivenOptions<M['options']>;

/** Gives the factor that brings a default in this physical unit to the model's units. `what` is for messages. */
type Convert = (what: string, unit: string) => number;

type FromOptions<T, V> = T | ((options: V) => T);

export interface PluginDefinition<S extends ParamSpecs, V = ParamValues<S>>
  extends Pick<Plugin, 'stage' | 'singleStage' | 'moves' | 'splitsSteps'> {
  name: FromOptions<string, V>;
  /** How the maker is written in a model, for messages. By default the name in camel case. */
  calledAs?: string;
  /** Made by `param`. A bare number, boolean or text is an option with that default. */
  options?: S;
  /** Throws for options that are each sound but do not go together. */
  checkOptions?(options: V): void;
  /** Values in place of defaults that `defaultIn` cannot convert, being no numbers. It is given the options as they are. */
  inUnits?(options: V, convert: Convert): Partial<V>;
  /** Components, and kinds of event, that do nothing without this plugin. A model that lacks it is told so. */
  serves?: FromOptions<readonly (Component | string)[], V>;
  needs?: FromOptions<NonNullable<Plugin['needs']>, V>;
  stepLimit?: number | ((sim: Simulation, options: V) => StepLimit | number | undefined);
  check?(sim: Simulation, options: V): void;
  build(sim: Simulation, options: V): void;
}

const PARTS = [
  ...['name', 'calledAs', 'stage', 'options', 'checkOptions', 'serves', 'needs', 'singleStage', 'moves'],
  ...['splitsSteps', 'stepLimit', 'inUnits', 'check', 'build'],
];

export const isRequired = (spec: Param): boolean => spec.default === undefined && !spec.optional;

export const makerName = (name: string): string => name.replace(/-(.)/g, (_, first) => first.toUpperCase());

/** Checks options against a schema, and fills in its defaults. `owner` names the function that takes them. */
export function resolveOptions<S extends ParamSpecs>(owner: string, schema: S, given: unknown): ParamValues<S> {
  const options = (given ?? {}) as Record<string, unknown>;
  if (typeof options !== 'object' || Array.isArray(options))
    throw new InputError(`${owner} takes its options by name, in an object; got ${showValue(given)}.`);
  checkKeys(`option of ${owner}`, options, Object.keys(schema));
  const entries = Object.entries(schema).map(([key, short]) => {
    const spec = expandParam(short);
    const value = options[key] ?? spec.default;
    const isLeftOut = value === undefined && spec.optional;
    return [key, isLeftOut ? undefined : checkParam(`${key} of ${owner}`, spec, value, `The ${key} of ${owner}`)];
  });
  return Object.fromEntries(entries);
}

/**
 * Defines a plugin. The engine checks its options, adds what it needs, orders its systems among those of the others,
 * and keeps the step within its limit.
 *
 * @example
 * const Drug = component('Drug', { dose: 0 });
 * const clearance = plugin({
 *   name: 'clearance',
 *   options: { lifetime: param.number({ default: 24, above: 0, unit: 'time' }) },
 *   serves: [Drug],
 *   build(sim, params) {
 *     sim.addSystem(rule({ name: 'clearance', over: [Drug], params }, (cell, { lifetime }, { dt }) => {
 *       cell.dose *= Math.exp(-dt / lifetime);
 *     }));
 *   },
 * });
 * sim.use(clearance({ lifetime: 12 }));
 */
export function plugin<S extends ParamSpecs = Record<never, never>>(definition: PluginDefinition<S>): PluginMaker<S> {
  if (!definition?.name || typeof definition.build !== 'function')
    throw new InputError('A plugin needs a name and a build(sim, options) function.');
  checkKeys('part of a plugin', definition, PARTS);
  const { options: schema = {} as S, serves = [], stepLimit, singleStage, moves, splitsSteps } = definition;
  const stage = checkChoice('stage', definition.stage ?? 'behaviour', STAGES);
  const pluginName = typeof definition.name === 'string' ? definition.name : undefined;
  const calledAs = definition.calledAs ?? makerName(pluginName ?? 'the plugin');
  const needed = Object.keys(schema).filter((key) => isRequired(expandParam(schema[key])));
  const remedy = `sim.use(${calledAs}(${needed.length > 0 ? `{ ${needed.join(', ')} }` : ''}))`;
  if (typeof serves !== 'function') for (const served of serves) noteProvider(served, remedy);
  if (typeof serves !== 'function') noteFields(fieldsIn(serves.filter((served) => typeof served !== 'string')).keys());
  if (pluginName) noteProvider(`plugin ${pluginName}`, remedy);

  function make(given?: unknown): Plugin {
    const options = resolveOptions(calledAs, schema, given);
    definition.checkOptions?.(options);
    const resolve = <T>(part: FromOptions<T, ParamValues<S>>): T =>
      typeof part === 'function' ? (part as (values: ParamValues<S>) => T)(options) : part;
    const made: Plugin = {
      ...{ name: resolve(definition.name), stage, options, singleStage, moves, splitsSteps },
      serves: resolve(serves).filter((served) => typeof served !== 'string'),
      needs: resolve(definition.needs ?? []),
      stepLimit: typeof stepLimit === 'number' ? () => stepLimit : stepLimit && ((sim) => stepLimit(sim, options)),
      inUnits(convert) {
        const own: Convert = (what, unit) => convert(`${what} of ${calledAs}`, unit);
        const converted = Object.entries(schema).flatMap(([key, spec]) => {
          const { defaultIn, default: value } = expandParam(spec);
          const isGiven = ((given as Record<string, unknown>)?.[key] ?? null) !== null;
          const factor = defaultIn && !isGiven ? own(key, defaultIn) : 1;
          return factor === 1 ? [] : [[key, (value as number) * factor]];
        });
        const changes = { ...Object.fromEntries(converted), ...definition.inUnits?.(options, own) };
        return Object.keys(changes).length > 0
          ? { ...make({ ...(given as object), ...changes }), inUnits: undefined }
          : made;
      },
      check: (sim) => definition.check?.(sim, options),
      // Another plugin may call `build` itself, and the engine must still learn of the rest.
      build: (sim) =>
        sim.plugins.some(({ options: own }) => own === options) ? definition.build(sim, options) : sim.use(made),
    };
    return made;
  }
  const optionsIn = (sim: Simulation): unknown => sim.plugins.find(({ name }) => name === pluginName)?.options;
  return Object.assign(make, { pluginName, options: schema, optionsIn }) as PluginMaker<S>;
}
