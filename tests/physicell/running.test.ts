import { Cell, component, rateEvent, rule } from 'cytoforge';
import { decodeCheckpoint, encodeCheckpoint, resumeScenario, takeCheckpoint } from 'cytoforge/io';
import { census, Spring } from 'cytoforge/kits/physicell';
import { expect, onTestFinished, test } from 'vitest';
import { farthest } from '../support/simulation.ts';
import { forcingThreads } from '../support/threads.ts';
import { BUSY, dividing, fieldOf, levelsOf, named, start, variable } from './support.ts';

const ONE = 'x,y,z,type\n50,40,0,a';
const digest = (sim) => [sim.stateHash(), census(sim)];

async function finished(description, options) {
  const { sim, duration } = await start(description, options);
  await sim.runUntil(duration);
  return sim;
}

test('a busy project gives the same bits on any threads, and resumes exactly from any step', async () => {
  const [whole, fates] = [await start(BUSY), new Set()];
  whole.sim.onDestroy(Cell, ({ reason }) => fates.add(reason));
  await whole.sim.runUntil(whole.duration);
  expect([...fates]).toEqual(expect.arrayContaining(['divided', 'eaten', 'fused']));
  expect([whole.sim.count(Spring) > 0, whole.sim.seed]).toEqual([true, 5]);
  const shared = await forcingThreads(() => finished(BUSY, { threads: 3 }));
  expect([digest(shared), shared.statistics.sharedChunks > 0]).toEqual([digest(whole.sim), true]);

  const [paused, other] = [await start(BUSY), await start(BUSY)];
  await paused.sim.runUntil(paused.duration, { pauseWhen: () => paused.sim.time > 14 });
  const resumed = await resumeScenario(
    paused.scenario,
    decodeCheckpoint(encodeCheckpoint(await takeCheckpoint(paused))),
    { threads: 1, onWarning() {} },
  );
  onTestFinished(() => resumed.sim.dispose());
  await resumed.sim.runUntil(resumed.duration);
  expect(digest(resumed.sim)).toEqual(digest(whole.sim));
  while (paused.sim.time < 20) {
    other.sim.restore(await paused.sim.snapshot());
    for (const { sim } of [paused, other]) await sim.step();
    expect(digest(other.sim)).toEqual(digest(paused.sim));
  }
});

test('the js backend agrees with wasm, and f32 is refused', async () => {
  const short = { ...BUSY, overall: { ...BUSY.overall, max_time: 3 } };
  const [wasm, js] = [await finished(short), await finished(short, { backend: 'js' })];
  expect(farthest(fieldOf(wasm, 'x'), fieldOf(js, 'x'))).toBeLessThan(1e-9);
  await expect(start(short, { precision: 'f32' })).rejects.toThrow(/on the CPU in f64/);
});

test("a model's own events, between ticks or on them, change no result", async () => {
  const short = { ...BUSY, overall: { ...BUSY.overall, max_time: 9 } };
  const setup = (sim) => {
    sim.on('nothing', () => {});
    for (const time of [0.013, 0.05, 1.975, 2, 2.01, 4.07]) sim.schedule('nothing', time);
  };
  const [plain, split] = [await finished(short), await finished(short, { setup })];
  expect(farthest(fieldOf(plain, 'x'), fieldOf(split, 'x'))).toBeLessThan(1e-9);
  expect(farthest(levelsOf(plain), levelsOf(split))).toBeLessThan(1e-9);
});

test('steps that are no multiples of each other fall due as in PhysiCell', async () => {
  // Mechanics comes every 3 ticks and the phenotype every 7, after a first run of each with its full step.
  const walker = {
    motility: {
      speed: 2,
      persistence_time: 0,
      migration_bias: 1,
      options: { enabled: true, chemotaxis: { enabled: true, substrate: 's' } },
    },
  };
  const sim = await finished(
    {
      overall: { max_time: 2.2, dt_diffusion: 0.1, dt_mechanics: 0.27, dt_phenotype: 0.72 },
      substrates: { s: variable(0, 0, 0) },
      types: { a: walker },
      cells: ONE,
    },
    { setup: (_, model) => model.updateSubstrate('s', (_level, { x }) => x) },
  );
  expect(fieldOf(sim, 'phaseTime')[0]).toBeCloseTo(0.72 + 3 * 0.7, 12);
  expect(fieldOf(sim, 'x')[0]).toBeCloseTo(50 + 2 * (1.5 * 0.27 + 7 * 0.3), 12);
});

test('division conserves what it should, and a daughter alone changes type', async () => {
  const Load = component('Load', { load: { default: 8, division: 'halved' } });
  const cycle = {
    ...dividing(1 / 6, true)['cycle code="5"'],
    'standard_asymmetric_division enabled="true"': named('asymmetric_division_probability', { a: 0.7, b: 1 }),
  };
  const types = {
    a: { 'cycle code="5"': cycle, custom_data: { 'kept conserved="true"': 6, copied: 3 } },
    b: { custom_data: { copied: 9 } },
  };
  const sim = await finished(
    { types, cells: ONE, overall: { max_time: 1 } },
    { setup: (own) => own.require(Cell, Load) },
  );
  const found = ['type', 'volume', 'custom:kept', 'custom:copied', 'load', 'generation'].map((field) =>
    fieldOf(sim, field),
  );
  expect(found).toEqual([
    [0, 1],
    [1247, 1247],
    [3, 3],
    [3, 9],
    [4, 4],
    [1, 1],
  ]);
});

test('an attack follows its target through a division', async () => {
  const types = {
    a: dividing(1 / 12, true),
    k: {
      cell_interactions: {
        attack_rates: named('attack_rate', { a: 1e9 }),
        attack_damage_rate: 2,
        attack_duration: 1e12,
      },
    },
  };
  const sim = await finished({ types, cells: `${ONE}\n62,40,0,k`, overall: { max_time: 9 } });
  expect(farthest(fieldOf(sim, 'damage'), [18, 0, 12])).toBeLessThan(1e-9);
});

test('a cell that a rule pins keeps the contacts that it had', async () => {
  const rules = 'a,contact with b,decreases,is_movable,0,0.5,8,0';
  const sim = await finished(
    {
      size: [9, 4],
      types: { a: {}, b: { mechanics: { cell_cell_adhesion_strength: 0 } } },
      cells: `${ONE}\n60,40,0,b`,
      rules,
      overall: { max_time: 25 },
    },
    {
      setup: (own, model) =>
        own.addSystem(
          rule({ name: 'leave', over: [model.Cell] }, (cell, _, { time }) => {
            if (cell.type === 1 && time > 7) cell.fx += 4;
          }),
          { phase: 'force' },
        ),
    },
  );
  expect(fieldOf(sim, 'x')[1]).toBeGreaterThan(120);
  expect(fieldOf(sim, 'is_movable')[0]).toBeLessThan(0.5);
});

test("a model's own systems and events take the place of custom C++", async () => {
  const description = {
    size: [20, 4],
    types: { a: {}, b: { volume: { total: 1000 } } },
    substrates: { s: variable(0, 0, 0) },
    cells: ONE,
    user: { 'rate type="double"': 50, 'spare type="int"': 1 },
  };
  const sim = await finished(description, {
    setup(own, model) {
      const spawn = (x, values) => own.spawn([Cell], { x, y: 40, ...values });
      spawn(100, { type: model.type('b'), 'migration speed': 7 });
      own.schedule('differentiation', 1, { entity: spawn(150, { volume: 4000 }), payload: 'b' });
      own.schedule('necrosis', 1, { entity: spawn(200) });
      own.schedule('death', 1, { entity: spawn(250) });
      own.schedule('division', 11, { entity: spawn(300) });
      own.use(rateEvent({ kind: 'apoptosis', over: [Cell] }, (cell) => (cell.x === 100 ? 1e3 : 0)));
      const params = { rate: model.parameter('rate') };
      own.addSystem(
        rule({ name: 'custom', over: [model.Cell], params }, (cell, { rate }, { time }) => {
          if (cell.cellId !== 0 || time < 7.999) return;
          cell['s export'] = rate;
          cell.volume = 500;
        }),
        { derived: false },
      );
    },
  });
  expect(fieldOf(sim, 'type')).toEqual([0, 1, 1, 0, 0, 0]);
  expect(fieldOf(sim, 'cyclePhase')).toEqual([14, 100, 14, 101, 14, 14]);
  expect([fieldOf(sim, 'migration speed')[1], fieldOf(sim, 'volume')[5]]).toEqual([7, 1247]);
  expect(fieldOf(sim, 'radius')[0]).toBeCloseTo(Math.cbrt((3 * 500) / (4 * Math.PI)), 9);
  expect(census(sim).substrates.s).toBeCloseTo(50 * 4, 9);
  expect(sim.warnings).toEqual([expect.stringMatching(/nothing has read them: spare\.$/)]);
});

test('distributions keep to their bounds and have their means', async () => {
  const distribution = (type, behavior, values) => [
    `distribution enabled="true" type="${type}" check_base="false"`,
    { behavior, ...values },
  ];
  const list = [
    distribution('Uniform', 'migration speed', { min: 2, max: 4 }),
    distribution('LogUniform', 'attack duration', { min: 1, max: 100 }),
    distribution('Normal', 'migration bias', { mu: 0, sigma: 1, lower_bound: 0 }),
    distribution('Log10Normal', 'Volume', { mu: 3, sigma: 0.1 }),
  ];
  const { sim } = await start({
    random: 4000,
    types: { a: { extra: { 'initial_parameter_distributions enabled="true"': Object.fromEntries(list) } } },
  });
  const mean = (field, of = Number) => fieldOf(sim, field).reduce((sum, value) => sum + of(value), 0) / 4000;
  const means = [
    mean('migration speed'),
    mean('attack duration', Math.log10),
    mean('migration bias'),
    mean('volume', Math.log10),
  ];
  // Four standard errors.
  expect(farthest(means, [3, 1, Math.sqrt(2 / Math.PI), 3])).toBeLessThan(0.04);
  expect(Math.min(...fieldOf(sim, 'migration bias'))).toBeGreaterThanOrEqual(0);
});

test('the wall pushes from the nearest face in 3D, and diagonally at a corner', async () => {
  const cells = '30,50,96,0\n3,3,3,0';
  const sim = await finished({
    size: [5, 5, 5],
    cells,
    options: { virtual_wall_at_domain_edge: true },
    overall: { max_time: 0.1 },
  });
  const push = (gap) => 0.15 * 100 * (1 - gap / fieldOf(sim, 'radius')[0]) ** 2;
  expect(fieldOf(sim, 'x')[0]).toBe(30);
  expect(farthest(fieldOf(sim, 'z'), [96 - push(4), 3 + push(3) / Math.sqrt(3)])).toBeLessThan(1e-12);
});

test('a run stops at maxCells, and says why', async () => {
  const sim = await finished(
    { types: { a: dividing(1) }, cells: ONE, overall: { max_time: 600 } },
    { params: { maxCells: 5 } },
  );
  expect([sim.count(Cell), sim.stopped]).toEqual([8, 'there are more than 5 cells']);
});
