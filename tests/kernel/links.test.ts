import { component, linkSum, Position, reduction, rule } from 'cytoforge';
import { describe, expect, test } from 'vitest';
import { simulation, valuesOf } from '../support/simulation.ts';
import { TARGETS, testOn } from '../support/targets.ts';

const END = { type: 'entity' };
const Dot = component('Dot', { total: 0, role: 0, tag: { type: 'int' } }, { requires: [Position] });
const Rod = component('Rod', { rodA: END, rodB: END, span: 0 });
const Face = component('Face', { faceA: END, faceB: END, faceC: END, weight: 1 });

async function dots(target) {
  const sim = await simulation({ ...target, dt: 1 });
  return [sim, [0, 1, 3, 7, 15].map((x, tag) => sim.spawn([Dot], { x, tag }))];
}

describe.each(TARGETS)('links on $backend $precision', (target) => {
  const test = testOn(target);

  test('a rule and a reduction read the fields at both ends', async () => {
    const [sim, dot] = await dots(target);
    for (const k of [0, 1, 2, 3]) sim.spawn([Rod], { rodA: dot[k], rodB: dot[k + 1] });
    sim.addSystem(
      rule({ name: 'span', over: [Rod], ends: [Dot] }, (rod, _, { follow }) => {
        rod.span = follow(rod.rodB).x - follow(rod.rodA).x + 100 * follow(rod.rodA).tag;
      }),
    );
    await sim.step();
    expect(valuesOf(sim, Rod, 'span')).toEqual([1, 102, 204, 308]);
    const far = reduction({ name: 'far', over: [Rod], ends: [Dot], combine: { x: 'sum' } }, (rod, _, step) => ({
      x: step.follow(rod.rodB).x,
    }));
    expect(await sim.reduce(far)).toEqual({ x: 26 });
  });

  test('a sum over pairs knows which end it is at', async () => {
    const [sim, dot] = await dots(target);
    sim.spawn([Rod], { rodA: dot[2], rodB: dot[0], span: 2 });
    sim.spawn([Rod], { rodA: dot[2], rodB: dot[4], span: 3 });
    sim.addSystem(
      linkSum({ name: 'sum', over: [Dot], links: Rod }, ({ dx, link, end }) => ({
        total: dx * link.span,
        role: end + 1,
      })),
    );
    await sim.step();
    expect(valuesOf(sim, Dot, 'total')).toEqual([6, 0, 30, 0, -36]);
    expect(valuesOf(sim, Dot, 'role')).toEqual([2, 0, 2, 0, 2]);
  });

  test('a sum over triangles reaches all corners, and loses a triangle with its corner', async () => {
    const [sim, dot] = await dots(target);
    sim.spawn([Face], { faceA: dot[0], faceB: dot[1], faceC: dot[2] });
    sim.spawn([Face], { faceA: dot[3], faceB: dot[2], faceC: dot[1], weight: 10 });
    sim.addSystem(
      linkSum({ name: 'sum', over: [Dot], links: Face }, ({ link, end }, _, _a, _b, { follow }) => ({
        total: link.weight * (follow(link.faceA).x + follow(link.faceB).x + follow(link.faceC).x),
        role: link.weight * (end + 1),
      })),
    );
    await sim.step();
    expect(valuesOf(sim, Dot, 'total')).toEqual([4, 114, 114, 110, 0]);
    expect(valuesOf(sim, Dot, 'role')).toEqual([1, 32, 23, 10, 0]);
    sim.destroy(dot[3]);
    await sim.step();
    expect(valuesOf(sim, Dot, 'total')).toEqual([4, 4, 4, 0]);
  });
});

test('a rule cannot write what it reads at an end, or follow anything but an end', async () => {
  const sim = await simulation();
  const racing = rule({ name: 'race', over: [Rod], ends: [Rod] }, (rod, _, { follow }) => {
    rod.span = follow(rod.rodA).span + 1;
  });
  expect(() => sim.addSystem(racing)).toThrow(/writes "span" and also reads it at another entity/);
  const stray = rule({ name: 'stray', over: [Rod], ends: [Dot] }, (rod, _, { follow }) => {
    rod.span = follow(rod.rodA + 1).x;
  });
  expect(() => sim.addSystem(stray)).toThrow(/follow\(\) takes one end/);
});
