import { component, Position, rule, without } from 'cytoforge';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { simulation, valuesOf } from '../support/simulation.ts';

const Energy = component('Energy', { energy: 5 });
const Tired = component('Tired');
const Tie = component('Tie', { tieA: { type: 'entity' }, tieB: { type: 'entity' } });

test('any history of changes and restores matches a plain model of it', async () => {
  const actions = fc.array(
    fc.tuple(fc.constantFrom('spawn', 'spawn', 'destroy', 'tire', 'rest', 'tie', 'restore'), fc.nat(), fc.nat()),
    { maxLength: 80, size: 'max' },
  );
  const property = fc.asyncProperty(actions, async (history) => {
    let sim = await simulation();
    let [model, ties, nextId] = [[], [], 0];
    for (const [action, first, second] of history) {
      const [a, b] = [model[first % model.length], model[second % model.length]];
      if (action === 'spawn' || !a) {
        sim.spawn([Energy], first % 2 ? { energy: first } : {});
        model.push({ id: nextId++, energy: first % 2 ? first : 5, tired: false });
      } else if (action === 'destroy') {
        sim.destroy(sim.find(a.id));
        [model, ties] = [model.filter((other) => other !== a), ties.filter((ends) => !ends.includes(a.id))];
      } else if (action === 'tie') {
        sim.spawn([Tie], { tieA: sim.find(a.id), tieB: sim.find(b.id) });
        ties.push([a.id, b.id]);
        nextId++;
      } else if (action === 'restore') {
        const [snapshot, hash] = [await sim.snapshot(), sim.stateHash()];
        sim = await simulation();
        sim.restore(snapshot);
        expect(sim.stateHash()).toBe(hash);
      } else {
        a.tired = action === 'tire';
        sim[a.tired ? 'add' : 'remove'](sim.find(a.id), Tired);
      }
    }
    expect(valuesOf(sim, Energy, 'id')).toEqual(model.map(({ id }) => id));
    expect(valuesOf(sim, Energy, 'energy')).toEqual(model.map(({ energy }) => energy));
    expect(sim.count(Energy, without(Tired))).toBe(model.filter(({ tired }) => !tired).length);
    expect(valuesOf(sim, Tie, 'tieB').map((end) => sim.get(end, 'id'))).toEqual(ties.map(([, b]) => b));
  });
  await fc.assert(property, { seed: 4, numRuns: 40 });
});

test('columns grow and keep their values, and kernels follow', async () => {
  const sim = await simulation({ dt: 1 });
  sim.addSystem(
    rule({ name: 'gain', over: [Energy] }, (entity) => {
      entity.energy += 1;
    }),
  );
  sim.addSystem({ name: 'flood', run: () => Array.from({ length: 3000 }, () => sim.spawn([Energy], { energy: 0 })) });
  await sim.run(4);
  expect(valuesOf(sim, Energy, 'energy')).toEqual([3, 2, 1, 0].flatMap((age) => Array(3000).fill(age)));
});

test('births and deaths wait for the events phase', async () => {
  const [sim, counts] = [await simulation({ dt: 1 }), []];
  const first = sim.spawn([Energy]);
  sim.addSystem({ name: 'change', run: () => [sim.destroy(first), sim.spawn([Energy]), sim.spawn([Energy])] });
  for (const phase of ['behaviour', 'observation'])
    sim.addSystem({ name: phase, phase, run: () => counts.push(sim.count(Energy)) });
  await sim.step();
  expect(counts).toEqual([1, 2]);
});

test('a write to an outgrown array is an error, not a loss', async () => {
  const sim = await simulation({ dt: 1 });
  const first = sim.spawn([Energy]);
  const { energy } = sim.columns(Energy);
  for (let k = 0; k < 5000; k++) sim.spawn([Energy]);
  energy[first] = 9;
  await expect(sim.step()).rejects.toThrow(/"energy" went to an array that the simulation had outgrown/);
});

test('bad values name their field', async () => {
  const sim = await simulation({ space: { dimensions: 2 } });
  expect(() => sim.spawn([Energy], { enrgy: 1 })).toThrow(/Did you mean "energy"/);
  expect(() => sim.spawn([Energy], { energy: Number.NaN })).toThrow(/"energy" must be a finite number/);
  expect(() => sim.spawn([Position], { z: 1 })).toThrow(/"z" must be 0 in a 2D/);
  expect(() => sim.spawn([component('Other', { energy: { type: 'int' } })])).toThrow(/both have a field "energy"/);
  expect(sim.count()).toBe(0);
});

test('two simulations interleave without touching each other', async () => {
  const wander = rule({ name: 'wander', over: [Position] }, (entity, _, step) => {
    entity.x += step.normal();
  });
  const sims = [await simulation({ dt: 1 }), await simulation({ dt: 1, seed: 2 }), await simulation({ dt: 1 })];
  for (const sim of sims) {
    sim.addSystem(wander);
    for (let k = 0; k < 4000; k++) sim.spawn([Position]);
  }
  for (let k = 0; k < 25; k++) await Promise.all([sims[0].step(), sims[1].step()]);
  await sims[2].run(25);
  expect(sims[0].stateHash()).toBe(sims[2].stateHash());
  expect(sims[0].stateHash()).not.toBe(sims[1].stateHash());
  // A random walk's variance is its number of steps.
  expect(valuesOf(sims[0], Position, 'x').reduce((sum, x) => sum + x * x, 0) / 4000 / 25).toBeCloseTo(1, 1);
});

test("an entity's draws depend on the seed, the stream and its id, not on other draws", async () => {
  const [calm, busy] = [await simulation(), await simulation()];
  for (const sim of [calm, busy]) for (let k = 0; k < 2; k++) sim.spawn([Energy]);
  busy.random('fate', busy.find(0)).uniform();
  busy.random('other', busy.find(1)).uniform();
  const draw = (sim, stream) => sim.random(stream, sim.find(1)).uniform();
  const first = draw(calm, 'fate');
  expect(draw(busy, 'fate')).toBe(first);
  expect(new Set([first, draw(calm, 'fate'), draw(calm, 'luck')]).size).toBe(3);
});

test('a changed default reaches an entity that gets the component later, and leaves holders alone', async () => {
  const [Mark, Fuel] = [component('Mark'), component('Fuel', { fuel: 1 })];
  const sim = await simulation();
  const [holder, later] = [sim.spawn([Fuel]), sim.spawn([Mark])];
  sim.setDefaults(Fuel, { fuel: 5 });
  sim.add(later, Fuel);
  expect([sim.get(holder, 'fuel'), sim.get(later, 'fuel')]).toEqual([1, 5]);
});
