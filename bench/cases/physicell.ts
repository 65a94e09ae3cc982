// PhysiCell itself is not run here. Its times were taken where LAMMPS took 9.4 s for the lattice, and are scaled by that.

import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Expected, projectNames, REFERENCES, referenceOf } from '../../validate/physicell/reference.ts';
import { lammpsVersion, timeLammps } from '../lammps.ts';
import { jitteredLattice, STEPS } from '../lattice.ts';
import { type Benchmark, median } from '../report.ts';

const COMMAND = fileURLToPath(new URL('../../bin/cytoforge.js', import.meta.url));
const [ROUNDS, SPEED_CASE] = [3, 'speed-tumour-3d'];
const [THEIR_LAMMPS_SECONDS, THEIR_SECONDS] = [9.4, 58];

/** The wall time of the whole command on one thread, with all its usual files. */
export function timeProject(name: string): number {
  const out = mkdtempSync(join(tmpdir(), 'cytoforge-physicell-'));
  const began = performance.now();
  const { status, stderr } = spawnSync(
    process.execPath,
    [COMMAND, 'run', join(REFERENCES, name), '--threads', '1', '--out', out],
    { encoding: 'utf8' },
  );
  const seconds = (performance.now() - began) / 1000;
  rmSync(out, { recursive: true });
  if (status !== 0) throw new Error(`${name} failed: ${stderr}`);
  return seconds;
}

export default (async function* () {
  if (!existsSync(REFERENCES) || !lammpsVersion())
    return yield 'Not timed: it needs ../shared/inputs/physicell, and lmp on the PATH.';
  const [points, lammps, ours] = [jitteredLattice(64), [] as number[], [] as number[]];
  for (let round = 0; round < ROUNDS; round++) {
    lammps.push((timeLammps(points).cost * STEPS * points.length) / 1e9);
    ours.push(timeProject(SPEED_CASE));
  }
  const scale = median(lammps) / THEIR_LAMMPS_SECONDS;
  yield { name: `LAMMPS on the lattice, median of ${ROUNDS}`, value: median(lammps), unit: 's' };
  yield { name: `${SPEED_CASE}, the whole command, median of ${ROUNDS}`, value: median(ours), unit: 's' };
  yield { name: `${SPEED_CASE}: its time over LAMMPS'`, value: median(ours) / median(lammps), atMost: 0.4 };
  yield {
    name: `${SPEED_CASE}: speed over PhysiCell, scaled through LAMMPS`,
    value: (scale * THEIR_SECONDS) / median(ours),
  };
  for (const name of projectNames().filter((each) => each !== SPEED_CASE)) {
    const theirs = scale * (referenceOf<Expected>(join(REFERENCES, name), 'expected')?.cpuSeconds ?? 0);
    yield { name: `${name} (PhysiCell, scaled: ${theirs.toPrecision(2)} s)`, value: timeProject(name), unit: 's' };
  }
} satisfies Benchmark);
