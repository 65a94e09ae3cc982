import { expect, test } from 'vitest';
import { simulation } from '../support/simulation.ts';

async function logged(systems, dt = 1) {
  const [sim, log] = [await simulation({ dt }), []];
  for (const system of systems) sim.addSystem({ run: () => void log.push(system.name), ...system });
  return [sim, log];
}

test('systems run by phase, then by before and after, then as added', async () => {
  const [sim, log] = await logged([
    { name: 'look', phase: 'observation' },
    { name: 'late', after: 'act' },
    { name: 'act' },
    { name: 'push', phase: 'force' },
    { name: 'first', before: 'push' },
    { name: 'wear', phase: 'degradation' },
    { name: 'fix', phase: 'correction' },
  ]);
  await sim.step();
  expect(log).toEqual(['first', 'push', 'fix', 'wear', 'act', 'late', 'look']);
});

test('a system can be replaced in its place, or switched off', async () => {
  const [sim, log] = await logged([{ name: 'a' }, { name: 'b' }, { name: 'c' }]);
  sim.replaceSystem('a', { name: 'other', run: () => void log.push('other') });
  sim.systems.find(({ name }) => name === 'b').enabled = false;
  await sim.step();
  expect(log).toEqual(['other', 'c']);
});

test('a periodic system is given the time since it last ran', async () => {
  const [sim, calls] = await logged([], 0.1);
  sim.addSystem({ name: 'slow', every: 0.25, run: (_, { time, dt }) => void calls.push([time, dt]) });
  await sim.run(1);
  expect(calls.flat()).toEqual([0.3, 0.3, 0.5, 0.2, 0.8, 0.3, 1, 0.2].map((value) => expect.closeTo(value, 12)));
});

test.each([
  [
    [
      { name: 'a', after: 'b' },
      { name: 'b', after: 'a' },
    ],
    /cycle: "a", "b", "a"/,
  ],
  [[{ name: 'grow' }, { name: 'b', after: 'grwo' }], /Did you mean "grow"/],
  [[{ name: 'a', phase: 'forces' }], /Did you mean "force"/],
  [
    [
      { name: 'a', phase: 'force' },
      { name: 'b', phase: 'events', before: 'a' },
    ],
    /cannot run before/,
  ],
  [[{ name: 'a', phase: 'force', every: 2 }], /runs every step/],
])('a bad schedule is refused before anything runs: %j', async (systems, message) => {
  const [sim, log] = await logged(systems);
  await expect(sim.step()).rejects.toThrow(message);
  expect(log).toEqual([]);
});

test('a name, or a plugin, is taken once', async () => {
  const [sim] = await logged([{ name: 'a' }]);
  expect(() => sim.addSystem({ name: 'a', run() {} })).toThrow(/already a system named "a"/);
  sim.use({ name: 'part', build() {} });
  expect(() => sim.use({ name: 'part', build() {} })).toThrow(/in use already/);
});
