import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Cell, cells, fields, Migrating, Motility, matrixMigration, motility, substance } from 'cytoforge';
import { expect, onTestFinished, test } from 'vitest';
import { simulation } from '../support/simulation.ts';

test('one gradient steers a motile cell and a migrating body, which turns the short way round', async () => {
  const signal = substance('signal', { diffusion: 0, initial: ({ x, y }) => 50 - 4 * x - 3 * y });
  const sim = await simulation({ space: { dimensions: 2 }, dt: 0.1 });
  sim.use(cells());
  sim.use(fields({ substances: [signal], spacing: 1, x: [-5, 5], y: [-5, 5] }));
  sim.use(motility({ chemotaxis: signal }));
  sim.use(matrixMigration({ chemotaxis: signal, biasRate: 0.7 }));
  const cell = sim.spawn([Cell, Motility, signal.Gradient], { motileBias: 1 });
  const [body, blind] = [[signal.Gradient], []].map((more) => sim.spawn([Migrating, ...more], { migrationAngle: 2 }));
  await sim.run(1);
  const uphill = Math.atan2(-3, -4) + 2 * Math.PI;
  expect([
    sim.get(cell, 'x'),
    sim.get(cell, 'y'),
    sim.get(body, 'migrationAngle'),
    sim.get(blind, 'migrationAngle'),
  ]).toEqual([-0.8, -0.6, uphill + (2 - uphill) * Math.exp(-0.7), 2].map((value) => expect.closeTo(value, 6)));
});

test("a behaviour's file imports only cytoforge/engine, and a copy of it runs as the original does", async () => {
  const source = (file) => readFileSync(`systems/behaviour/${file}`, 'utf8');
  for (const file of readdirSync('systems/behaviour').filter((name) => name !== 'index.ts'))
    expect(new Set(source(file).match(/(?<=\bfrom ')[^']+(?=';)/g)), file).toEqual(new Set(['cytoforge/engine']));
  const folder = resolve('scratch', 'copied-behaviour');
  mkdirSync(folder, { recursive: true });
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(`${folder}/motility.ts`, source('motility.ts'));
  const hashes = [];
  for (const make of [motility, (await import(`${folder}/motility.ts`)).motility]) {
    const sim = await simulation();
    sim.use(cells());
    sim.use(make());
    sim.spawn([Cell, Motility]);
    await sim.run(0.5);
    hashes.push(sim.stateHash());
  }
  expect(hashes[1]).toBe(hashes[0]);
});
