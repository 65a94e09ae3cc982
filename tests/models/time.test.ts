// Every system gets the time for which it was on, fresh random numbers, and values that are ready.

import {
  Attachment,
  addLiquid,
  attachments,
  Cell,
  cellOde,
  cells,
  component,
  conditionEvent,
  contactSignal,
  Force,
  fields,
  Growth,
  growth,
  honeycomb,
  inertial,
  liquid,
  Mass,
  massBalance,
  neighbourSum,
  pin,
  pressurise,
  rateEvent,
  rule,
  Sticky,
  shapes,
  substance,
  trigger,
} from 'cytoforge';
import { describe, expect, test } from 'vitest';
import { valuesOf } from '../support/simulation.ts';
import { at, Drug, flat, infuse, systemOf } from './support.ts';

const PLAIN_INFUSION = {
  name: 'infuse',
  run(sim, { dt }) {
    for (const entity of sim.query(Drug)) sim.set(entity, { dose: sim.get(entity, 'dose') + dt });
  },
};

describe('under a step that is shortened', () => {
  const PLACES = ['force', 'correction', 'degradation', 'behaviour', 'observation'];
  test.each(
    ['midpoint', 'adaptive', 'backward-euler'].flatMap((integrator) => PLACES.map((phase) => [integrator, phase])),
  )('of %s, a rule in the %s phase adds up to the time', async (integrator, phase) => {
    const sim = await flat([]);
    sim.addSystem(infuse, { phase });
    sim.use(cells({ integrator }));
    const [cell] = [0, 0.3].map((x) => sim.spawn([Cell, Drug], { x }));
    await sim.run(1);
    expect([sim.get(cell, 'dose'), sim.warnings]).toEqual([expect.closeTo(1, 10), []]);
  });

  test.each([infuse, PLAIN_INFUSION])('of the liquid, a system added before it does too', async (system) => {
    const sim = await flat([], { dt: 0.1 });
    sim.addSystem(system, { phase: 'correction' });
    sim.use(liquid({ spacing: 0.01, viscosity: 10 }));
    const [drop] = addLiquid(sim, shapes.block({ min: [0, 0], max: [0.03, 0.03], spacing: 0.01 }), { with: [Drug] });
    await sim.run(0.1);
    expect([sim.get(drop, 'dose'), sim.steps > 20]).toEqual([expect.closeTo(0.1, 10), true]);
  });

  test('attachments form at their rate', async () => {
    const sim = await flat([cells({ integrator: 'adaptive' }), attachments({ stiffness: 1e-6 })]);
    for (let k = 0; k < 2000; k++)
      for (const x of [0, 0.3]) sim.spawn([Cell, Sticky], { x, y: 5 * k, attachRate: 0.05 });
    await sim.run(1);
    expect(Math.abs(sim.count(Attachment) - 2000 * (1 - Math.exp(-0.1)))).toBeLessThan(3 * 13);
  });
});

describe('a system that is switched', () => {
  async function infusion(system, every, off) {
    const sim = await flat([], { dt: 0.1 });
    sim.addSystem(system, { every, enabled: false });
    at(sim, 10, () => Object.assign(systemOf(sim, 'infuse'), { enabled: true }));
    at(sim, off, () => Object.assign(systemOf(sim, 'infuse'), { enabled: false }));
    sim.spawn([Drug]);
    return sim;
  }

  test.each([undefined, 1, 0.7])(
    'is given the time for which it was on, with every = %s, also across a resume',
    async (every) => {
      const [straight, resumed] = [await infusion(infuse, every, 15.3), await infusion(infuse, every, 15.3)];
      await straight.runUntil(20, { pauseWhen: () => straight.time >= 12.2 });
      resumed.restore(await straight.snapshot());
      for (const sim of [straight, resumed]) {
        await sim.runUntil(20);
        expect([valuesOf(sim, Drug, 'dose'), sim.warnings]).toEqual([[expect.closeTo(5.3, 9)], []]);
      }
    },
  );

  test('is run for part of a period only if it may be, and otherwise says so', async () => {
    const [plain, allowed] = [
      await infusion(PLAIN_INFUSION, 1, 15.3),
      await infusion({ ...PLAIN_INFUSION, catchUp: true }, 1, 15.3),
    ];
    for (const sim of [plain, allowed]) await sim.runUntil(20);
    expect([valuesOf(plain, Drug, 'dose'), plain.warnings]).toEqual([
      [5],
      [expect.stringMatching(/0.3 behind when it was switched off.*catchUp/)],
    ]);
    expect(valuesOf(allowed, Drug, 'dose')).toEqual([expect.closeTo(5.3, 9)]);
  });
});

describe('a periodic system', () => {
  test('gives a daughter her own age, and her mother hers', async () => {
    const sim = await flat([cells(), growth({ every: 2 })]);
    sim.addSystem(infuse, { every: 2 });
    sim.schedule('division', 1.99, { entity: sim.spawn([Cell, Growth, Drug], { growthRate: 1 }) });
    at(sim, 1.3, () => sim.spawn([Drug]));
    await sim.run(2);
    expect(valuesOf(sim, Cell, 'radius')[0]).toBeCloseTo(Math.sqrt(0.25 - 0.125 * Math.exp(-0.01)), 12);
    expect(valuesOf(sim, Drug, 'dose')).toEqual([0.7, 2, 2].map((dose) => expect.closeTo(dose, 12)));
  });

  test('credits a cell with what it secreted while it lived', async () => {
    const signal = substance('signal', { diffusion: 1, every: 1 });
    const sim = await flat([cells(), fields({ substances: [signal], spacing: 2, x: [-4, 4], y: [-4, 4] })]);
    sim.schedule('death', 0.9, { entity: sim.spawn([Cell, signal.Exchange], { signalSecretion: 1 }) });
    at(sim, 1.8, () => sim.spawn([Cell, signal.Exchange], { signalSecretion: 1 }));
    await sim.run(2);
    expect(massBalance(sim, signal).amount).toBeCloseTo(1.1, 9);
  });

  test('that acts even in no time, as a daily bolus does, is never run early', async () => {
    const sim = await flat([], { dt: 0.1 });
    const bolus = rule({ name: 'bolus', over: [Drug] }, (cell, _, { dt }) => {
      cell.dose = cell.dose * Math.exp(-dt) + 1;
    });
    sim.addSystem(bolus, { every: 1 });
    const cell = sim.spawn([Drug]);
    at(sim, 0.4, () => {});
    await sim.run(2);
    expect(sim.get(cell, 'dose')).toBeCloseTo(1 + Math.exp(-1), 12);
  });

  test('says so when the run ends between two periods', async () => {
    const wave = cellOde({ name: 'wave', over: [Drug], variables: ['dose'], every: 1 }, (_cell, _p, { time }) => ({
      dose: Math.cos(time),
    }));
    const sim = await flat([wave], { dt: 0.3 });
    sim.spawn([Drug]);
    await sim.run(3.9);
    expect(sim.warnings).toEqual([expect.stringMatching(/"wave" runs every 1, and was 0.9 behind when the run ended/)]);
  });
});

describe('random numbers', () => {
  const kick = rule({ name: 'kick', over: [Drug] }, (walker, _, step) => {
    walker.dose += step.normal();
  });
  const variance = (sim) => valuesOf(sim, Drug, 'dose').reduce((sum, dose) => sum + dose * dose, 0) / sim.count(Drug);

  test('are fresh at each dispatch, within a step, between runs and across a resume', async () => {
    const [sim, resumed] = [await flat([], { dt: 1 }), await flat([], { dt: 1 })];
    for (const each of [sim, resumed])
      each.addSystem({ name: 'substeps', uses: [], run: () => [1, 2, 3, 4, 5, 6, 7].map(() => each.dispatch(kick)) });
    for (let k = 0; k < 8000; k++) sim.spawn([Drug]);
    await sim.step();
    sim.dispatch({ ...kick });
    resumed.restore(await sim.snapshot());
    for (const each of [sim, sim, resumed, resumed]) each.dispatch(kick);
    expect([Math.abs(variance(sim) / 10 - 1) < 0.05, resumed.stateHash()]).toEqual([true, sim.stateHash()]);
  });

  test.each(['euler', 'midpoint', 'adaptive'])(
    'give a Brownian force its right spread under %s',
    async (integrator) => {
      const sim = await flat([cells({ integrator })]);
      const jitter = rule({ name: 'jitter', over: [Cell, Drug] }, (cell, _, step) => {
        cell.fx += Math.sqrt((2 * 0.01) / step.dt) * step.normal();
      });
      sim.addSystem(jitter, { phase: 'force' });
      for (const x of [0, 0.3]) sim.spawn([Cell], { x, y: -9 });
      for (let k = 0; k < 3000; k++) sim.spawn([Cell, Drug], { y: 5 * k });
      await sim.run(1);
      const spread =
        valuesOf(sim, Cell, 'x')
          .slice(2)
          .reduce((sum, x) => sum + x * x, 0) / 3000;
      expect([Math.abs(spread / 0.02 - 1) < 0.08, sim.warnings]).toEqual([true, []]);
    },
  );
});

describe('derived values are ready', () => {
  test('for the first output', async () => {
    const Signal = component('Signal', { shown: 3, heard: 0 });
    const sim = await flat([cells({ pressure: true }), contactSignal({ over: [Signal], from: 'shown', to: 'heard' })]);
    const middle = honeycomb(1, 0.8).map((point) => sim.spawn([Cell, Signal], point))[3];
    for (const cell of sim.query(Cell)) pin(sim, cell);
    for (const field of ['pressure', 'heard']) sim.observe(field, () => sim.get(middle, field));
    expect(await sim.measure()).toEqual({
      pressure: expect.closeTo((6 * 5.7 * 0.7 ** 2 * 0.2) / Math.PI, 9),
      heard: 3,
    });
  });

  const Risk = component('Risk', { hazard: 50, shield: 1, share: 7 });
  test.each([0, 0.25])('for the first rate of cells spawned at %f', async (time) => {
    const sim = await flat([cells(), rateEvent({ kind: 'death', over: [Risk] }, (cell) => cell.hazard)]);
    const protect = rule({ name: 'protect', over: [Risk] }, (cell, _, step) => {
      if (cell.shield > 0) cell.hazard = 0;
      cell.share = 1 / step.time;
    });
    sim.addSystem(protect);
    at(sim, time, () => honeycomb(3, 3).map((point) => sim.spawn([Cell, Risk], point)));
    await sim.run(0.5);
    expect(sim.count(Cell)).toBe(37);
  });

  test('but a latch waits for what plain code has yet to give it', async () => {
    const sim = await flat([], { dt: 1 });
    const cell = sim.spawn([Risk], { shield: 0 });
    sim.addSystem({ name: 'feed', run: () => sim.set(cell, { shield: 1 }) });
    const starve = rule({ name: 'starve', over: [Risk] }, (each) => {
      if (each.shield < 0.5) each.hazard = 99;
    });
    sim.addSystem(starve);
    await sim.run(1);
    expect(sim.get(cell, 'hazard')).toBe(50);
  });
});

test('a condition fires again each time that its handler has reset it', async () => {
  const sim = await flat([conditionEvent({ kind: 'fire', over: [Drug] }, (cell) => cell.dose > 0.5)], { dt: 1 });
  const [cell, total] = [sim.spawn([Drug]), sim.state('total', { level: 0, fired: 0, flushed: 0 })];
  sim.addSystem(infuse);
  sim.addSystem({ name: 'fill', run: () => total.level++ });
  sim.use(trigger({ kind: 'flush', repeat: true }, () => total.level > 0));
  sim.on('fire', () => [sim.set(cell, { dose: 0 }), total.fired++]);
  sim.on('flush', () => Object.assign(total, { level: 0, flushed: total.flushed + 1 }));
  await sim.run(40);
  expect([total.fired, total.flushed]).toEqual([40, 40]);
});

describe("a model's own state in the force phase", () => {
  test('is not doubled by the stages of an integrator', async () => {
    const Twist = component('Twist', { torque: 0 });
    const sim = await flat();
    sim.addSystem(
      neighbourSum({ name: 'twist', over: [Twist, Cell, Force], range: 1.2, accumulate: true }, () => ({
        fx: 1e-3,
        torque: 1,
      })),
      { phase: 'force' },
    );
    const [corner] = honeycomb(1).map((point) => sim.spawn([Cell, Twist], point));
    await sim.run(0.1);
    expect(sim.get(corner, 'torque')).toBe(3);
  });

  test("is advanced at the integrator's order if it declares a rate", async () => {
    const Compass = component('Compass', { angle: { rate: 'spin' }, spin: 0 });
    const turn = rule({ name: 'turn', over: [Compass] }, (cell) => {
      cell.spin -= Math.sin(cell.angle);
    });
    const errorAt = async (dt) => {
      const sim = await flat([cells({ dt })]);
      sim.addSystem(turn, { phase: 'force' });
      const cell = sim.spawn([Cell, Compass], { angle: 2 });
      await sim.run(1);
      return Math.abs(sim.get(cell, 'angle') - 2 * Math.atan(Math.tan(1) * Math.exp(-1)));
    };
    expect(Math.log2((await errorAt(0.02)) / (await errorAt(0.01)))).toBeCloseTo(2, 1);
  });
});

describe('a resume', () => {
  const double = rule({ name: 'double', over: [Drug] }, (cell, _, { dt }) => {
    cell.dose += 2 * dt;
  });
  const Mark = component('Mark');
  const CHANGES = {
    'added system': (sim) => sim.addSystem(double),
    'replaced system': (sim) => sim.replaceSystem('infuse', double),
    requirement: (sim) => sim.require(Drug, Mark),
    handler: (sim) => sim.on('bump', () => sim.set(sim.find(0), { dose: 0 })),
    'plugin, added once': (sim) => {
      const once = sim.state('once', { isDone: false });
      if (!once.isDone)
        sim.use(cellOde({ name: 'decay', over: [Drug], variables: ['dose'] }, ({ dose }) => ({ dose: -dose })));
      once.isDone = true;
    },
    'pressure load': (sim) =>
      pressurise(
        sim,
        [0, 1, 2, 3].map((k) => [sim.find(1 + k), sim.find(1 + ((k + 1) % 4))]),
        1,
      ),
  };
  async function model(change) {
    const sim = await flat([inertial()], { dt: 0.1 });
    sim.addSystem(infuse);
    sim.spawn([Drug]);
    for (const [x, y] of [
      [1, 0],
      [0, 1],
      [-1, 0],
      [0, -1],
    ])
      sim.spawn([Mass], { x, y });
    at(sim, 2, () => change(sim));
    at(sim, 7, () => sim.spawn([Drug]), 'bump');
    return sim;
  }

  test.each(Object.keys(CHANGES))("restores a handler's %s, and a rewind takes it back", async (name) => {
    const [sim, resumed, unchanged] = [await model(CHANGES[name]), await model(CHANGES[name]), await model(() => {})];
    await sim.run(1);
    const early = await sim.snapshot();
    await sim.run(4);
    resumed.restore(await sim.snapshot());
    for (const each of [sim, resumed, unchanged]) await each.runUntil(10);
    const end = sim.stateHash();
    sim.restore(early);
    await sim.runUntil(10);
    expect([resumed.stateHash(), sim.stateHash(), unchanged.stateHash() === end]).toEqual([end, end, false]);
  });

  test('refuses in words what a system has added, and changes nothing', async () => {
    const [sim, other] = [await model(() => {}), await model(() => {})];
    for (const each of [sim, other])
      each.addSystem({ name: 'grow', run: () => each.steps === 5 && each.addSystem(double) });
    await sim.run(1);
    const [before, snapshot] = [other.stateHash(), await sim.snapshot()];
    expect(() => other.restore(snapshot)).toThrow(/added the system "double" at t = 0.5.*enabled: false/);
    expect(other.stateHash()).toBe(before);
  });
});
