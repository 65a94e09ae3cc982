import { Cell, startScenario } from 'cytoforge';
import { decodeCheckpoint, encodeCheckpoint, resumeScenario, takeCheckpoint } from 'cytoforge/io';
import { scenarios } from 'cytoforge/scenarios';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { formsIn } from '../../apps/studio/forms.ts';
import { Notebook } from '../../apps/studio/notebook.ts';
import { readResults } from '../../apps/studio/saved-results.ts';
import { History } from '../../apps/studio/worker/history.ts';
import { openReel } from './reel.ts';

const SCRATCH = { side: 9, seeding: 0.5, duration: 7.3, cycleTime: 4, confluence: 9 };
const TUMOUR = { dimensions: 2, cells: 23, margin: 4, duration: 3, cycleTime: 2 };

async function start(name, params, interventions = []) {
  const run = await startScenario(scenarios[name], { params, interventions, seed: 7, threads: 1, onWarning() {} });
  onTestFinished(() => run.sim.dispose());
  return run;
}

async function hashOf(name, params, interventions) {
  const { sim, duration } = await start(name, params, JSON.parse(JSON.stringify(interventions)));
  await sim.runUntil(duration);
  return sim.stateHash();
}

test('whatever way a run is rewound and changed, its list of interventions repeats it to the same hash', async () => {
  const place = fc.array(
    fc.integer({ min: -40, max: 40 }).map((tenths) => tenths / 10),
    { minLength: 2, maxLength: 2 },
  );
  const stroke = { path: fc.array(place, { minLength: 1, maxLength: 3 }), radius: fc.constantFrom(0.7, 1.3) };
  const action = fc.oneof(
    fc.constant(undefined),
    fc.record({ do: fc.constant('remove'), ...stroke }),
    fc.record({ do: fc.constant('add'), count: fc.integer({ min: 1, max: 4 }), ...stroke }),
    fc.record({ do: fc.constant('set'), name: fc.constantFrom('speed', 'cycleTime'), value: fc.constantFrom(1.7, 3) }),
    fc.record({ do: fc.constant('switch'), system: fc.constant('cell-forces'), enabled: fc.boolean() }),
  );
  const steps = fc.array(fc.tuple(fc.constantFrom(0, 0.01, 1.234, 2.5, 2.5, 5.11, 7), action), {
    minLength: 3,
    maxLength: 6,
  });
  const agrees = async (moves) => {
    const { reel, goTo } = await openReel('scratch', SCRATCH);
    for (const [time, each] of moves) {
      await goTo(time);
      // The page starts afresh for a switch at time 0.
      if (each && !(each.do === 'switch' && time === 0)) await reel.intervene(each);
    }
    for (const time of [Infinity, 1, Infinity]) await goTo(time);
    expect(reel.run.sim.stateHash()).toBe(await hashOf('scratch', SCRATCH, reel.run.interventions.list()));
  };
  await fc.assert(fc.asyncProperty(steps, agrees), { seed: 3, numRuns: 6 });
});

test('a rewind shows the state that the run had, and a dose changes what follows', async () => {
  const { reel, goTo } = await openReel('tumour', TUMOUR);
  const seen = [];
  for (const time of [0, 1.01, 3, 1.01, 0, 3]) seen.push(await goTo(time));
  expect(seen.slice(3)).toEqual([seen[1], seen[0], seen[2]]);
  expect(seen[2]).toBe(await hashOf('tumour', TUMOUR, []));
  await expect(reel.intervene({ do: 'remove', path: [[0, 0]], radius: 1 })).rejects.toThrow(/has ended/);
  await goTo(1.01);
  await reel.intervene({ do: 'dose', substance: 'oxygen', level: 99, path: [[0, 0]], radius: 2 });
  expect(Math.max(...reel.source().rasters[0].plane(0))).toBe(99);
  await reel.intervene({ do: 'set', name: 'uptake', value: 9000 });
  expect(await goTo(3)).toBe(await hashOf('tumour', TUMOUR, reel.run.interventions.list()));
  expect(reel.run.sim.stateHash()).not.toBe(seen[2]);
  const times = reel.progress().rows.map(([time]) => time);
  expect(times).toEqual(times.toSorted((a, b) => a - b));
});

test('a scratch removes the cells within its radius, across a periodic edge too, and added cells found lineages', async () => {
  const { sim, interventions } = await start('scratch', { ...SCRATCH, seeding: 1 });
  await sim.run(0);
  const places = () => Array.from(sim.query(Cell), (cell) => [sim.get(cell, 'x'), sim.get(cell, 'y')]);
  const gap = (x) => Math.min(Math.abs(x - 4.2), Math.abs(x + 9 - 4.2));
  const spared = places().filter(([x, y]) => Math.hypot(gap(x), Math.max(Math.abs(y) - 2, 0)) > 1.1);
  const cut = {
    time: 0,
    do: 'remove',
    radius: 1.1,
    path: [
      [4.2, -2],
      [4.2, 2],
    ],
  };
  await interventions.plan([cut]);
  expect(places()).toEqual(spared);
  await interventions.plan([cut, { time: 0, do: 'add', count: 3, radius: 0.2, path: [[4.2, 0]] }]);
  const added = [...sim.query(Cell)].filter((cell) => Math.hypot(sim.get(cell, 'x') - 4.2, sim.get(cell, 'y')) <= 0.2);
  expect(added.map((cell) => sim.get(cell, 'founder') - sim.get(cell, 'id'))).toEqual([0, 0, 0]);
});

test('a checkpoint holds the interventions that are past and those to come', async () => {
  const planned = [
    { time: 1, do: 'set', name: 'cycleTime', value: 1.5 },
    { time: 5, do: 'remove', path: [[0, 0]], radius: 2 },
  ];
  const run = await start('scratch', SCRATCH, planned);
  await run.sim.runUntil(run.duration, { pauseWhen: () => run.sim.time > 3 });
  const { sim } = await resumeScenario(
    scenarios.scratch,
    decodeCheckpoint(encodeCheckpoint(await takeCheckpoint(run))),
    { threads: 1 },
  );
  onTestFinished(() => sim.dispose());
  await sim.runUntil(run.duration);
  expect(sim.stateHash()).toBe(await hashOf('scratch', SCRATCH, planned));
  expect(sim.stateHash()).not.toBe(await hashOf('scratch', SCRATCH, planned.slice(1)));
});

test.each([
  [{ time: 1, do: 'remov' }, /Did you mean "remove"/],
  [{ time: -1, do: 'remove', path: [[0, 0]], radius: 1 }, /time of intervention 1/],
  [{ time: 1, do: 'remove', path: [[0, 0, 0]], radius: 1 }, /points of 2 numbers/],
  [{ time: 1, do: 'set', name: 'side', value: 3 }, /cannot change during a run.*speed/],
  [{ time: 1, do: 'set', name: 'speed', value: -3 }, /speed must be/],
  [{ time: 1, do: 'dose', substance: 'drug', level: 1, path: [[0, 0]], radius: 1 }, /substance/],
])('a bad intervention is refused before the run: %j', (given, message) =>
  expect(start('scratch', SCRATCH, [given])).rejects.toThrow(message),
);

test('the history stays within its memory, and still reaches the start', async () => {
  const { sim } = await start('scratch', SCRATCH);
  const [first, history] = [await sim.run(0).then(() => sim.dt && sim.stateHash()), new History(sim, 5, 200_000)];
  const sizes = [];
  for (let k = 0; k < 50; k++) {
    await history.record();
    sizes.push(history.bytes);
    await sim.run(0.1);
  }
  expect(50 * sizes[0]).toBeGreaterThan(400_000);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(200_000);
  expect(history.approach(0) && sim.stateHash()).toBe(first);
});

const entry = (params, rows, interventions = []) => ({
  setup: { off: [], interventions },
  info: { params, seed: 1, duration: 4, units: { time: 'h' }, series: [{ name: 'cells', unit: '' }] },
  rows,
});

test('earlier runs stay as ghosts, named by what differs', () => {
  const notebook = new Notebook();
  const rows = [0, 2, 4].map((time) => [time, 1 + time]);
  for (const dose of [1, 2, 2]) notebook.begin(entry({ dose }, [...rows]));
  notebook.branch(2, entry({}, [], [{ time: 2, do: 'remove', path: [[0], [1]] }]).setup);
  expect(notebook.plots({})[0].curves.map(({ name, y }) => [name, y.length])).toEqual([
    ['dose 1', 3],
    ['control', 3],
    ['this run', 2],
  ]);
});

test('the band counts a colony that died out to the end, and ends with one that was stopped', () => {
  const notebook = new Notebook();
  notebook.begin(entry({}, []));
  const [died, lived] = [
    [
      [0, 2],
      [2, 0],
    ],
    [
      [0, 2],
      [4, 10],
    ],
  ];
  const band = (isExtinct) =>
    Object.assign(notebook, { seeds: [{ rows: died, isExtinct }, { rows: lived }] }).plots({})[0].curves[0];
  expect([band(true).y[25], band(true).y[100], band(true).low[100]]).toEqual([2.5, 5, 0]);
  expect(band(true).high[100]).toBeCloseTo(5 + Math.sqrt(50), 12);
  expect([band(false).y[50], band(false).y[51]]).toEqual([3, Number.NaN]);
  const table = (text) => ({ name: 'mine.csv', bytes: Buffer.from(text) });
  expect(notebook.overlay(table('Time;Cells;note\n1;2,5;a\n'))).toMatch(/Not used: note/);
  expect(notebook.plots({})[0].curves.at(-1)).toMatchObject({ x: [1], y: [2.5], style: 'points' });
  expect(() => notebook.overlay(table('time,size\n1,2\n'))).toThrow(/Those are: cells/);
});

test('results that the first release saved are read by their file name', () => {
  const old = JSON.stringify({
    format: 'cytoforge-studio-results',
    version: 1,
    params: { duration: 2 },
    seed: 5,
    stateHash: 'ab',
  });
  expect(readResults('in/dam-break-results (1).json', old)).toMatchObject({
    link: { scenario: 'dam-break', seed: 5 },
    stateHash: 'ab',
  });
  expect(() => readResults('a.json', old)).toThrow(/which scenario/);
  expect(() => readResults('a-results.json', old.replace(':1', ':3'))).toThrow(/newer/);
  expect(() => readResults('a-results.json', old.replace(':5', ':-5'))).toThrow(/damaged/);
  expect(() => readResults('a.json', old.slice(9))).toThrow(/does not hold results/);
});

test('a form changes the code in place', () => {
  let text = `const t = cellTypes({ a: shared, 'T cell': { radius: 0.4, motileSpeed } });
    behaviourRules({ table: 'a, oxygen, increases, radius, 1, 2, 4, 0' }); // a, b, increases, c, 1, 1, 1, 0`;
  const change = (which, make) => {
    const { from, to, insert } = make(formsIn('m.ts', text)[which]);
    text = text.slice(0, from) + insert + text.slice(to);
  };
  change(0, (form) => form.set(0, 'radius', 'p.size / 2'));
  change(0, (form) => form.set(1, 'radius', ''));
  change(0, (form) => form.add('b'));
  change(1, (form) => form.add(''));
  change(1, (form) => form.set(1, 'direction', 'decreases'));
  expect(
    text,
  ).toBe(`const t = cellTypes({ a: { ...shared, radius: p.size / 2 }, 'T cell': { motileSpeed }, b: { motileSpeed } });
    behaviourRules({ table: \`a, oxygen, increases, radius, 1, 2, 4, 0
a, oxygen, decreases, radius, 1, 2, 4, 0\` }); // a, b, increases, c, 1, 1, 1, 0`);
  expect(() => change(0, (form) => form.set(0, 'radius', '1, x: 2'))).toThrow(/not one value/);
  expect(() => change(1, (form) => form.set(0, 'signal', 'a`b'))).toThrow(/quote/);
  expect(formsIn('rules.csv', '//a,b,increases,c,1,1,1,0\na,b,decreases,c,1,1,1,0\n')[0].rows).toHaveLength(1);
});
