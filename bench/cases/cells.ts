import { pairForce } from 'cytoforge';
import { lammpsVersion, timeLammps } from '../lammps.ts';
import { jitteredLattice, type Timed, timeLattice } from '../lattice.ts';
import { type Benchmark, median, ROUNDS } from '../report.ts';

const unit = 'ns per cell and step';

const ownLaw = pairForce((r, { mu, rest, range }) => mu * (r - range) ** 2 * (r - rest), {
  mu: 5.7,
  rest: 1,
  range: 1.5,
});

function farthest(a: Timed, b: Timed): number {
  return a.positions.reduce(
    (most, point, k) => Math.max(most, ...point.map((x, axis) => Math.abs(x - b.positions[k][axis]))),
    0,
  );
}

export default (async function* () {
  const points = jitteredLattice(64);
  const version = lammpsVersion();
  const contenders: Record<string, () => Timed | Promise<Timed>> = {
    ...(version ? { LAMMPS: () => timeLammps(points) } : {}),
    'f64, 1 thread': () => timeLattice(points, { threads: 1 }),
    'f32, 1 thread': () => timeLattice(points, { threads: 1, precision: 'f32' }),
    'f64, 2 threads': () => timeLattice(points, { threads: 2 }),
    'f32, 2 threads': () => timeLattice(points, { threads: 2, precision: 'f32' }),
    "f64, 1 thread, a user's law": () => timeLattice(points, { threads: 1 }, ownLaw),
  };
  yield `${points.length} cells, median of ${ROUNDS} interleaved rounds. LAMMPS: ${version ?? 'not run, since lmp is not on the PATH'}`;
  const costs: Record<string, number[]> = {};
  const last: Record<string, Timed> = {};
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, time] of Object.entries(contenders)) {
      last[name] = await time();
      costs[name] = [...(costs[name] ?? []), last[name].cost];
    }
  }
  for (const name of Object.keys(contenders)) yield { name, value: median(costs[name]), unit };
  const speed = (name: string, over: string): number => median(costs[over]) / median(costs[name]);
  for (const [precision, atLeast, atMost] of [
    ['f64', 1.5, 1e-5],
    ['f32', 2.5, 1e-3],
  ] as const) {
    const one = `${precision}, 1 thread`;
    yield {
      name: `${precision}: speed of 2 threads over 1`,
      value: speed(`${precision}, 2 threads`, one),
      atLeast: 1.6,
    };
    if (!version) continue;
    yield { name: `${precision}: speed over LAMMPS`, value: speed(one, 'LAMMPS'), atLeast };
    yield {
      name: `${precision}: greatest difference from LAMMPS' positions`,
      value: farthest(last[one], last.LAMMPS),
      atMost,
    };
  }
  yield {
    name: "Speed of a user's law over the built-in one",
    value: speed("f64, 1 thread, a user's law", 'f64, 1 thread'),
    atLeast: 0.95,
  };
} satisfies Benchmark);
