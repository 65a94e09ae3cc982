import { race } from '../race.ts';
import { buildRelease, PROJECT, RELEASE } from '../released.ts';
import type { Benchmark } from '../report.ts';

export default (async function* () {
  yield 'The spheroid scenario from one cell to 1,000,000, in f64 on 2 threads, once';
  const course = { scenario: 'spheroid', params: { maxCells: 1_000_000, duration: 1000 }, stepsPerTurn: 40 };
  const folders = [PROJECT, buildRelease()].flatMap((folder) => (folder ? [{ folder, threads: 2 }] : []));
  const [ours, release] = await race(course, folders);
  yield { name: `${ours.steps} steps`, value: ours.seconds, unit: 's' };
  yield { name: '  peak memory', value: ours.peakBytes / 1e9, unit: 'GB', atMost: 1.2 };
  if (!release) return;
  yield { name: RELEASE, value: release.seconds, unit: 's' };
  yield { name: '  peak memory', value: release.peakBytes / 1e9, unit: 'GB' };
  yield { name: `Speed over ${RELEASE}`, value: release.seconds / ours.seconds, atLeast: 2 };
} satisfies Benchmark);
