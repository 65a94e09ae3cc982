import { component, portableMath, rule } from 'cytoforge';
import seedrandom from 'seedrandom';
import { describe, expect, test } from 'vitest';
import { simulation, valuesOf } from '../support/simulation.ts';

const Sample = component('Sample', { a: 0, out: 0 });
const between = (low, high) => (u) => low + (high - low) * u;
const decades = (most) => (u) => 10 ** (most * (2 * u - 1));

/** Each function's arguments, and whether its error is absolute, as near the zeros of a sine. */
const DOMAINS = {
  exp: [between(-80, 80)],
  expm1: [(u) => (2 * u - 1) ** 7],
  log: [decades(36)],
  log1p: [decades(12)],
  log2: [decades(36)],
  cbrt: [decades(30)],
  sin: [between(-1000, 1000), true],
  cos: [between(-1000, 1000), true],
  atan: [decades(6)],
  asin: [between(-1, 1)],
  acos: [between(-1, 1)],
  tanh: [(u) => 30 * (2 * u - 1) ** 5],
  sinh: [(u) => 30 * (2 * u - 1) ** 5],
  asinh: [decades(12)],
};

describe.each([
  ['f64', 2 ** -52],
  ['f32', 2 ** -23],
])('in %s', (precision, epsilon) => {
  test.each(Object.keys(DOMAINS))('Math.%s is within 4 roundings', async (name) => {
    const [[draw, isAbsolute], random] = [DOMAINS[name], seedrandom(name)];
    const sim = await simulation({ precision });
    for (let k = 0; k < 1000; k++) sim.spawn([Sample], { a: draw(random()) });
    sim.dispatch(rule({ name, over: [Sample] }, new Function('e', `e.out = Math.${name}(e.a);`)));
    const exact = valuesOf(sim, Sample, 'a').map((a) => Math[name](a));
    const errors = valuesOf(sim, Sample, 'out').map((value, k) =>
      Math.abs((value - exact[k]) / (isAbsolute ? 1 : exact[k])),
    );
    expect(Math.max(...errors) / epsilon).toBeLessThan(4);
    if (precision === 'f64')
      expect(valuesOf(sim, Sample, 'a').map((a) => portableMath[name](a))).toEqual(valuesOf(sim, Sample, 'out'));
  });
});
