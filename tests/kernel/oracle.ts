// Compares a rule on a backend with its own function, called on plain objects.

import { component, rule } from 'cytoforge';
import { expect } from 'vitest';
import { inputReader } from '../../src/backends/step-inputs.ts';
import { keyedUniform, mix, normalFrom } from '../../src/core/hash.ts';
import { Streams } from '../../src/core/random.ts';
import { KEY_INPUTS } from '../../src/kernel/program.ts';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';
import { PARAMS } from './generate.ts';

const int = { type: 'int' } as const;
const FIELDS = { a: 0, b: 0, n: int, big: int, other: int, bits: int, kind: 0, exact: 0, inexact: 0 };
const Sample = component('Sample', FIELDS);
const VALUES = [-9.75, -3, -2.5, -1, -0.5, -0.25, 0, 0.25, 0.5, 1, 1.5, 2, 3, 7.25];
const INTS = [
  0,
  1,
  -7,
  41,
  2 ** 24,
  2 ** 24 + 1,
  -(2 ** 24) - 3,
  123456789,
  2000000001,
  2000000002,
  2 ** 31 - 1,
  -(2 ** 31),
  -1999999999,
];
const ROWS = VALUES.flatMap((a) => VALUES.map((b) => ({ a, b }))).map((row, k) => ({
  ...{ ...row, n: (k % 5) - 2, big: INTS[k % 13], other: INTS[Math.floor(k / 13) % 13] },
  ...{ bits: 0, kind: 0, exact: 0, inexact: 0 },
}));
const DT = 0.25;

/** The function's effect on each row. As in a column, an `int` field truncates. */
function plainly(body, uniform) {
  return ROWS.map((row, id) => {
    const values = { ...row };
    const set = (_, name, value) => Reflect.set(values, name, FIELDS[name] === int ? Math.trunc(value) : +value);
    let draws = 0;
    const random = () => uniform(id, draws++);
    body(new Proxy(values, { set }), PARAMS, { dt: DT, random, normal: () => normalFrom(random(), random()) });
    return values;
  });
}

/** Gives a function that runs a rule's source on the target, and gives its columns and the uniform draws of that run. */
export async function evaluator(target) {
  const sim = await simulation({ ...target, dt: DT });
  const entities = ROWS.map((row) => sim.spawn([Sample], row));
  const streams = new Streams(sim.seed);
  return async (source) => {
    await sim.step();
    for (const [k, entity] of entities.entries()) sim.set(entity, ROWS[k]);
    const kernel = rule({ name: 'generated', over: [Sample], params: PARAMS }, new Function(`return ${source}`)());
    sim.dispatch(kernel);
    await sim.sync();
    const host = { streams, moment: { steps: sim.steps, repeats: 0 } };
    const key = KEY_INPUTS.map((name) => inputReader(host, kernel, name)());
    return {
      actual: (name) => valuesOf(sim, Sample, name),
      uniform: (id, draw) => keyedUniform(mix, ...key, id, draw),
    };
  };
}

/** Gives a function that checks a rule's source. */
export async function comparer(target) {
  const evaluate = await evaluator(target);
  return async (source) => {
    const { actual, uniform } = await evaluate(source).catch((error) => expect.fail(`${error.message}\n${source}`));
    const expected = plainly(new Function(`return ${source}`)(), uniform);
    for (const name of ['n', 'big', 'other', 'bits', 'kind', 'exact']) {
      const wrong = actual(name).findIndex((value, k) => value !== expected[k][name]);
      if (wrong >= 0)
        expect(actual(name)[wrong], `${name} for ${JSON.stringify(ROWS[wrong])} in ${source}`).toBe(
          expected[wrong][name],
        );
    }
    const inexact = expected.map((row) => row.inexact);
    const scale = Math.max(1, ...inexact.map(Math.abs));
    expect(farthest(actual('inexact'), inexact) / scale, source).toBeLessThan(
      target.precision === 'f32' ? 2e-5 : 1e-13,
    );
  };
}
