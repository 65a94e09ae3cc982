// Every pair of methods in one simulation, against the table in docs/couplings.md.

import { readFileSync } from 'node:fs';
import {
  addLiquid,
  advection,
  Cell,
  Collider,
  cells,
  contacts,
  fields,
  fillMatrix,
  gel,
  inertial,
  liquid,
  Mass,
  matrix,
  neoHookean,
  RigidBody,
  regions,
  shapes,
  solid,
  substance,
  suspension,
} from 'cytoforge';
import { expect, test } from 'vitest';
import { MEETINGS } from '../../systems/couplings/meetings.ts';
import { phasesOf } from '../solid/specimens.ts';
import { simulation } from '../support/simulation.ts';

const BOX = { x: [0, 6], y: [0, 6] };
const dye = substance('dye', { diffusion: 1 });
const BODY = {
  phases: phasesOf([12, 12, 1], () => 0, [0.5, 0.5, 1]),
  materials: [neoHookean({ shear: 1, bulk: 2 })],
  pointsPerCell: [2, 2],
};

/** For each method: its plugin, and then its entities. */
const METHODS = {
  cells: [() => cells(), (sim) => [sim.spawn([Cell], { x: 3, y: 3, radius: 1.2 })]],
  liquid: [
    () => liquid({ spacing: 1, density: 1, viscosity: 1 }),
    (sim) => addLiquid(sim, shapes.block({ min: [0, 0], max: [6, 6], spacing: 1 })),
  ],
  matrix: [() => matrix({ spacing: 1, viscosity: 1, bulkModulus: 2, shearModulus: 1 }), (sim) => fillMatrix(sim, BOX)],
  solid: [() => solid({ ...BODY, held: regions.box({ min: [-1, -1], max: [7, 0.1] }) }), () => []],
  contacts: [() => contacts(), (sim) => [sim.spawn([Collider, Mass], { x: 2.1, y: 2.2 })]],
  fields: [() => fields({ substances: [dye], spacing: 1, x: [-4, 10], y: [-4, 10] }), () => []],
};

const ROWS = readFileSync(new URL('../../docs/couplings.md', import.meta.url), 'utf8')
  .split('\n')
  .flatMap((line) => {
    const [, first, second, by] = /^\| `(\w+)` \| `(\w+)` \| (?:`(.+?)`|Nothing) \|/.exec(line) ?? [];
    return first ? [{ pair: [first, second], by }] : [];
  });

async function strangersIn({ pair, by }, isJoined) {
  const sim = await simulation({ space: { dimensions: 2 }, dt: 1e-3 });
  for (const method of pair)
    sim.use(isJoined && by === 'gel()' && method === 'solid' ? gel(BODY) : METHODS[method][0]());
  if (pair.includes('contacts') && !sim.plugins.some(({ name }) => name === 'inertial')) sim.use(inertial());
  if (isJoined && by === 'suspension()') sim.use(suspension());
  if (isJoined && by === 'advection()') sim.use(advection({ substances: [dye] }));
  const [cell] = METHODS[pair[0]][1](sim) ?? [];
  if (isJoined && by === 'RigidBody') sim.add(cell, RigidBody);
  if (isJoined && by === 'Collider') sim.add(cell, Collider);
  METHODS[pair[1]][1](sim);
  await sim.step();
  await sim.step();
  return sim.warnings.filter((warning) => warning.includes('do not interact'));
}

test('the table in the docs has every pair once, as the code does', () => {
  const names = Object.keys(METHODS);
  expect(ROWS.map(({ pair }) => pair)).toEqual(
    names.flatMap((first, k) => names.slice(k + 1).map((second) => [first, second])),
  );
  expect(ROWS).toEqual(MEETINGS.map(({ pair, by }) => ({ pair, by })));
});

test.each(ROWS)('$pair run together, and say once if they do not interact', async (row) => {
  const warnings = await strangersIn(row, false);
  expect(warnings).toHaveLength(row.by === 'Sensor' ? 0 : 1);
  if (!row.by || row.by === 'Sensor') return;
  expect(warnings[0]).toContain(row.by);
  expect(await strangersIn(row, true)).toEqual([]);
});

test('a plain cell that comes later is reported too', async () => {
  const sim = await simulation({ space: { dimensions: 2 } });
  for (const method of ['cells', 'matrix']) sim.use(METHODS[method][0]());
  fillMatrix(sim, BOX);
  sim.on('arrival', () => sim.spawn([Cell], { x: 3, y: 3 }));
  sim.schedule('arrival', 0.1);
  await sim.run(0.05);
  expect(sim.warnings).toEqual([]);
  await sim.run(0.2);
  expect(sim.warnings).toEqual([expect.stringMatching(/Give the cells the component RigidBody/)]);
});
