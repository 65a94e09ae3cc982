import {
  Cell,
  Cycle,
  cells,
  component,
  conditionEvent,
  Position,
  phasedCycle,
  rateEvent,
  rule,
  trigger,
  waiting,
} from 'cytoforge';
import { restartClocks } from 'cytoforge/engine';
import { describe, expect, test } from 'vitest';
import { eulerLotka, eventTimes, growthRate, kolmogorov } from '../../validate/tissue/populations.ts';
import { simulation } from '../support/simulation.ts';

const Level = component('Level', { level: 0 });

function record(sim, kind) {
  const events = [];
  sim.on(kind, (event) => events.push(event));
  return events;
}

async function crowd(count, options) {
  const sim = await simulation(options);
  for (let k = 0; k < count; k++) sim.spawn([Level]);
  return sim;
}

describe('rate events', () => {
  test.each([
    ['oxygen', 0.5],
    ['ode', 0.2],
  ])('driven by %s have their exact distribution at dt = %f', async (source, dt) => {
    const sampled = await eventTimes(source, 4000, dt);
    expect(sampled.times.length).toBe(4000);
    expect(kolmogorov(sampled)).toBeLessThan(1.95);
  });

  test.each([
    [0, undefined],
    [0.5, undefined],
    [0.5, 0.5],
  ])('repeat and compete as Poisson processes, at eventResolution %f, every %s', async (resolution, every) => {
    const sim = await crowd(1000, { dt: 0.25 });
    sim.eventResolution = resolution;
    sim.use(rateEvent({ kind: 'a', over: [Level], every }, () => 0.75));
    sim.use(rateEvent({ kind: 'b', over: [Level] }, () => 0.25));
    const [a, b] = [record(sim, 'a'), record(sim, 'b')];
    await sim.run(12);
    for (const [events, expected] of [
      [a, 6000],
      [b, 2000],
    ]) {
      expect(Math.abs(events.filter(({ time }) => time < 8).length - expected)).toBeLessThan(3.3 * Math.sqrt(expected));
    }
  });

  test('follow a jump of the rate from its exact time', async () => {
    const sim = await crowd(3000, { dt: 1 });
    sim.eventResolution = 1;
    sim.use(rateEvent({ kind: 'fire', over: [Level] }, (entity) => entity.level));
    sim.on('dose', ({ entity, time }) => {
      sim.set(entity, { level: 1 });
      restartClocks(sim, entity, time);
    });
    const fired = record(sim, 'fire');
    sim.on('fire', ({ entity }) => sim.destroy(entity));
    for (const entity of sim.query(Level)) sim.schedule('dose', 1.1, { entity });
    await sim.run(16);
    expect(Math.abs(fired.reduce((sum, { time }) => sum + time, 0) / 3000 - 2.1)).toBeLessThan(3.3 / Math.sqrt(3000));
  });

  test('refuse a negative rate, and warn of one that outruns the step', async () => {
    const [wrong, fast] = [await crowd(1, { dt: 1 }), await crowd(1, { dt: 1 })];
    wrong.use(rateEvent({ kind: 'fire', over: [Level] }, (entity) => entity.level - 1));
    await expect(wrong.step()).rejects.toThrow(/rate is negative/);
    fast.use(rateEvent({ kind: 'fire', over: [Level] }, () => 50));
    record(fast, 'fire');
    await fast.run(15);
    expect(fast.warnings).toEqual([expect.stringMatching(/faster than once a step/)]);
    const sparse = await crowd(1, { dt: 1 });
    sparse.use(rateEvent({ kind: 'fire', over: [Level], every: 2 }, () => 1));
    await expect(sparse.step()).rejects.toThrow(/eventResolution must be a multiple/);
    expect(() => rateEvent({ kind: 'fire' }, () => 1)).toThrow(/over of rateEvent must be a list/);
  });
});

describe('cycles', () => {
  test.each(['draw', 'phases', 'rates'])('Erlang cycles by %s grow at the Euler-Lotka rate', async (by) => {
    expect(Math.abs((await growthRate(by, 3, 200, 4)) / eulerLotka(3) - 1)).toBeLessThan(0.04);
  });

  test.each([undefined, 0.5])('phases end at their exact times at any pace, looked at every %s', async (every) => {
    const sim = await simulation();
    sim.use(cells({ dt: 0.025 }));
    sim.eventResolution = 0.5;
    sim.use(phasedCycle({ G1: waiting.fixed(1.23), S: waiting.fixed(0.01), M: waiting.fixed(0.8) }, { every }));
    const [ends, divisions] = [record(sim, 'phase-end'), record(sim, 'division')];
    sim.spawn([Cell, Cycle], { cyclePace: 2 });
    await sim.run(2.5);
    expect(ends.slice(0, 3).map(({ payload, time }) => [payload, time])).toEqual([
      ['G1', expect.closeTo(0.615, 9)],
      ['S', expect.closeTo(0.62, 9)],
      ['M', expect.closeTo(1.02, 9)],
    ]);
    expect(divisions.map(({ time }) => time)).toEqual([1.02, 2.04, 2.04].map((time) => expect.closeTo(time, 9)));
  });

  test('a cell that is given Cycle later starts then', async () => {
    const sim = await simulation();
    sim.use(cells());
    sim.use(phasedCycle({ whole: waiting.fixed(1) }));
    const [cell, divisions] = [sim.spawn([Cell]), record(sim, 'division')];
    await sim.run(2);
    sim.add(cell, Cycle);
    await sim.run(1.5);
    expect(divisions.map(({ time }) => time)).toEqual([expect.closeTo(3, 9)]);
  });
});

test('conditions raise events when they become true', async () => {
  const sim = await crowd(1, { dt: 0.25 });
  const swing = rule({ name: 'swing', over: [Level] }, (entity, _, { time }) => {
    entity.level = time % 2;
  });
  sim.addSystem(swing);
  const isHigh = () => sim.get(sim.query(Level)[0], 'level') > 1.1;
  sim.use(conditionEvent({ kind: 'own', over: [Level] }, (entity) => entity.level > 1.1));
  sim.use(trigger({ kind: 'once' }, isHigh));
  sim.use(trigger({ kind: 'again', repeat: true }, isHigh));
  const events = ['own', 'once', 'again'].map((kind) => record(sim, kind));
  await sim.run(4);
  expect(events.map((list) => list.map(({ time }) => time))).toEqual([[1.25, 3.25], [1.25], [1.25, 3.25]]);
});

test('events can be cancelled and moved, and that survives a snapshot', async () => {
  const sim = await simulation({ dt: 1 });
  const events = record(sim, 'ring');
  const [a, b] = [sim.spawn([Position]), sim.spawn([Position])];
  for (const entity of [a, b]) for (const time of [2, 3]) sim.schedule('ring', time, { entity, payload: time });
  expect(sim.cancel('ring', { entity: a })).toBe(2);
  expect(sim.reschedule('ring', 0.5, { entity: b, where: ({ payload }) => payload === 3 })).toBe(1);
  sim.restore(await sim.snapshot());
  expect(sim.pending('ring', { entity: b }).map(({ time }) => time)).toEqual([0.5, 2]);
  await sim.run(4);
  expect(events.map(({ entity, time, payload }) => [entity, time, payload])).toEqual([
    [b, 0.5, 3],
    [b, 2, 2],
  ]);
  expect(() => sim.schedule('ring', 1)).toThrow(/not before t = 4/);
  expect(() => sim.cancel('rung')).toThrow(/Did you mean "ring"/);
});
