// Sums that choose a neighbour, sums between two sets, and references, against brute force.

import { component, linkSum, neighbourSum, Position, reduction, rule } from 'cytoforge';
import seedrandom from 'seedrandom';
import { describe, expect, test } from 'vitest';
import { simulation, valuesOf } from '../support/simulation.ts';
import { TARGETS, testOn } from '../support/targets.ts';

const reference = { type: 'reference' } as const;
const int = { type: 'int' } as const;
const Body = component('Body', { size: 0.5, serial: int }, { requires: [Position] });
const Prey = component('Prey', { worth: 0, heard: 0 }, { requires: [Body] });
const Hunter = component(
  'Hunter',
  { gap: 99, best: -1, seen: int, total: int, top: int, prey: reference, richest: reference, luck: 0, pull: 0 },
  { requires: [Body] },
);
const PERIOD = 13;
const image = (gap) => gap - PERIOD * Math.round(gap / PERIOD);

/** Places on a grid of 1/8, so that f32 measures them exactly and ties occur. Every seventh entity is in both sets. */
async function meadow(target, count = 140) {
  const sim = await simulation({ ...target, dt: 1, space: { dimensions: 2, x: { periodic: [0, PERIOD] } } });
  const random = seedrandom('meadow');
  const eighths = (most) => Math.floor(8 * most * random()) / 8;
  const all = Array.from({ length: count }, (_, k) => {
    const body = { x: eighths(PERIOD), y: k / 8, size: 0.25 + eighths(1), serial: 2 ** 26 + 3 * k + 1 };
    const [isHunter, isPrey] = [k % 3 === 0 || k % 7 === 0, k % 3 > 0 && k < 0.8 * count];
    const worth = eighths(0.5);
    const slot = sim.spawn([...(isHunter ? [Hunter] : []), isPrey ? Prey : Body], isPrey ? { ...body, worth } : body);
    return { ...body, worth, slot, isHunter, isPrey };
  });
  const near = (a, others, range) =>
    others
      .map((b) => ({ ...b, r: Math.hypot(image(b.x - a.x), b.y - a.y) }))
      .filter((b) => b.slot !== a.slot && b.r < range(a, b));
  const [hunters, prey] = [all.filter(({ isHunter }) => isHunter), all.filter(({ isPrey }) => isPrey)];
  return { sim, hunters, prey, near };
}

const firstBy = (list, score) => list.toSorted((a, b) => score(a) - score(b) || a.slot - b.slot)[0];
const hunt = (range) =>
  neighbourSum(
    {
      name: 'hunt',
      over: [Hunter],
      among: [Prey],
      range,
      combine: { gap: 'min', best: 'max', top: 'max', prey: 'argmin', richest: 'argmax' },
    },
    ({ dx, dy, r }, _, __, b) =>
      b.worth === 0
        ? { seen: 1 }
        : { seen: 1, gap: r, best: b.worth, total: b.serial, top: b.serial, prey: dx * dx + dy * dy, richest: b.worth },
  );

describe.each(TARGETS)('on $backend $precision', (target) => {
  const test = testOn(target);

  test('hunters find the least, the greatest and which, among prey alone', async () => {
    const { sim, hunters, prey, near } = await meadow(target);
    for (const [range, cutoff] of [
      [1.9, () => 1.9],
      [{ field: 'size', times: 1.01 }, (a, b) => 1.01 * (a.size + b.size)],
    ]) {
      sim.dispatch(hunt(range));
      await sim.sync();
      for (const hunter of hunters) {
        const seen = near(hunter, prey, cutoff);
        const worthy = seen.filter(({ worth }) => worth > 0);
        const [nearest, richest] = [firstBy(worthy, ({ r }) => Math.fround(r)), firstBy(worthy, ({ worth }) => -worth)];
        const expected = {
          seen: seen.length,
          best: richest?.worth ?? -1,
          total: worthy.reduce((sum, { serial }) => sum + serial, 0),
          top: Math.max(0, ...worthy.map(({ serial }) => serial)),
          prey: nearest?.slot ?? 0,
          richest: richest?.slot ?? 0,
        };
        expect(Object.fromEntries(Object.keys(expected).map((name) => [name, sim.get(hunter.slot, name)]))).toEqual(
          expected,
        );
        expect(sim.get(hunter.slot, 'gap')).toBeCloseTo(nearest?.r ?? 99, 5);
      }
      expect(valuesOf(sim, Hunter, 'prey')).toContain(0);
    }
    for (const { slot } of prey) sim.remove(slot, Prey);
    sim.dispatch(hunt(1.9));
    await sim.sync();
    expect(new Set(valuesOf(sim, Hunter, 'prey'))).toEqual(new Set([0]));
  });

  test('both ends of a pair draw alike, within one set and between two, and afresh at each step', async () => {
    const { sim } = await meadow(target);
    const draw = (_, __, a, b, step) => ({ pull: Math.sign(a.id - b.id) * step.normal() });
    sim.addSystem(neighbourSum({ name: 'jostle', over: [Hunter], range: 2 }, draw));
    const options = { range: 2, stream: 'encounter' };
    sim.addSystem(
      neighbourSum({ name: 'call', over: [Hunter], among: [Prey], ...options }, (_, __, _a, _b, step) => ({
        luck: step.random(),
      })),
    );
    sim.addSystem(
      neighbourSum({ name: 'hear', over: [Prey], among: [Hunter], ...options }, (_, __, _a, _b, step) => ({
        heard: step.random(),
      })),
    );
    const total = (kind, name) => valuesOf(sim, kind, name).reduce((a, b) => a + b);
    await sim.step();
    const first = valuesOf(sim, Hunter, 'pull');
    expect(Math.max(...first)).toBeGreaterThan(1);
    expect(total(Hunter, 'pull')).toBeCloseTo(0, 4);
    expect(total(Hunter, 'luck')).toBeGreaterThan(50);
    expect(total(Hunter, 'luck')).toBeCloseTo(total(Prey, 'heard'), 3);
    await sim.step();
    expect(valuesOf(sim, Hunter, 'pull')).not.toEqual(first);
  });

  test('rules, sums and reductions read a target, which is undefined if empty or of another kind', async () => {
    const { sim, hunters, prey, near } = await meadow(target);
    const aims = hunters.map((_, k) => (k % 4 === 0 ? undefined : k % 4 === 1 ? hunters[0] : prey[k]));
    for (const [k, { slot }] of hunters.entries()) sim.set(slot, { prey: aims[k]?.slot ?? 0 });
    const worthOf = (hunter) => {
      const aim = aims[hunters.findIndex(({ slot }) => slot === hunter.slot)];
      return aim?.isPrey ? aim.worth : -1;
    };
    const options = { over: [Hunter], targets: [Prey] };
    sim.dispatch(
      neighbourSum({ name: 'compare', ...options, range: 1.9 }, (_, __, a, b, step) => ({
        luck: (step.target(b.prey)?.worth ?? -1) - 2 * (step.target(a.prey)?.worth ?? -1),
      })),
    );
    const tally = reduction({ name: 'tally', ...options, combine: { worth: 'sum' } }, (cell, _, step) => ({
      worth: step.target(cell.prey)?.worth ?? -1,
    }));
    expect((await sim.reduce(tally)).worth).toBe(hunters.reduce((sum, hunter) => sum + worthOf(hunter), 0));
    sim.dispatch(
      rule({ name: 'chase', ...options }, (cell, _, step) => {
        const aim = step.target(cell.prey);
        cell.richest = cell.prey;
        if (aim) cell.pull = step.offset(cell, aim).dx;
        else cell.prey = 0;
      }),
    );
    await sim.sync();
    for (const [k, hunter] of hunters.entries()) {
      const luck = near(hunter, hunters, () => 1.9).reduce((sum, b) => sum + worthOf(b) - 2 * worthOf(hunter), 0);
      const kept = aims[k]?.isPrey ? aims[k] : undefined;
      expect(['luck', 'richest', 'prey'].map((name) => sim.get(hunter.slot, name))).toEqual([
        luck,
        aims[k]?.slot ?? 0,
        kept?.slot ?? 0,
      ]);
      expect(image(sim.get(hunter.slot, 'pull') - (kept ? kept.x - hunter.x : 0))).toBeCloseTo(0, 6);
    }
  });

  test('a sum over links chooses an end, and its loops end by their data', async () => {
    const { sim, hunters } = await meadow(target, 20);
    const Tie = component('Tie', { from: { type: 'entity' }, to: { type: 'entity' }, load: 0 });
    for (const [k, load] of [3, 40, 9].entries())
      sim.spawn([Tie], { from: hunters[0].slot, to: hunters[k + 1].slot, load });
    sim.dispatch(
      linkSum({ name: 'ties', over: [Hunter], links: Tie, combine: { prey: 'argmax' } }, ({ link }) => {
        let seen = 0;
        for (let load = link.load; load >= 1; load /= 2) seen++;
        return { prey: link.load, seen };
      }),
    );
    await sim.sync();
    expect(valuesOf(sim, Hunter, 'seen').slice(0, 5)).toEqual([12, 2, 6, 4, 0]);
    expect(valuesOf(sim, Hunter, 'prey').slice(0, 5)).toEqual([2, 0, 0, 0].map((k) => hunters[k].slot).concat(0));
  });

  test('a NaN score, an endless loop and an empty target each stop the run in words', async () => {
    const options = { name: 'bad', over: [Hunter], targets: [Prey], range: 2, maxRounds: 50 };
    for (const [kernel, message] of [
      [
        neighbourSum({ ...options, combine: { prey: 'argmin' } }, ({ dy }) => ({ prey: Math.sqrt(dy) })),
        /score that chooses "prey" is NaN/,
      ],
      [neighbourSum({ ...options, combine: { gap: 'max' } }, ({ dy }) => ({ gap: Math.sqrt(dy) })), /"gap" became NaN/],
      [neighbourSum(options, (_, __, a, _b, step) => ({ luck: step.target(a.prey).worth })), /propert.* of undefined/],
      [
        neighbourSum(options, ({ r }) => {
          let luck = r;
          while (luck > 0) luck += 1;
          return { luck };
        }),
        /limit of 50 rounds.*maxRounds/,
      ],
    ]) {
      const { sim } = await meadow(target, 20);
      sim.addSystem(kernel);
      await expect(sim.step()).rejects.toThrow(message);
    }
  });
});

test('two sets give the same bits on any number of threads and across a resume, as they move', async () => {
  const drift = rule({ name: 'drift', over: [Body] }, (body, _, step) => {
    body.y += 0.1 * step.normal();
  });
  const runs = [];
  for (const threads of [1, 3, 1]) {
    const { sim } = await meadow({ threads }, 3000);
    for (const system of [hunt(1.3), drift]) sim.addSystem(system);
    runs.push(sim);
  }
  await runs[0].run(2);
  runs[2].restore(await runs[0].snapshot());
  for (const sim of runs) await sim.runUntil(4);
  expect(new Set(runs.map((sim) => sim.stateHash())).size).toBe(1);
});

test('what a reference cannot take is refused', async () => {
  const sim = await simulation();
  const options = { name: 'bad', over: [Hunter], range: 1 };
  expect(() => neighbourSum({ ...options, combine: { gap: 'argmin' } }, () => ({}))).toThrow(/type: 'reference'/);
  expect(() => neighbourSum({ ...options, among: [Prey], skin: 0.1 }, () => ({}))).toThrow(/"skin" does nothing/);
  expect(() => sim.addSystem(neighbourSum(options, () => ({ prey: 1 })))).toThrow(/combine: \{ prey: 'argmin' \}/);
  const assign = rule({ name: 'bad', over: [Hunter] }, (cell) => {
    cell.prey = cell.id;
  });
  expect(() => sim.addSystem(assign)).toThrow(/Assign it 0.*or another reference/);
});
