import { expect, test } from 'vitest';
import { farthest } from '../support/simulation.ts';
import { forcingThreads } from '../support/threads.ts';
import { fieldOf, levelsOf, named, start, variable } from './support.ts';

const [DX, DT, DIFFUSION, DECAY, VOLUME] = [17, 0.02, 31_000, 0.7, 2494];
const RATES = { secretion_rate: 3, secretion_target: 2, uptake_rate: 5, net_export_rate: 900 };
const FACES = { xmax: 4, ymin: 1.5, zmin: 0.5 };

/** Two cells share the first voxel. They neither push nor pull. */
function project(size, ticks) {
  const [x, y, z = 0] = size.map((count) => (count - 0.4) * DX);
  const depth = size.length === 3 ? 3 : 0;
  const still = { cell_cell_adhesion_strength: 0, cell_cell_repulsion_strength: 0 };
  return {
    ...{ size, dx: DX, overall: { max_time: ticks * DT, dt_diffusion: DT, dt_mechanics: 3 * DT } },
    substrates: { s: variable(DIFFUSION, DECAY, 0.3, FACES) },
    types: { a: { mechanics: still, secretion: named('substrate', { s: RATES }) } },
    cells: `2,3,${depth},0\n${x},${y},${z},0\n5,1,${depth},0`,
  };
}

function gridOf(given) {
  const size = [...given, 1].slice(0, 3);
  const [count, strides] = [size[0] * size[1] * size[2], [1, size[0], size[0] * size[1]]];
  const index = (voxel, axis) => Math.floor(voxel / strides[axis]) % size[axis];
  const heldAt = (voxel) => {
    if (given.length === 3 && index(voxel, 2) === 0) return FACES.zmin;
    return index(voxel, 1) === 0 ? FACES.ymin : index(voxel, 0) === size[0] - 1 ? FACES.xmax : undefined;
  };
  const neighbours = (voxel, axis) =>
    [-1, 1]
      .filter((side) => index(voxel, axis) + side >= 0 && index(voxel, axis) + side < size[axis])
      .map((side) => voxel + side * strides[axis]);
  return { count, heldAt, neighbours, voxels: [0, count - 1, 0] };
}

/** Gauss-Seidel to rounding, which shares nothing with the Thomas algorithm or multigrid. */
function relax(c, update) {
  for (let change = 1; change > 1e-14; ) {
    change = 0;
    for (let voxel = 0; voxel < c.length; voxel++) {
      const next = update(voxel);
      change = Math.max(change, Math.abs(next - c[voxel]));
      c[voxel] = next;
    }
  }
}

const [COUPLING, WEIGHT] = [(DIFFUSION * DT) / DX ** 2, (VOLUME * DT) / DX ** 3];
const [CLEARED, SECRETED] = [
  WEIGHT * (RATES.secretion_rate + RATES.uptake_rate),
  WEIGHT * RATES.secretion_rate * RATES.secretion_target,
];
const EXPORTED = (RATES.net_export_rate * DT) / DX ** 3;

test.each([[[1, 1]], [[5, 2]], [[4, 3]], [[35, 7]], [[2, 67]], [[3, 4, 5]], [[7, 11, 1]], [[1, 1, 3]]])(
  'the split solver follows its scheme, tick by tick, on %j voxels',
  async (size) => {
    const { count, heldAt, neighbours, voxels } = gridOf(size);
    const [c, taken] = [Array(count).fill(0.3), [0, 0, 0]];
    const hold = () => c.splice(0, count, ...c.map((level, voxel) => heldAt(voxel) ?? level));
    for (let tick = 0; tick < 7; tick++) {
      for (let axis = 0; axis < size.length; axis++) {
        hold();
        const [old, around] = [[...c], c.map((_, voxel) => neighbours(voxel, axis))];
        const kept = 1 + (DECAY * DT) / size.length;
        relax(
          c,
          (n) =>
            (old[n] + COUPLING * around[n].reduce((sum, other) => sum + c[other], 0)) /
            (kept + COUPLING * around[n].length),
        );
      }
      hold();
      for (const [cell, voxel] of voxels.entries()) {
        const next = (c[voxel] + SECRETED) / (1 + CLEARED) + EXPORTED;
        taken[cell] -= DX ** 3 * (next - c[voxel]);
        c[voxel] = next;
      }
    }
    const { sim, duration } = await start(project(size, 7));
    await sim.runUntil(duration);
    expect(farthest(levelsOf(sim), c)).toBeLessThan(1e-11);
    expect(farthest(fieldOf(sim, 's taken in'), taken)).toBeLessThan(1e-7);
  },
);

test.each([[[6, 5]], [[3, 4, 5]]])('the unsplit solver takes backward Euler steps on %j voxels', async (size) => {
  const { count, heldAt, neighbours, voxels } = gridOf(size);
  const [c, taken] = [Array(count).fill(0.3), [0, 0, 0]];
  const around = c.map((_, voxel) => [0, 1, 2].flatMap((axis) => neighbours(voxel, axis)));
  for (let tick = 0; tick < 4; tick++) {
    const old = [...c];
    relax(c, (n) => {
      const cells = voxels.filter((voxel) => voxel === n).length;
      const supply =
        old[n] + cells * (SECRETED + EXPORTED) + COUPLING * around[n].reduce((sum, other) => sum + c[other], 0);
      return heldAt(n) ?? supply / (1 + DECAY * DT + cells * CLEARED + COUPLING * around[n].length);
    });
    for (const [cell, voxel] of voxels.entries()) taken[cell] += DX ** 3 * (CLEARED * c[voxel] - SECRETED - EXPORTED);
  }
  const { sim, duration } = await start(project(size, 4), { params: { solver: 'unsplit' } });
  await sim.runUntil(duration);
  expect(farthest(levelsOf(sim), c)).toBeLessThan(1e-5);
  expect(farthest(fieldOf(sim, 's taken in'), taken)).toBeLessThan(1e-2);
});

test('a grid that threads share gives the same bits, and a line of it agrees with a small grid', async () => {
  const run = async (size, threads) => {
    const description = { size, overall: { max_time: 0.03 }, substrates: { s: variable(1e5, 3, 0.2, { zmax: 5 }) } };
    const { sim, duration } = await start(description, { threads });
    await sim.runUntil(duration);
    return [levelsOf(sim), sim.statistics.sharedChunks];
  };
  const [[alone], [shared, chunks], [line]] = [
    await run([53, 51, 49], 1),
    await forcingThreads(() => run([53, 51, 49], 2)),
    await run([1, 1, 49], 1),
  ];
  expect([farthest(alone, shared), chunks > 0]).toEqual([0, true]);
  expect(
    farthest(
      alone,
      alone.map((_, voxel) => line[Math.floor(voxel / (53 * 51))]),
    ),
  ).toBeLessThan(1e-12);
});
