import type { Simulation } from '../core/api.ts';
import { checkChoice, checkKeys, checkNumber, InputError, SimulationError } from '../core/errors.ts';
import type { Json } from '../core/event-queue.ts';
import {
  expandParam,
  type GivenParams,
  type InputFile,
  type Param,
  type ParamSpecs,
  type ParamValues,
  resolveParams,
} from '../core/params.ts';
import { copyData } from '../core/plain-data.ts';
import type { SpaceOptions } from '../core/space.ts';
import type { Units } from '../core/units.ts';
import { createWithModel, type ExecutionOptions } from '../create-simulation.ts';
import type { Plot } from '../draw/plot.ts';
import { allowInterventions, type Intervention, type Interventions, type LiveChange } from './interventions.ts';
import { checkHints, type ViewHints, withCategories } from './view-hints.ts';

export type { ViewHints };

export type Results = Record<string, Json>;

export type { Units };

/** A further file for the run's folder. It is made piece by piece, so that a large one need not fit in memory. */
export interface OutputFile {
  readonly name: string;
  readonly pieces: Iterable<Uint8Array | string>;
}

/** Files in another program's form, which a run writes as it goes, to the folder output/ within its own. */
export interface Saves {
  /** The model time between saves, or null for only the first and the last. */
  readonly every: number | null;
  /** The files of the present state. Saves are numbered by their time over `every`. */
  files(save: number | 'final'): readonly OutputFile[];
}

type FromParams<T, V> = T | ((params: V) => T);

/** What a newcomer is told of a scenario or a study. */
export interface Introduction {
  /** In plain words, as in "A tumour outgrows its oxygen". */
  title?: string;
  /** One sentence, for lists. */
  about?: string;
  /** A paragraph: what is modelled, and what to look for. */
  description?: string;
  /** The paper that it follows, with its DOI. */
  source?: string;
  /** Sets of parameters that are worth trying, by name, as in { 'No adhesion': { adhesion: 0 } }. */
  presets?: Readonly<Record<string, GivenParams>>;
  /** The preset on which the studio opens, where the defaults are slow to show the subject. */
  opening?: string;
  /** The parameters that concern the numerics. The studio folds them away, with usual ones such as `dt`. */
  advanced?: readonly string[];
  /** True if it tests the numerics rather than models something. The gallery lists these last. */
  isCheck?: boolean;
  /** The units of results that are not observers, by name, such as 'time' or 'µm/min'. */
  resultUnits?: Readonly<Record<string, string>>;
}

export const INTRODUCTION = [
  'title',
  'about',
  'description',
  'source',
  'presets',
  'opening',
  'advanced',
  'isCheck',
  'resultUnits',
] as const satisfies (keyof Introduction)[];

export function introductionOf(definition: Introduction): Introduction {
  return Object.fromEntries(INTRODUCTION.flatMap((key) => (key in definition ? [[key, definition[key]]] : [])));
}

export interface ScenarioDefinition<S extends ParamSpecs, V = ParamValues<S>> extends Introduction {
  name: string;
  params: S;
  /**
   * The parameters that may change during a run, each with the function that makes the change. It may alter only what
   * a checkpoint holds: fields, defaults, `sim.state`, events and switches. The `params` object that `setup` was given
   * follows the change too, so for a value that is read from it each time, the function is empty.
   */
  live?: { readonly [K in keyof V]?: LiveChange<V[K], V> };
  space?: FromParams<SpaceOptions, V>;
  units?: FromParams<Units, V>;
  view?: FromParams<ViewHints, V>;
  /** When the run ends, if that is not simply the parameter `duration`. */
  duration?: (params: V) => number;
  /** About how many entities it will reach, by which the `auto` backend chooses; by default, those of the set-up. */
  size?: (params: V) => number;
  /** The seed of a run that is given none. By default one is drawn. */
  seed?: (params: V) => number | undefined;
  /** The model time between frames, unless their number is asked for. */
  frameEvery?: (params: V) => number;
  /** The files that it was made from, beside its code. A resumed run or study notices a change in them. */
  sources?: readonly InputFile[];
  /** Adds the systems and the first entities. */
  setup(sim: Simulation, params: V): unknown;
  /** By default, the last value of each observer. */
  results?(sim: Simulation, params: V): Results | Promise<Results>;
  /** Charts for the report, beside those of the series. */
  plots?(results: Results, params: V): readonly Plot[];
  outputs?(sim: Simulation, params: V): readonly OutputFile[];
  saves?(sim: Simulation, params: V): Saves | undefined;
}

/** An experiment: its parameters, how to set it up, and what to report. */
// biome-ignore lint/suspicious/noExplicitAny: scenarios with any parameters share this type
export interface Scenario extends Readonly<ScenarioDefinition<Record<string, Param>, any>> {
  readonly about: string;
  /** A study starts in its own way. */
  start?(options: StartOptions): Promise<ScenarioRun>;
}

/**
 * Defines an experiment, which the command line, the studio, sweeps and fits can then run.
 * It needs a `name`, `params` that include a `duration`, and `setup`. Units are the model's own.
 *
 * @example
 * export default scenario({ name: 'one-cell', params: { duration: 24 }, setup: (sim) => sim.spawn([Cell]) });
 */
export function scenario<S extends ParamSpecs>(definition: ScenarioDefinition<S>): Scenario {
  const keys = [
    'name',
    ...INTRODUCTION,
    'params',
    'live',
    'space',
    'units',
    'view',
    'duration',
    'size',
    'setup',
    'results',
    'plots',
    'outputs',
    ...['seed', 'frameEvery', 'sources', 'saves'],
  ];
  checkKeys('part of a scenario', definition, keys);
  const { name, about = '', params = {}, setup, duration } = definition;
  if (typeof name !== 'string' || typeof setup !== 'function')
    throw new InputError('A scenario needs a name and a setup(sim, params) function.');
  if (typeof duration !== 'function' && !('duration' in params)) {
    throw new InputError(
      `Scenario "${name}" needs a parameter that says how long it runs, as in params: { duration: 24 }.`,
    );
  }
  const specs = Object.fromEntries(
    Object.entries<ParamSpecs[string]>(params).map(([key, spec]) => [key, expandParam(spec)]),
  );
  for (const [key, spec] of Object.entries(specs)) {
    if (spec.type === 'value') throw new InputError(`Parameter ${key} is a param.value, which only a plugin can take.`);
    if (spec.default === undefined) throw new InputError(`Parameter ${key} needs a default, or null for none.`);
  }
  for (const preset of [{}, ...Object.values(definition.presets ?? {})]) resolveParams(specs, preset);
  if (definition.opening !== undefined)
    checkChoice('preset', definition.opening, Object.keys(definition.presets ?? {}));
  for (const key of [...Object.keys(definition.live ?? {}), ...(definition.advanced ?? [])])
    checkChoice('parameter', key, Object.keys(specs));
  for (const [key, change] of Object.entries(definition.live ?? {})) {
    if (typeof change !== 'function' || specs[key].type === 'file')
      throw new InputError(`live.${key} must be a function (sim, value), of a parameter that is not a file.`);
  }
  return Object.freeze({ ...definition, about, params: specs });
}

export type FileContents = Uint8Array | readonly InputFile[];

export interface StartOptions extends ExecutionOptions {
  params?: Readonly<Record<string, unknown>>;
  /** Fetches the file that a parameter names. If it is a folder: those of its files that have one of the `endings`. */
  readFile?(name: string, endings?: readonly string[], inParts?: boolean): FileContents | Promise<FileContents>;
  /** For a scenario that is a study: how its runs are followed and made. */
  study?: StudyHooks;
  /** Timed changes, such as those that the studio records. `sim.run` applies them on its way. */
  interventions?: readonly Intervention[];
}

/** A scenario that has been set up and has yet to run to `duration`. */
export interface ScenarioRun {
  readonly scenario: Scenario;
  readonly sim: Simulation;
  /** Every parameter, defaults included. */
  readonly params: GivenParams;
  /** The files that were read, by parameter. */
  readonly files: Readonly<Record<string, InputFile>>;
  readonly duration: number;
  readonly units: Units;
  readonly view: ViewHints;
  readonly interventions: Interventions;
  results(): Promise<Results>;
  plots(results: Results): readonly Plot[];
  outputs(): readonly OutputFile[];
  readonly frameEvery?: number;
  readonly saves?: Saves;
}

function inputFile(key: string, name: string, contents: FileContents, { folder }: Param): InputFile {
  if (contents instanceof Uint8Array) return { name, bytes: contents };
  if (!folder) throw new InputError(`Parameter ${key} takes one file, but ${name} is a folder. Name a file in it.`);
  if (contents.length === 0)
    throw new InputError(`The folder ${name} has no ${folder.join(' or ')} file. Check its name.`);
  const { compare } = new Intl.Collator('en', { numeric: true });
  return { name, bytes: new Uint8Array(), entries: contents.toSorted((a, b) => compare(a.name, b.name)) };
}

export async function startScenario(definition: Scenario, options: StartOptions = {}): Promise<ScenarioRun> {
  const { params: given = {}, readFile, study: _, interventions: planned, ...execution } = options;
  if (definition.start && planned?.length)
    throw new InputError(
      `"${definition.name}" is a study of many runs. Intervene in the scenario that it is based on.`,
    );
  if (definition.start) return definition.start(options);
  const params = resolveParams(definition.params, given);
  const values: Record<string, unknown> = structuredClone(params);
  const files: Record<string, InputFile> = {};
  for (const [key, spec] of Object.entries(definition.params)) {
    const name = params[key];
    if (!spec.read || typeof name !== 'string') continue;
    if (!readFile) throw new InputError(`Parameter ${key} names a file, so startScenario needs a readFile option.`);
    files[key] = inputFile(key, name, await readFile(name, spec.folder, 'readsInParts' in spec.read), spec);
    values[key] = await spec.read(files[key], params);
  }
  const resolve = <T>(part: FromParams<T, unknown>): T =>
    typeof part === 'function' ? (part as (params: unknown) => T)(values) : part;
  const duration = checkNumber('Parameter duration', definition.duration?.(values) ?? values.duration, { min: 0 });
  const [space, size] = [resolve(definition.space), definition.size?.(values)];
  const seed = execution.seed ?? definition.seed?.(values);
  const sim = await createWithModel({ ...execution, seed, space, size, units: resolve(definition.units) }, (empty) =>
    definition.setup(empty, values),
  );
  const view = withCategories(sim, resolve(definition.view) ?? {});
  let interventions: Interventions;
  try {
    interventions = allowInterventions(sim, definition, values, planned);
  } catch (error) {
    sim.dispose();
    throw error;
  }
  if (planned?.some(({ time }) => time > duration))
    sim.warn(`An intervention is due after the run ends at t = ${duration}, so it is not made. Lengthen the run.`);
  async function results(): Promise<Results> {
    const found = await (definition.results ? definition.results(sim, values) : sim.measure());
    checkHints(sim, view);
    try {
      return copyData(found, 'results', (label, value) => {
        sim.warn(`${label} is ${value}, as a mean over no entities would be. It is recorded as null.`);
      });
    } catch (error) {
      throw new SimulationError(`At t = ${sim.time}: ${(error as Error).message}`);
    }
  }
  return {
    scenario: definition,
    sim,
    params,
    files,
    duration,
    units: sim.units,
    view,
    interventions,
    results,
    plots: (found) => definition.plots?.(found, values) ?? [],
    outputs: () => definition.outputs?.(sim, values) ?? [],
    frameEvery: definition.frameEvery?.(values),
    saves: definition.saves?.(sim, values),
  };
}

export interface PlannedRun {
  /** Its place among all runs, among the cases, and among its case's replicates, each from 0. */
  readonly run: number;
  readonly case: number;
  readonly replicate: number;
  readonly seed: number;
  /** Every parameter, defaults included. */
  readonly params: GivenParams;
}

/** A checked plan. Runs are worked out on demand, so a large study takes no more memory than a small one. */
export interface RunList {
  readonly base: Scenario;
  readonly count: number;
  readonly replicates: number;
  /** The parameters that the plan varies. */
  readonly varied: readonly string[];
  /** The values that all runs share. */
  readonly set: GivenParams;
  at(run: number): PlannedRun;
  /** A run with only the values that the plan gives it beyond `set`. */
  jobAt(run: number): Pick<PlannedRun, 'run' | 'seed' | 'params'>;
}

/** What all the runs of a study share. */
export type SharedOptions = Omit<StartOptions, 'params' | 'seed' | 'study'>;

export interface StudyHooks {
  /** Called before the first run and after each. */
  onProgress?(done: number, total: number): void;
  /** Ends the study after the current step. */
  signal?: AbortSignal;
  /** Makes the runs elsewhere and gives their results in order. By default they are made here, one after another. */
  runner?(runs: RunList, options: SharedOptions, hooks: StudyHooks): Promise<Results[]>;
}
