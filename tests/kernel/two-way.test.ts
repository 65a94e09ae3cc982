// WASM computes a link, or a costly pair of a short list, once for both its ends. The js backend computes each end.

import { component, linkSum, neighbourSum, Position, rule } from 'cytoforge';
import { describe, expect, test } from 'vitest';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';

const Dot = component('Dot', { weight: 1, odd: 0, even: 0, lopsided: 0 }, { requires: [Position] });
const Tie = component('Tie', { from: { type: 'entity' }, to: { type: 'entity' }, strength: 1 });

function terms({ r, dx, dy }, _, a, b) {
  const shared = Math.exp(-r) / Math.sqrt(a.weight + b.weight);
  return {
    odd: r > 0.5 ? shared * (dx / r) - (a.weight - b.weight) : -dy / r,
    even: shared * Math.abs(dx * dy) + Math.max(a.weight, b.weight),
    lopsided: Math.atan2(dy, dx) * b.weight - Math.min(dx, 0.1) / a.weight,
  };
}

const KERNELS = {
  neighbours: neighbourSum({ name: 'near', over: [Dot], range: 1 }, terms),
  links: linkSum({ name: 'tied', over: [Dot], links: Tie, params: { terms }, accumulate: true }, (pair, p, a, b) => {
    const { odd, even, lopsided } = p.terms(pair, p, a, b);
    return { odd: odd * pair.link.strength, even, lopsided: lopsided + pair.end };
  }),
};

/** Enough dots to be shared between threads, of which two coincide and two are level. */
async function scattered(options) {
  const sim = await simulation({ ...options, space: { dimensions: 2, x: { periodic: [0, 64] } } });
  const random = sim.random('test');
  const draw = (max) => Math.round(random.uniform(0, max) * 1024) / 1024;
  const dots = Array.from({ length: 4201 }, () => sim.spawn([Dot], { x: draw(63), y: draw(63), weight: 1 + draw(1) }));
  for (const [k, x] of [5, 5, 5.25].entries()) sim.set(dots[k], { x, y: 5 });
  for (let k = 0; k < 3001; k++)
    sim.spawn([Tie], { from: dots[k], to: dots[k % 2 ? k + 1100 : k + 1], strength: draw(2) });
  return sim;
}

async function sums(kernel, options) {
  const sim = await scattered(options);
  sim.dispatch(kernel);
  sim.dispatch(kernel);
  return ['odd', 'even', 'lopsided'].flatMap((field) => valuesOf(sim, Dot, field));
}

describe.each(Object.keys(KERNELS))('a sum over %s', (name) => {
  test('equals that of js, and has the same bits on any number of threads', async () => {
    const kernel = KERNELS[name];
    const [reference, wasm] = [await sums(kernel, { backend: 'js' }), await sums(kernel, {})];
    expect(Math.max(...reference)).toBeGreaterThan(3);
    expect(farthest(wasm, reference)).toBeLessThan(1e-12);
    expect(farthest(await sums(kernel, { precision: 'f32' }), reference)).toBeLessThan(1e-4);
    expect(await sums(kernel, { threads: 3 })).toEqual(wasm);
  });

  test('names the first entity whose sum is NaN', async () => {
    const sim = await scattered({});
    sim.set(sim.find(1), { weight: -9 });
    expect(() => sim.dispatch(KERNELS[name])).toThrow(/entity 0, in .*became NaN/);
  });
});

test('a rule that is skipped while nothing changes follows each change', async () => {
  const sim = await simulation({ dt: 1 });
  sim.addSystem(
    rule({ name: 'double', over: [Dot] }, (dot) => {
      dot.even = 2 * dot.weight;
    }),
  );
  const first = sim.spawn([Dot]);
  const changes = [
    () => {},
    () => sim.set(first, { weight: 2 }),
    () => sim.set(first, { even: 0 }),
    () => sim.spawn([Dot], { weight: 5 }),
    () => {},
  ];
  const seen = [];
  sim.addSystem({ name: 'change', before: 'double', uses: [], run: () => changes[sim.steps - 1]() });
  sim.addSystem({
    name: 'look',
    after: 'double',
    uses: [],
    run: () => seen.push([...sim.query(Dot)].map((dot) => sim.get(dot, 'even'))),
  });
  await sim.run(5);
  expect(seen).toEqual([[2], [4], [4], [4], [4, 10]]);
});

test('tables and draws give the sums of js in every kind of loop, and a lookup that fails stops the run', async () => {
  const table = Array.from({ length: 9 }, (_, i) => Array.from({ length: 9 }, (_, j) => Math.sin(i + 3 * j)));
  const options = { name: 'near', over: [Dot], params: { table } };
  const body = ({ dx }, p, a, b, step) => {
    const entry = p.table[Math.floor(4 * a.weight)][Math.floor(4 * b.weight)];
    return { odd: dx * step.normal(), even: entry, lopsided: step.random() * b.weight };
  };
  const lookUp = (_, p, a, b) => ({ odd: p.table[a.id % 9][b.id % 9] * b.weight });
  for (const kernel of [
    neighbourSum({ ...options, range: 1 }, body),
    neighbourSum({ ...options, range: 1, varying: ['weight'] }, lookUp),
    linkSum({ ...options, links: Tie }, body),
    linkSum({ ...options, links: Tie }, (_, __, _a, _b, step) => ({ even: step.random() })),
  ]) {
    const reference = await sums(kernel, { backend: 'js' });
    expect(Math.max(...reference)).toBeGreaterThan(1);
    expect(farthest(await sums(kernel, {}), reference)).toBeLessThan(1e-12);
  }
  const sim = await scattered({});
  sim.set(sim.find(2), { weight: 7 });
  expect(() => sim.dispatch(neighbourSum({ ...options, range: 1 }, body))).toThrow(/became NaN.*outside a list/);
});
