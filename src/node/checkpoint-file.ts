import { statSync } from 'node:fs';
import { InputError } from '../core/errors.ts';
import { type Checkpoint, checkpointPieces, decodeCheckpoint } from '../io/checkpoint.ts';
import { FILES } from '../io/recording.ts';
import { reading, readLarge, rename, writeAtomically } from './files.ts';
import type { Recorded } from './recorder.ts';
import { RunFolder } from './run-folder.ts';

/** What a run has done so far, beyond its simulation's state. */
export interface Progress {
  readonly recorded: Recorded;
  readonly stepSeconds: number;
  readonly warnings: readonly string[];
  readonly stopped: string | null;
}

export interface RunCheckpoint extends Checkpoint {
  readonly progress?: Progress;
}

/** The file is either as it was or whole, however the process ends. */
export function writeCheckpoint(path: string, checkpoint: Checkpoint): void {
  writeAtomically(path, checkpointPieces(checkpoint), { durable: true });
}

/** Saves a folder's checkpoint, and keeps the one before in case this one is damaged later. */
export function advanceCheckpoint(folder: RunFolder, checkpoint: RunCheckpoint): void {
  const path = folder.file(FILES.checkpoint);
  writeAtomically(path, checkpointPieces(checkpoint), {
    durable: true,
    beforeReplacing: () => folder.has(FILES.checkpoint) && rename(path, folder.file(FILES.previous)),
  });
}

const readFile = (path: string): RunCheckpoint => decodeCheckpoint(readLarge(path), path);

function isSound(path: string): boolean {
  try {
    return Boolean(readFile(path));
  } catch {
    return false;
  }
}

/** Undefined if the run ended before its first. A damaged one is an error, never passed over. */
export function latestCheckpoint(folder: RunFolder): RunCheckpoint | undefined {
  const name = [FILES.checkpoint, FILES.previous].find((each) => folder.has(each));
  try {
    return name && readFile(folder.file(name));
  } catch (error) {
    if (!(error instanceof InputError) || !isSound(folder.file(FILES.previous))) throw error;
    throw new InputError(
      `${error.message} The checkpoint before it, ${FILES.previous}, is intact: to go on from there, move ${FILES.checkpoint} away and resume again.`,
      { cause: error },
    );
  }
}

/** Reads a checkpoint file, or the latest checkpoint in a run's folder. */
export function readCheckpoint(path: string): Checkpoint {
  const found = reading(path, () => statSync(path)).isDirectory()
    ? latestCheckpoint(new RunFolder(path))
    : readFile(path);
  if (!found) throw new InputError(`${path} holds no checkpoint. Name a run's folder or a checkpoint file.`);
  const { progress: _, ...checkpoint } = found;
  return checkpoint;
}
