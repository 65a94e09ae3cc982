// What the page, the worker and the server say to each other.

import type { Inspection } from '../../src/draw/inspect.ts';
import type { Look, Scene } from '../../src/draw/scene.ts';
import type { ExecutionOptions, GivenParams, InputFile, Param, Results, Units } from '../../src/engine.ts';
import type { Plot } from '../../src/io/index.ts';

/** Source text by path, with the path of the file that exports the scenario. */
export interface Model {
  readonly entry: string;
  readonly files: Readonly<Record<string, string>>;
}

/** session.json: what the studio opens on. */
export type Session = { readonly version: 1 } & (
  | { readonly kind: 'gallery'; readonly scenario?: string }
  | { readonly kind: 'model'; readonly model: Model }
  | { readonly kind: 'replay'; readonly isFinished: boolean }
);

export interface Description {
  readonly name: string;
  readonly about: string;
  readonly params: Readonly<Record<string, Omit<Param, 'read'>>>;
}

export interface Catalogue {
  readonly groups: Readonly<Record<string, readonly Description[]>>;
}

export interface Setup extends Pick<ExecutionOptions, 'seed' | 'backend' | 'threads'> {
  readonly model: Model;
  readonly params: GivenParams;
  /** The files that parameters name, by parameter. */
  readonly inputs: Readonly<Record<string, InputFile>>;
  /** Systems that are switched off. */
  readonly off: readonly string[];
  readonly checkpoint?: InputFile;
}

export type Download = 'cells' | 'series' | 'checkpoint';

/** At `speed` 1 a whole run takes RUN_SECONDS. It pauses by itself at `until`. */
export interface Pace {
  readonly speed: number;
  readonly until?: number;
}

export type Command =
  | { type: 'list' }
  | { type: 'start'; setup: Setup; look: Look; pace?: Pace }
  | { type: 'replay'; url: string; isFinished: boolean; look: Look; pace?: Pace }
  | ({ type: 'play' } & Pace)
  | { type: 'pause' }
  | { type: 'step' }
  | { type: 'seek'; frame: number }
  | { type: 'look'; look: Look }
  | { type: 'select'; id: number | undefined }
  | { type: 'switch'; system: string; enabled: boolean }
  | { type: 'save'; what: Download }
  /** The last scene is on the screen, so another is welcome. */
  | { type: 'drawn' };

export const RUN_SECONDS = 20;

export interface RunInfo {
  readonly seed: number;
  readonly params: GivenParams;
  readonly duration: number;
  readonly units: Units;
  /** The backend, precision and threads, in words. */
  readonly engine: string;
  readonly series: readonly { name: string; unit: string }[];
  /** For a replay: how many frames there are. */
  readonly frames?: number;
}

export interface SystemTiming {
  readonly name: string;
  readonly phase: string;
  readonly enabled: boolean;
  readonly secondsPerTick: number;
}

export interface Progress {
  readonly state: 'paused' | 'playing' | 'finished';
  readonly time: number;
  readonly steps?: number;
  readonly stepsPerSecond?: number;
  readonly frame?: number;
  readonly systems: readonly SystemTiming[];
  /** Those since the last update: the time, then each series. */
  readonly rows: readonly (readonly number[])[];
}

export interface Problem {
  readonly message: string;
  readonly file?: string;
  readonly line?: number;
}

export interface Outcome {
  readonly stateHash: string;
  readonly stopped?: string | null;
  readonly results: Results;
  readonly plots: readonly Plot[];
}

export type Report =
  | { type: 'listed'; catalogue: Catalogue }
  | { type: 'described'; description: Description }
  | { type: 'started'; info: RunInfo }
  | { type: 'update'; scene: Scene; progress: Progress; inspection: Inspection | undefined }
  | { type: 'studying'; done: number; total: number; stateHash: string }
  | { type: 'finished'; outcome: Outcome }
  | { type: 'warning'; message: string }
  | { type: 'saved'; name: string; blob: Blob }
  | { type: 'failed'; problem: Problem };

export type Send = (report: Report, transfer?: Transferable[]) => void;
