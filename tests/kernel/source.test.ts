import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { component, rule } from 'cytoforge';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/command.ts';
import { simulation } from '../support/simulation.ts';
import { outcome } from './rewritten-model.ts';

const MODEL = 'tests/kernel/rewritten-model.ts';
const REPORT =
  "import('./tests/kernel/rewritten-model.ts').then(async (model) => console.log(await model.outcome('wasm', 2)))";
const node = (...args) => execFileSync(process.execPath, args, { encoding: 'utf8' }).trim();

test('kernels give the same bits after Vitest, tsx and a minifier have rewritten them', async () => {
  const expected = await outcome('wasm', 1);
  expect(Number(expected.split(' ')[1])).toBeCloseTo(Number((await outcome('js', 1)).split(' ')[1]), 8);
  expect(node('--import', 'tsx', '--eval', REPORT), `${MODEL} under tsx`).toBe(expected);
  for (const options of [{ minify: true }, { minify: true, keepNames: true, target: 'es2022' }]) {
    const bundle = join(temporaryFolder(), 'bundle.mjs');
    const built = buildSync({
      stdin: { contents: REPORT, resolveDir: '.' },
      bundle: true,
      format: 'esm',
      write: false,
      ...options,
    });
    writeFileSync(bundle, built.outputFiles[0].text);
    expect(node(bundle), JSON.stringify(options)).toBe(expected);
  }
});

const Level = component('Level', { level: 1 });

test.each([
  ['e.level = outer * 2', /at `outer`: .*params/],
  ['e.level = Math.random()', /Math.random.*not seeded/],
  ['e.level = e.levle', /Did you mean "level"/],
  ['e.level = p.rat', /Did you mean "rate"/],
  ['e.level = Math.sqr(2)', /Did you mean "sqrt"/],

  ['e.level = new Date()', /at `new Date\(\)`: .*plain system/],
  ['e.level = [1, 2][e.id] + "a"', /Kernel "bad"/],
  ['e.id = 3', /"id" is fixed/],
  ['const f = (n) => f(n + e.level); e.level = f(1)', /cannot call themselves/],
])('`%s` is refused, on every backend alike', async (source, message) => {
  for (const backend of ['js', 'wasm']) {
    const sim = await simulation({ backend });
    const bad = rule({ name: 'bad', over: [Level], params: { rate: 1 } }, new Function('e', 'p', source));
    expect(() => sim.addSystem(bad)).toThrow(message);
  }
});
