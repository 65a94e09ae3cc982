import { Cell, cells, component, conditionEvent, Position, rateEvent } from 'cytoforge';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { simulation } from '../support/simulation.ts';

const Friend = component('Friend', { friend: { type: 'reference' }, rival: { type: 'reference' } });

test('references follow a plain model through any history of changes, deaths and restores', async () => {
  const action = fc.tuple(
    fc.constantFrom('spawn', 'clone', 'set', 'set', 'empty', 'destroy', 'cull', 'restore'),
    fc.nat(),
    fc.nat(),
  );
  const property = fc.asyncProperty(fc.array(action, { maxLength: 60, size: 'max' }), async (history) => {
    let sim = await simulation({ dt: 1 });
    let [model, nextId] = [[], 0];
    for (const [name, first, second] of history) {
      const [a, b] = [model[first % model.length], model[second % model.length]];
      if (name === 'spawn' || !a) {
        sim.spawn([Friend], b ? { friend: sim.find(b.id) } : {});
        model.push({ id: nextId++, friend: b });
      } else if (name === 'clone') {
        sim.clone(sim.find(a.id));
        model.push({ ...a, id: nextId++ });
      } else if (name === 'set' || name === 'empty') {
        a.friend = name === 'set' ? b : undefined;
        sim.set(sim.find(a.id), { friend: a.friend && sim.find(b.id) });
      } else if (name === 'destroy') {
        sim.destroy(sim.find(a.id));
        model = model.filter((other) => other !== a);
      } else if (name === 'cull') {
        const gone = model.filter(({ id }) => id % 3 !== first % 3);
        sim.on(`cull ${sim.time}`, () => gone.map(({ id }) => sim.destroy(sim.find(id))));
        sim.schedule(`cull ${sim.time}`, sim.time + 0.5);
        await sim.run(1);
        model = model.filter((other) => !gone.includes(other));
      } else {
        const snapshot = await sim.snapshot();
        sim = await simulation({ dt: 1 });
        sim.restore(snapshot);
      }
    }
    const { friend, id } = sim.columns(Friend);
    expect(model.map((one) => id[friend[sim.find(one.id)]])).toEqual(
      model.map((one) => (model.includes(one.friend) ? one.friend.id : -1)),
    );
  });
  await fc.assert(property, { seed: 3, numRuns: 30 });
});

test('a cell with one entity field outlives its target, even when daughters take the slot', async () => {
  const Chaser = component('Chaser', { target: { type: 'entity' } });
  const sim = await simulation();
  sim.use(cells());
  const prey = sim.spawn([Cell], { x: 5 });
  const chaser = sim.spawn([Cell, Chaser], { target: prey });
  expect(sim.linksOf(prey, Chaser)).toEqual([chaser]);
  sim.schedule('division', 0.5, { entity: prey });
  await sim.run(1);
  expect([sim.count(Cell), sim.get(chaser, 'target'), sim.warnings]).toEqual([3, 0, []]);
});

test('a mere marker still goes with its one entity, and says so if it has a position', async () => {
  const Tether = component('Tether', { held: { type: 'entity' } });
  const Flag = component('Flag', { flagged: { type: 'entity' } }, { link: true });
  const sim = await simulation();
  const [a, b] = [sim.spawn([Position]), sim.spawn([Position])];
  sim.spawn([Tether], { held: a });
  sim.spawn([Flag, Friend, Position], { flagged: a });
  sim.spawn([Tether, Position], { held: b });
  sim.destroy(a);
  expect([sim.count(), sim.warnings]).toEqual([2, []]);
  sim.destroy(b);
  expect(sim.count()).toBe(0);
  expect(sim.warnings[0]).toMatch(/give that field the type "reference"/);
});

test('a system can tell what is doomed, and a handler sees its own kill empty a reference', async () => {
  const sim = await simulation({ dt: 1 });
  const [a, b] = [sim.spawn([Friend]), sim.spawn([Friend])];
  const c = sim.spawn([Friend], { friend: b });
  const seen = [];
  sim.addSystem({
    name: 'kill',
    run: () => seen.push(sim.isDoomed(a), sim.destroy(a), sim.isDoomed(a), sim.isDoomed(b)),
  });
  sim.on('strike', () => seen.push(sim.destroy(b), sim.get(c, 'friend')));
  sim.schedule('strike', 1);
  await sim.run(1);
  expect(seen).toEqual([false, undefined, true, false, undefined, 0]);
  expect(() => sim.set(c, { friend: b })).toThrow(/No entity lives/);
  expect(() => component('Odd', { to: { type: 'reference', default: 3 } })).toThrow(/takes no default/);
});

test('a rate and a condition can read the target of a reference', async () => {
  const sim = await simulation({ dt: 0.1 });
  const [options, raised] = [{ over: [Friend, Position], targets: [Position] }, []];
  sim.use(
    conditionEvent({ kind: 'far', ...options }, (me, _, step) => step.offset(me, step.target(me.friend) ?? me).r > 2),
  );
  sim.use(rateEvent({ kind: 'lonely', ...options }, (me, _, step) => (step.target(me.friend) ? 0 : 1e3)));
  for (const kind of ['far', 'lonely'])
    sim.on(kind, ({ entity }) => raised.push([kind, entity]) && sim.remove(entity, Friend));
  const alone = sim.spawn([Friend, Position]);
  const [, far] = [1, 3].map((x) => sim.spawn([Friend, Position], { x, friend: alone }));
  await sim.run(0.3);
  expect(raised).toEqual([
    ['lonely', alone],
    ['far', far],
  ]);
});
