import * as ecs from 'bitecs';
import { Cell, cells, component, Force, MaterialPoint, MatrixParticle, Position, rule } from 'cytoforge';
import { captureFrame } from 'cytoforge/io';
import { expect, test } from 'vitest';
import { finalTable } from '../../src/io/final-table.ts';
import { simulation } from '../support/simulation.ts';

const Red = component('Red', {}, { requires: [Position] });
const Blue = component('Blue', {}, { requires: [Position] });
const found = (sim, ...terms) => [...ecs.query(sim.world, terms)].sort((a, b) => a - b);

test("bitECS's queries see our components, and go on doing so after a restore", async () => {
  const sim = await simulation();
  const [red, blue, both, plain] = [[Red], [Blue], [Red, Blue], [Position]].map((held) => sim.spawn(held));
  const [{ world }, saved] = [sim, await sim.snapshot()];
  const check = () => {
    expect(found(sim, Red)).toEqual([red, both]);
    expect(found(sim, Position, ecs.Not(Red))).toEqual([blue, plain]);
    expect(found(sim, ecs.Or(Red, Blue))).toEqual([red, blue, both]);
    expect([red, blue].map((entity) => ecs.hasComponent(world, entity, Red))).toEqual([true, false]);
  };
  check();
  sim.destroy(red);
  sim.add(plain, Red);
  expect(found(sim, Red)).toEqual([both, plain]);
  sim.restore(saved);
  expect(sim.world).toBe(world);
  check();
  sim.register(Force);
  expect(found(sim, Red, Force)).toEqual([red, both]);

  const other = await simulation();
  other.restore(saved);
  other.register(Red);
  expect(found(other, Red)).toEqual([red, both]);
});

test('an observer hears of each gain and loss, and can read the values', async () => {
  const sim = await simulation();
  const heard = [];
  ecs.observe(sim.world, ecs.onAdd(Red), (entity) => heard.push(`+${sim.get(entity, 'x')}`));
  ecs.observe(sim.world, ecs.onRemove(Red), (entity) => heard.push(`-${sim.get(entity, 'x')}`));
  const [first, second] = [3, 7].map((x) => sim.spawn([Red], { x }));
  sim.remove(first, Red);
  sim.destroy(second);
  expect(heard).toEqual(['+3', '+7', '-3', '-7']);
});

test.each([
  ['addEntity', (world) => ecs.addEntity(world)],
  ['removeEntity', (world, entity) => ecs.removeEntity(world, entity)],
  ['addComponent', (world, entity) => ecs.addComponent(world, entity, Blue)],
  ['removeComponent', (world, entity) => ecs.removeComponent(world, entity, Red)],
])("bitECS's %s is refused with the remedy", async (_, change) => {
  const sim = await simulation();
  sim.register(Blue);
  const entity = sim.spawn([Red]);
  expect(() => change(sim.world, entity)).toThrow(/Use sim.spawn/);
});

test("the view that stands in for bitECS's sets of components answers as they would", async () => {
  expect(ecs.createWorld()[ecs.$internal].entityComponents).toBeInstanceOf(Map);
  const sim = await simulation();
  const [red, blue] = [sim.spawn([Red]), sim.spawn([Blue])];
  expect(sim.world[ecs.$internal].entityComponents).not.toBeInstanceOf(Map);
  expect(ecs.getAllEntities(sim.world)).toEqual([red, blue]);
  expect(ecs.getEntityComponents(sim.world, red)).toEqual(expect.arrayContaining([Red, Position]));
  expect(ecs.getEntityComponents(sim.world, red)).not.toContain(Blue);
});

const Store = component(
  'Store',
  { amount: { default: 3, unit: 'mass', bounds: { max: 5 } } },
  { requires: [Position] },
);
const Cargo = component('Cargo', { amount: { default: 7, unit: 'mass' } }, { requires: [Position] });

test('components that share a field keep their own defaults and bounds', async () => {
  const sim = await simulation({ space: { dimensions: 2 } });
  const [store, cargo, plain] = [[Store], [Cargo], [Position]].map((held) => sim.spawn(held));
  const amounts = (...entities) => entities.map((entity) => sim.get(entity, 'amount'));
  expect(amounts(store, cargo)).toEqual([3, 7]);
  sim.set(cargo, { amount: 11 });
  expect(() => sim.set(store, { amount: 11 })).toThrow(/"amount"/);
  expect([...captureFrame(sim).pointFields.amount]).toEqual([3, 11, Number.NaN]);
  expect([...finalTable(sim)]).toEqual(['id,x,y,z,amount\n', '0,0,0,0,3\n', '1,0,0,0,11\n', '2,0,0,0,\n']);
  sim.add(plain, Cargo);
  sim.add(store, Cargo);
  expect(amounts(plain, store)).toEqual([7, 3]);
  sim.set(store, { amount: 4 });
  sim.remove(store, Store);
  expect(amounts(store)).toEqual([4]);
  sim.addSystem(
    rule({ name: 'double', over: [Cargo] }, (each) => {
      each.amount *= 2;
    }),
  );
  sim.dt = 1;
  await sim.step();
  expect(amounts(store, cargo, plain)).toEqual([8, 22, 14]);
});

test('one entity with two fields of one name and no unit is told that they are one', async () => {
  const warnings = [];
  const sim = await simulation({ onWarning: (text) => warnings.push(text) });
  const [Oxygen, Drug] = ['Oxygen', 'Drug'].map((name) => component(name, { level: 0 }));
  sim.spawn([Oxygen]);
  sim.spawn([Drug]);
  expect(warnings).toEqual([]);
  sim.spawn([Oxygen, Drug]);
  expect(warnings).toEqual([expect.stringMatching(/both Oxygen and Drug/)]);
});

test('the matrix and the solid can be loaded together', async () => {
  const sim = await simulation({ space: { dimensions: 2 } });
  for (const each of [MatrixParticle, MaterialPoint]) sim.register(each);
  expect(sim.columns(MatrixParticle).vonMises).toBe(sim.columns(MaterialPoint).vonMises);
});

test("a user's names do not clash with a method's private ones", async () => {
  const sim = await simulation();
  sim.use(cells());
  const Load = component('Load', { compressiveLoad: 3, stepStartX: 5, blendX: 7 });
  const [cell] = [0, 0.7].map((x) => sim.spawn([Cell, Load], { x }));
  await sim.runUntil(0.1);
  expect(Load.fields.map(({ name }) => sim.get(cell, name))).toEqual([3, 5, 7]);
});
