// A run's folder as scenes.

import { checkNumber, InputError } from '../core/errors.ts';
import { openRecording } from '../io/recording.ts';
import { over } from './compose.ts';
import { recordedSources } from './recorded-source.ts';
import type { Look } from './scene.ts';
import type { Source } from './source.ts';
import { Tracks } from './tracks.ts';

/** Tracks are traced through at most this many frames. */
const TRACKED_FRAMES = 100;

/** Up to `count` of the indices below `length`, evenly spread, with the last among them. */
export function spread(length: number, count: number): number[] {
  const steps = Math.min(count, length) - 1;
  return Array.from({ length: steps + 1 }, (_, k) => Math.round((length - 1) * (steps > 0 ? k / steps : 1)));
}

/** `read` fetches a file by its path within the folder. `chosen` is laid over the scenario's own view. */
export async function openMoments(read: (path: string) => Uint8Array | Promise<Uint8Array>, chosen: Look = {}) {
  const recording = await openRecording(read);
  const { run, times } = recording;
  if (times.length === 0) throw new InputError('This run has no frames. Run it again with --frames 50.');
  const { sourceAt, parents } = await recordedSources(recording, read);
  const [look, tracks] = [over(run.view, chosen), new Tracks()];
  for (const index of look.tracks ? spread(times.length, TRACKED_FRAMES) : []) tracks.record(await sourceAt(index));
  return {
    ...{ recording, look, tracks, parents },
    sourceAt: async (index: number): Promise<Source> => tracks.onto(await sourceAt(index)),
    /** The frame that is nearest to a time. */
    indexAt(time: number): number {
      checkNumber('A time to draw', time, { min: 0, max: Math.max(times[times.length - 1], run.duration) });
      return times.reduce((best, each, k) => (Math.abs(each - time) < Math.abs(times[best] - time) ? k : best), 0);
    },
  };
}

export type Moments = Awaited<ReturnType<typeof openMoments>>;
