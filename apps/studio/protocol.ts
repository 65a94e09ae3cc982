// What the page, the worker and the server say to each other.

import type { Inspection } from '../../src/draw/inspect.ts';
import type { Measure } from '../../src/draw/measures.ts';
import type { Look, Scene } from '../../src/draw/scene.ts';
import type {
  ExecutionOptions,
  GivenParams,
  InputFile,
  Intervention,
  Param,
  Results,
  Units,
} from '../../src/engine.ts';
import type { Plot } from '../../src/io/index.ts';
import type { Introduction } from '../../src/scenario/scenario.ts';

/** Text by path, with the path of the file that exports the scenario. */
export interface Model {
  readonly entry: string;
  readonly files: Readonly<Record<string, string>>;
}

export interface SweepRun {
  readonly run: number;
  readonly seed: number;
  /** The values that were varied, and all that differ from the defaults. */
  readonly varied: GivenParams;
  readonly params: GivenParams;
  readonly results: Readonly<Record<string, number>>;
  /** Why it failed or stopped early. */
  readonly note?: string;
}

export interface Sweep extends Pick<ExecutionOptions, 'backend'> {
  readonly scenario: string;
  /** How many runs have ended. `runs` may hold only the first of them. */
  readonly count: number;
  readonly runs: readonly SweepRun[];
}

/** session.json: what the studio opens on. */
export type Session = { readonly version: 1; readonly sweep?: Sweep } & (
  | { readonly kind: 'gallery'; readonly scenario?: string }
  | { readonly kind: 'model'; readonly model: Model }
  | { readonly kind: 'replay'; readonly isFinished: boolean }
);

export interface Description extends Introduction {
  readonly name: string;
  readonly about: string;
  /** With their units put into the model's own. */
  readonly params: Readonly<Record<string, Omit<Param, 'read'>>>;
  /** The parameters that may change during a run. */
  readonly live: readonly string[];
}

export interface Catalogue {
  readonly groups: Readonly<Record<string, readonly Description[]>>;
}

export interface Setup extends Pick<ExecutionOptions, 'seed' | 'backend' | 'threads'> {
  readonly model: Model;
  readonly params: GivenParams;
  /** The files that parameters name, by parameter. */
  readonly inputs: Readonly<Record<string, InputFile>>;
  /** Systems that are off from the start. */
  readonly off: readonly string[];
  readonly interventions: readonly Intervention[];
  readonly checkpoint?: InputFile;
}

export type Download = 'cells' | 'series' | 'checkpoint' | 'command';

/** At `speed` 1 a whole run takes RUN_SECONDS. It pauses by itself at `until`. */
export interface Pace {
  readonly speed: number;
  readonly until?: number;
}

/** An intervention that takes its time from the run. */
export type Action = Intervention extends infer Each ? (Each extends unknown ? Omit<Each, 'time'> : never) : never;

/** What is asked of a worker that has no run. */
export type Question =
  | { type: 'list' }
  | { type: 'preview'; file: InputFile; params: GivenParams; isStack: boolean }
  | { type: 'unpack'; input: InputFile };

export type Command =
  | Question
  /** A run that `isUnwatched` keeps no history, and a study then makes none of its further runs. */
  | { type: 'start'; setup: Setup; look: Look; pace?: Pace; isUnwatched?: boolean }
  | { type: 'replay'; url: string; isFinished: boolean; look: Look; pace?: Pace }
  | ({ type: 'play' } & Pace)
  | { type: 'pause' }
  | { type: 'step' }
  /** Goes to the first step or frame at or after `time`. The update from there carries the ticket. */
  | { type: 'seek'; time: number; ticket?: number }
  | { type: 'look'; look: Look }
  | { type: 'measure'; measures: readonly Measure[] }
  | { type: 'select'; id: number | undefined }
  | { type: 'intervene'; action: Action }
  | { type: 'save'; what: Download }
  /** The last scene is on the screen, so another is welcome. */
  | { type: 'drawn' };

export const RUN_SECONDS = 20;

export interface RunInfo {
  readonly seed: number;
  readonly params: GivenParams;
  readonly duration: number;
  readonly units: Units;
  readonly backend: string;
  readonly precision: string;
  /** The backend, precision and threads, in words. */
  readonly engine: string;
  readonly series: readonly { name: string; unit: string }[];
  /** For a replay: the time of each frame. */
  readonly frames?: readonly number[];
  /** For a live run: what the pointer can act on, and the diameter of a usual cell. */
  readonly tools?: { readonly hasCells: boolean; readonly substances: readonly string[]; readonly diameter: number };
}

export interface SystemTiming {
  readonly name: string;
  readonly phase: string;
  readonly enabled: boolean;
  readonly secondsPerTick: number;
}

/** The time, then each series. */
export type Row = readonly number[];

export interface Progress {
  readonly state: 'paused' | 'playing' | 'finished';
  readonly time: number;
  readonly steps?: number;
  readonly stepsPerSecond?: number;
  /** At full speed. */
  readonly secondsLeft?: number;
  readonly frame?: number;
  readonly systems: readonly SystemTiming[];
  /** Those since the last update. */
  readonly rows: readonly Row[];
}

export interface Problem {
  readonly message: string;
  readonly file?: string;
  readonly line?: number;
}

export interface Outcome {
  readonly stateHash: string;
  readonly stopped?: string | null;
  /** It stopped with no cell left, so its last values hold to the end. */
  readonly isExtinct?: boolean;
  readonly results: Results;
  readonly resultUnits: Readonly<Record<string, string>>;
  readonly plots: readonly Plot[];
  /** All that were made, with the systems that were off from the start. */
  readonly interventions: readonly Intervention[];
}

export interface TablePreview {
  readonly headings: readonly string[];
  /** Which columns were taken for what, or why none could be. */
  readonly reading: string;
  readonly plot?: Plot;
  /** The median distance to the nearest cell, in the file's own unit. */
  readonly spacing?: number;
}

/** The middle slice of a stack. */
export interface StackPreview {
  readonly about: string;
  readonly width: number;
  readonly height: number;
  readonly values: Float32Array;
  readonly low: number;
  readonly high: number;
}

export interface Update {
  readonly type: 'update';
  readonly scene: Scene;
  readonly progress: Progress;
  readonly inspection?: Inspection;
  readonly measured: readonly Plot[];
  readonly ticket?: number;
}

export type Report =
  | { type: 'answer'; answer: Catalogue | TablePreview | StackPreview | Model }
  | { type: 'described'; description: Description }
  | { type: 'started'; info: RunInfo; interventions: readonly Intervention[] }
  | Update
  /** What came after `time` is no longer this run's future. */
  | { type: 'intervened'; time: number; interventions: readonly Intervention[] }
  | { type: 'studying'; done: number; total: number; stateHash: string }
  | { type: 'finished'; outcome: Outcome }
  | { type: 'warning'; message: string }
  /** A command could not be obeyed, and the run goes on. */
  | { type: 'refused'; message: string }
  | { type: 'saved'; name: string; blob: Blob }
  /** Sent each second, unless the model holds the thread. */
  | { type: 'alive' }
  | { type: 'failed'; problem: Problem };

export type Send = (report: Report, transfer?: Transferable[]) => void;
