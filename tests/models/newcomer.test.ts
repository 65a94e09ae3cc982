// Models that join several features, each with an answer that was worked out by hand.

import {
  Agent,
  advection,
  Cell,
  cellOde,
  cells,
  cellTypes,
  claims,
  component,
  inUnits,
  lifeCycle,
  neighbourSum,
  Oriented,
  orientation,
  Position,
  rods,
  rule,
  substance,
} from 'cytoforge';
import { behaviourRules } from 'cytoforge/kits/physicell';
import { describe, expect, it } from 'vitest';
import { simulation } from '../support/simulation.ts';

const Probe = component('Probe', { level: 1, gap: 100, count: { type: 'int' } }, { requires: [Position] });
const column = (sim, of, field) => Array.from(sim.query(of), (entity) => sim.get(entity, field));

/** Two probes, one apart, after one step of this kernel. */
async function probed(kernel, backend = 'wasm') {
  const sim = await simulation({ dt: 1, backend });
  sim.addSystem(kernel);
  for (const x of [0, 1]) sim.spawn([Probe], { x });
  await sim.run(1);
  return sim;
}

describe('a sum', () => {
  const options = { name: 'near', over: [Probe], range: 2 };

  it.each(['wasm', 'js'])('can be switched off by a parameter, on %s', async (backend) => {
    for (const [strength, level, gap] of [
      [0, 1, 100],
      [3, 4, 1],
    ]) {
      const near = neighbourSum(
        { ...options, accumulate: true, combine: { gap: 'min' }, params: { strength } },
        ({ r }, p) => {
          if (p.strength > 0) return { level: p.strength, gap: r };
        },
      );
      const sim = await probed(near, backend);
      expect([column(sim, Probe, 'level'), column(sim, Probe, 'gap')]).toEqual([
        [level, level],
        [gap, gap],
      ]);
    }
  });

  it('is refused if it has no result, or combines a field that it does not return', async () => {
    await expect(probed(neighbourSum(options, () => undefined))).rejects.toThrow(/must return an object/);
    const astray = neighbourSum({ ...options, combine: { gap: 'min' } }, ({ r }) => ({ level: r }));
    await expect(probed(astray)).rejects.toThrow(/never returns "gap"/);
  });
});

it('refuses a Map or Set that a kernel reads, and lets an unused one pass', async () => {
  const params = { rates: new Map([[0, 4]]), rows: [new Set([1]), new Set([2])], level: 7 };
  const run = (body) => probed(rule({ name: 'read', over: [Probe], params }, body));
  await expect(
    run((probe, p) => {
      probe.level = p.rates[0] ?? -1;
    }),
  ).rejects.toThrow(/Map in rates/);
  await expect(
    run((probe, p) => {
      probe.level = p.rows[probe.count].size ?? -1;
    }),
  ).rejects.toThrow(/Set in rows/);
  expect(
    column(
      await run((probe, p) => {
        probe.level = p.level;
      }),
      Probe,
      'level',
    ),
  ).toEqual([7, 7]);
});

it('shares the daughters of a prey across a periodic corner among hunters, by rank', async () => {
  const sim = await simulation({ dt: 0.1, space: { x: { periodic: [-3.3, 7.8] }, y: { periodic: [100, 111.7] } } });
  const Prey = component(
    'Prey',
    { kind: { type: 'int' }, meat: { division: 'halved' } },
    { requires: [Agent, Position] },
  );
  const Hunter = component(
    'Hunter',
    { sought: { type: 'reference' }, won: { type: 'reference' }, rank: 0, eaten: 0 },
    { requires: [Position] },
  );
  sim.use(lifeCycle({ of: Prey }));
  sim.use(claims({ over: [Hunter], wants: 'sought', holds: 'won', priority: 'rank', kind: 'meal' }));
  sim.addSystem(
    neighbourSum(
      {
        name: 'look',
        over: [Hunter],
        among: [Prey],
        range: 3.1,
        combine: { sought: 'argmax' },
        params: { taste: [1, 10] },
      },
      ({ r }, { taste }, hunter, prey, { time }) =>
        time < 0.95 || hunter.eaten > 0 ? undefined : { sought: taste[prey.kind] / r },
    ),
  );
  sim.on('meal', ({ entity }) => {
    sim.set(entity, { eaten: sim.get(sim.get(entity, 'won'), 'meat') });
    sim.destroy(sim.get(entity, 'won'), 'eaten');
  });
  sim.schedule('division', 0.55, { entity: sim.spawn([Prey], { x: -3, y: 100.2, kind: 1, meat: 6 }) });
  sim.spawn([Prey], { x: 7, y: 111, meat: 1 });
  for (const rank of [-1, -3, -2, -4]) sim.spawn([Hunter], { x: 7.5, y: 111.3, z: rank / 10, rank });
  await sim.run(2);
  expect(column(sim, Hunter, 'eaten')).toEqual([3, 1, 3, 0]);
});

describe('differential equations', () => {
  const ode = (variables) =>
    cellOde({ name: 'rise', over: [Probe], variables }, () => ({ level: 3, gap: 1, count: 3 }));

  it('refuse a variable that is whole or is named twice', () => {
    expect(() => ode(['count'])).toThrow(/whole numbers/);
    expect(() => ode(['level', 'level'])).toThrow(/twice/);
    expect(() => component('Counter', { turns: { type: 'int', rate: 'spin' }, spin: 0 })).toThrow(/has a rate/);
  });

  it('warn of a slope that no variable takes', async () => {
    const warnings = [];
    const sim = await simulation({ dt: 0.5, backend: 'js', onWarning: (text) => warnings.push(text) });
    sim.use(ode(['level']));
    const probe = sim.spawn([Probe]);
    await sim.run(1);
    expect(sim.get(probe, 'level')).toBeCloseTo(4, 12);
    expect(warnings.join()).toMatch(/slope for "gap"/);
  });
});

it('refuses to carry one substance twice', () => {
  const dye = substance('dye', { diffusion: 1 });
  expect(() => advection({ substances: [dye, dye], flow: () => [1, 0] })).toThrow(/once|twice/);
});

it('does not take a molar unit for a length', () => {
  expect(() => inUnits({ units: { length: 'µm', time: 's' } }, 1, 'µM/s')).toThrow(/amount of substance/);
});

it('counts the contacts of rods in a table of rules by their outlines', async () => {
  const sim = await simulation({ dt: 0.05, backend: 'js', space: { dimensions: 2, x: { periodic: [0, 21] } } });
  const types = cellTypes({ reader: { components: [Probe] }, sender: {} });
  sim.use(cells({ types, shape: rods({ width: 1, length: 6, stiffness: 1e-3 }) }));
  sim.use(behaviourRules({ table: 'reader, contact with sender, increases, level, 7, 1, 1, 0', over: [Probe] }));
  // One pair meets end to end across the edge. The other lies side by side, with a gap.
  for (const [type, x, y] of [
    ['reader', 1, 0],
    ['sender', 15.1, 0],
    ['reader', 1, 20],
    ['sender', 1, 22.5],
  ])
    types.spawn(sim, type, { x, y, axisX: 1 });
  await sim.run(0.1);
  expect(column(sim, Probe, 'level')).toEqual([4, 1]);
});

it('scales an axis that is assigned in mid-run before a force reads it', async () => {
  const sim = await simulation({ dt: 0.01, backend: 'js' });
  sim.use(cells());
  sim.use(orientation());
  const crawl = rule({ name: 'crawl', over: [Cell, Oriented] }, (cell) => {
    cell.fy += cell.axisY;
  });
  sim.addSystem(crawl, { phase: 'force' });
  const cell = sim.spawn([Cell, Oriented], { axisX: 1 });
  await sim.run(0.03);
  sim.set(cell, { axisX: 0, axisY: 50 });
  await sim.run(0.07);
  expect(sim.get(cell, 'y')).toBeCloseTo(0.07, 12);
});
