// What passes between a study and the processes that make its runs. All of it is JSON.

import type { GivenParams } from '../../core/params.ts';
import type { ExecutionOptions } from '../../create-simulation.ts';
import type { Results } from '../../scenario/scenario.ts';
import type { Series } from '../../study/series.ts';

/** What the runs of one study share. */
export interface JobContext extends Pick<ExecutionOptions, 'backend' | 'precision' | 'threads'> {
  /** A built-in name or a file, and the folder that it and other names are relative to. */
  readonly model: string;
  readonly cwd: string;
  /** The model is a study, and the runs are of its base. */
  readonly ofBase?: boolean;
  /** Digests of the model and of its input files, by name. A run refuses one that has changed. */
  readonly source: string | null;
  readonly files: Readonly<Record<string, string>>;
  readonly set: GivenParams;
  /** When to sample the observers: these times, or this many equal intervals. */
  readonly sampling: number | readonly number[];
  /** A run's checkpoint is at this path followed by its number. */
  readonly checkpoints?: { readonly prefix: string; readonly seconds: number };
  /** The folder for each run's own files. */
  readonly keepIn?: string;
}

export interface Job {
  readonly run: number;
  readonly seed: number;
  /** Those that the study varies. */
  readonly params: GivenParams;
}

/** How a job ended: with `results` or with `error`. */
export interface RunRecord extends Job {
  readonly results?: Results;
  readonly error?: string;
  /** Why it ended before its duration. */
  readonly stopped?: string;
  /** It stopped with no cell left, so its series carries its last values to the end. */
  readonly isExtinct?: boolean;
  readonly series?: Series;
  /** In the first run's record: the units of time, of the observers and of the results. */
  readonly units?: Readonly<Record<string, string>>;
  /** The version that finished it. A record without one is of the version that began the study. */
  readonly cytoforge?: string;
  readonly warnings?: readonly string[];
  /** The time of the checkpoint from which it carried on. */
  readonly resumedAt?: number;
}

export interface Executor {
  /** Makes these runs, whose records go to the study's folder. Gives the reason if it has left some unmade. */
  execute(runs: readonly number[], jobAt: (run: number) => Job): Promise<string | undefined>;
  close(): Promise<void>;
}
