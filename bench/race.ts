// Times one scenario in several builds, or on several numbers of threads. Each has a fresh process, as a user's run has.
// They take turns of a few steps, so that a change in the machine's speed falls on all alike.

import { type ChildProcess, fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { buildRelease, PROJECT, RELEASE } from './released.ts';
import { type Figure, median, ROUNDS } from './report.ts';

export interface Course {
  readonly scenario: string;
  readonly params: object;
  readonly precision?: 'f64' | 'f32';
  readonly stepsPerTurn: number;
}

export interface Finish {
  readonly seconds: number;
  readonly steps: number;
  readonly entities: number;
  readonly peakBytes: number;
  readonly isOver: boolean;
}

function nextReport(racer: ChildProcess): Promise<Finish> {
  return new Promise((resolve, reject) => {
    racer.removeAllListeners('exit').once('exit', (code) => reject(new Error(`A run ended with code ${code}.`)));
    racer.once('message', (report) => resolve(report as Finish));
  });
}

export async function race(course: Course, runs: readonly { folder: string; threads: number }[]): Promise<Finish[]> {
  const script = fileURLToPath(new URL('racer.js', import.meta.url));
  const racers = runs.map((run) => fork(script, [JSON.stringify({ ...course, ...run })], { execArgv: [] }));
  try {
    const reports = await Promise.all(racers.map(nextReport));
    while (reports.some(({ isOver }) => !isOver)) {
      for (const [k, racer] of racers.entries()) {
        if (reports[k].isOver) continue;
        racer.send(course.stepsPerTurn);
        reports[k] = await nextReport(racer);
      }
    }
    return reports;
  } finally {
    for (const racer of racers) if (racer.connected) racer.removeAllListeners('exit').disconnect();
  }
}

/** The time on one thread, with the speed over the release's and, if it has a bound, the speed on two threads. */
export async function* againstRelease(
  name: string,
  course: Course,
  atLeast: { overRelease?: number; onTwoThreads?: number },
): AsyncIterable<Figure | string> {
  const release = buildRelease();
  const others = [
    ...(release ? [{ name: RELEASE, folder: release, threads: 1 }] : []),
    ...(atLeast.onTwoThreads ? [{ name: '2 threads', folder: PROJECT, threads: 2 }] : []),
  ];
  const rounds: Finish[][] = [];
  for (let round = 0; round < ROUNDS; round++)
    rounds.push(await race(course, [{ folder: PROJECT, threads: 1 }, ...others]));
  const seconds = (k: number): number => median(rounds.map((finishes) => finishes[k].seconds));
  yield {
    name: `${name}: ${rounds[0][0].steps} steps, ${rounds[0][0].entities} entities`,
    value: seconds(0),
    unit: 's',
  };
  if (!release) yield `  ${RELEASE} was not run, since git does not have it. Fetch the whole history.`;
  for (const [k, { name, threads }] of others.entries()) {
    const ratio = median(rounds.map((finishes) => finishes[k + 1].seconds / finishes[0].seconds));
    yield { name: `  ${name}`, value: seconds(k + 1), unit: 's' };
    yield threads === 1
      ? { name: `  speed over ${name}`, value: ratio, atLeast: atLeast.overRelease }
      : { name: '  speed of 2 threads over 1', value: 1 / ratio, atLeast: atLeast.onTwoThreads };
  }
}
