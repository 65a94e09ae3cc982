// The same problem in LAMMPS. With mass = dt, unit viscous drag and starting velocities equal to the forces,
// its velocity Verlet step is exactly the overdamped Euler step.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { laws } from 'cytoforge';
import { DT, type Point, STEPS, type Timed } from './lattice.ts';

const TABLE_ROWS = 4000;
const NEAREST = 0.3;

const SCRIPT = `
units lj
atom_style atomic
boundary f f f
read_data cells.data
mass 1 ${DT}
pair_style table linear ${TABLE_ROWS}
pair_coeff 1 1 force.table CUBIC ${laws.cubic.range}
neighbor 0.3 bin
neigh_modify every 1 delay 0 check yes
timestep ${DT}
run 0
variable vx atom fx
variable vy atom fy
variable vz atom fz
velocity all set v_vx v_vy v_vz
fix move all nve
fix drag all viscous 1
run ${STEPS}
write_dump all custom final.dump id x y z modify sort id format float %.12g
`;

function forceTable(): string {
  const { range } = laws.cubic;
  const rows = Array.from({ length: TABLE_ROWS }, (_, k) => {
    const r = Math.sqrt(NEAREST ** 2 + ((range ** 2 - NEAREST ** 2) * k) / (TABLE_ROWS - 1));
    // LAMMPS counts repulsion as positive. The energy column plays no part in the motion.
    return `${k + 1} ${r} 0 ${-laws.cubic.at(r)}`;
  });
  return `CUBIC\nN ${TABLE_ROWS} RSQ ${NEAREST} ${range}\n\n${rows.join('\n')}\n`;
}

function dataFile(points: readonly Point[]): string {
  const greatest = points.reduce((most, point) => Math.max(most, ...point), 0);
  const box = ['x', 'y', 'z'].map((axis) => `-2 ${greatest + 2} ${axis}lo ${axis}hi`).join('\n');
  const atoms = points.map((point, k) => `${k + 1} 1 ${point.join(' ')}`).join('\n');
  return `cells\n\n${points.length} atoms\n1 atom types\n${box}\n\nAtoms\n\n${atoms}\n`;
}

export function lammpsVersion(): string | undefined {
  const { stdout, error } = spawnSync('lmp', ['-h'], { encoding: 'utf8' });
  return error ? undefined : (stdout.match(/Simulator - (.*)/)?.[1] ?? 'unknown version');
}

/** The cost is LAMMPS' own "Loop time", which leaves out its first neighbour list. */
export function timeLammps(points: readonly Point[]): Timed {
  const folder = mkdtempSync(join(tmpdir(), 'cytoforge-lammps-'));
  try {
    const files = { 'in.relax': SCRIPT, 'force.table': forceTable(), 'cells.data': dataFile(points) };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    const env = { ...process.env, OMP_NUM_THREADS: '1' };
    const { stdout, stderr } = spawnSync('lmp', ['-in', 'in.relax', '-log', 'none'], {
      cwd: folder,
      env,
      encoding: 'utf8',
    });
    const seconds = stdout.match(new RegExp(`Loop time of (\\S+) on 1 procs for ${STEPS} steps`))?.[1];
    if (!seconds) throw new Error(`LAMMPS failed:\n${stdout}\n${stderr}`);
    const rows = readFileSync(join(folder, 'final.dump'), 'utf8').trim().split('\n').slice(9);
    const positions = rows.map((row) => row.split(' ').slice(1).map(Number) as Point);
    return { cost: (Number(seconds) * 1e9) / (STEPS * points.length), positions };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
