// Runs CalculiX on a block of voxels, one 8-node brick each, clamped at both ends and stretched along y.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { poissonRatio } from 'cytoforge';
import type { LabelImage } from 'cytoforge/io';

export interface VoxelTest {
  phases: LabelImage;
  /** The shear modulus of each label. */
  shears: readonly number[];
  bulkRatio: number;
  strain: number;
}

const CORNERS = [
  [0, 0, 0],
  [1, 0, 0],
  [1, 1, 0],
  [0, 1, 0],
  [0, 0, 1],
  [1, 0, 1],
  [1, 1, 1],
  [0, 1, 1],
];

export function calculixVersion(): string | undefined {
  return spawnSync('ccx', ['-v'], { encoding: 'utf8' }).stdout?.match(/Version (\S+)/)?.[1];
}

function* placesIn([nx, ny, nz]: readonly number[]): Generator<number[]> {
  for (let z = 0; z < nz; z++) for (let y = 0; y < ny; y++) for (let x = 0; x < nx; x++) yield [x, y, z];
}

function inputDeck(
  { phases: { size, voxelSize, values }, shears, bulkRatio, strain }: VoxelTest,
  solver: string,
): string {
  // CalculiX reads at most 20 characters of a number.
  const real = (value: number): string => value.toExponential(11);
  const nodeAt = ([x, y, z]: number[]): number => 1 + x + (size[0] + 1) * (y + (size[1] + 1) * z);
  const nodes = [...placesIn(size.map((count) => count + 1))];
  const bricks = [...placesIn(size)].map((at, voxel) =>
    [voxel + 1, ...CORNERS.map((corner) => nodeAt(corner.map((step, axis) => at[axis] + step)))].join(),
  );
  const poisson = poissonRatio(bulkRatio);
  const end = (name: string, y: number): unknown[] => [
    `*NSET,NSET=${name}`,
    ...nodes.filter((at) => at[1] === y).map(nodeAt),
  ];
  return [
    '*NODE',
    nodes.map((at) => [nodeAt(at), ...at.map((count, axis) => real(count * voxelSize[axis]))].join()),
    shears.map((shear, label) => [
      [`*ELEMENT,TYPE=C3D8,ELSET=E${label}`, ...bricks.filter((_, voxel) => values[voxel] === label)],
      [`*MATERIAL,NAME=M${label}`, '*ELASTIC', `${real(2 * shear * (1 + poisson))},${real(poisson)}`],
      `*SOLID SECTION,ELSET=E${label},MATERIAL=M${label}`,
    ]),
    end('FIXED', 0),
    end('MOVED', size[1]),
    ['*STEP', `*STATIC,SOLVER=${solver}`, '*BOUNDARY', 'FIXED,1,3', 'MOVED,1,1', 'MOVED,3,3'],
    `MOVED,2,2,${real(strain * size[1] * voxelSize[1])}`,
    ['*NODE PRINT,NSET=MOVED,TOTALS=ONLY', 'RF', '*END STEP', ''],
  ]
    .flat(3)
    .join('\n');
}

/** A linear analysis on one thread: the force on the moved end, and the seconds that the process took. */
export function runCalculix(
  test: VoxelTest,
  solver: 'SPOOLES' | 'ITERATIVE CHOLESKY',
): { force: number; seconds: number } {
  const cwd = mkdtempSync(join(tmpdir(), 'cytoforge-ccx-'));
  try {
    writeFileSync(join(cwd, 'block.inp'), inputDeck(test, solver));
    const began = performance.now();
    const { stdout } = spawnSync('ccx', ['block'], {
      cwd,
      encoding: 'utf8',
      env: { ...process.env, OMP_NUM_THREADS: '1' },
    });
    const seconds = (performance.now() - began) / 1000;
    const totals = readFileSync(join(cwd, 'block.dat'), 'utf8').match(/total force.*\s+\S+\s+(\S+)/);
    if (!totals) throw new Error(`CalculiX gave no force:\n${stdout}`);
    return { force: Number(totals[1]), seconds };
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
