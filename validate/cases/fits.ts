// Models fitted to measurements of living cells, as docs/fitting.md gives the commands.

import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Scenario, startScenario } from 'cytoforge';
import { brief } from 'cytoforge/engine';
import { type Plot, readTable } from 'cytoforge/io';
import { type FitPlan, fitScenario } from 'cytoforge/node';
import colony from '../../examples/fit/colony.ts';
import spheroids from '../../examples/fit/spheroids.ts';
import type { Check, Experiment } from '../experiment.ts';

type Series = Record<string, number[]>;

const example = (name: string): string => fileURLToPath(new URL(`../../examples/fit/${name}`, import.meta.url));
/** Errors are taken with seeds that the fit has not seen. */
const FRESH_SEEDS = { colony: [101, 102, 103], spheroids: [101] };
const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
const rms = (a: readonly number[], b: readonly number[]): number =>
  Math.sqrt(mean(a.map((value, k) => (value - b[k]) ** 2)));

function measured(name: string, keys: string[]): Series {
  const { columns } = readTable({ name, bytes: readFileSync(example(name)) }, ['time', ...keys]);
  return Object.fromEntries(['time', ...keys].map((key) => [key, [...columns[key]]]));
}

async function fitted(scenario: Scenario, plan: FitPlan, maxPoints: number) {
  const out = mkdtempSync(join(tmpdir(), 'cytoforge-validate-'));
  try {
    const { params, runs } = await fitScenario(scenario, plan, {
      out,
      seed: 1,
      jobs: 1,
      tolerance: 0.02,
      maxPoints,
      onWarning() {},
    });
    const found = Object.entries(params).map(([key, value]) => `\`${key}\` ${brief(value, 3)}`);
    return { params, told: `The fit took ${runs} runs, and found ${found.join(', ')}.` };
  } finally {
    rmSync(out, { recursive: true });
  }
}

/** The mean of each observer at these times. */
async function modelled(
  scenario: Scenario,
  params: Record<string, number>,
  times: readonly number[],
  keys: string[],
): Promise<Series> {
  const sums = Object.fromEntries(keys.map((key) => [key, times.map(() => 0)]));
  const seeds = FRESH_SEEDS[scenario.name as keyof typeof FRESH_SEEDS];
  for (const seed of seeds) {
    const { sim } = await startScenario(scenario, { params, seed, threads: 1, onWarning() {} });
    for (const [k, time] of times.entries()) {
      await sim.runUntil(time);
      const values = await sim.measure();
      for (const key of keys) sums[key][k] += sim.stopped ? Number.NaN : values[key] / seeds.length;
    }
    sim.dispose();
  }
  return sums;
}

async function monolayer(): Promise<Experiment> {
  const data = measured('monolayer-diameter.csv', ['diameter']);
  const plan = {
    data: example('monolayer-diameter.csv'),
    free: { inhibition: { from: 0.005, to: 0.1, log: true } },
    replicates: 2,
  };
  const { params, told } = await fitted(colony, plan, 20);
  const { diameter } = await modelled(colony, params, data.time, ['diameter']);
  const error = rms(diameter, data.diameter);
  const hours = data.time.map((time) => time + 336);
  return {
    title: 'A monolayer fitted to the diameters of Brú et al. 1998',
    about:
      'The data is six diameters from Brú et al. 1998, Physical Review Letters 81, 4008, as tabulated by the PerMedCoE benchmark. ' +
      'Each cell of the model stands for a patch 80 µm wide, and cycles in 22 h unless the pressure holds it. It starts from ' +
      `the first diameter, at 336 h. ${told} The error is that of the mean of three other seeds. The benchmark's fits miss by ` +
      '44 µm (TiSim), 59 (PhysiCell), 69 (BioDynaMo) and 93 (Chaste), and the last of those is the tolerance. Only Chaste ' +
      `also starts at 336 h; without that first point, the error here is ${brief(rms(diameter.slice(1), data.diameter.slice(1)), 2)} µm.`,
    checks: [
      {
        quantity: 'Rms error of the diameter (µm)',
        reference: 'six diameters',
        ours: brief(error, 3),
        error,
        tolerance: 93,
        isFitted: true,
      },
    ],
    plots: [
      {
        ...{ title: 'Diameter of the monolayer', xLabel: 'time (h)', yLabel: 'diameter (µm)' },
        curves: [
          { name: 'model', x: hours, y: diameter },
          { name: 'measured', x: hours, y: data.diameter, style: 'points' },
        ],
      },
    ],
  };
}

const QUANTITIES = { spheroidRadius: 'radius', coreRadius: 'necrotic radius' };
const FITTED_SEEDING = 5000;

async function spheroidsOf(line: string, firstDay: number): Promise<Experiment> {
  const file = (seeded: number): string => `spheroids-${line}-${seeded}.csv`;
  const free = {
    cycleTime: { from: 20, to: 120, log: true },
    uptake: { from: 500, to: 4000, log: true },
    necrosisRate: { from: 0.005, to: 0.5, log: true },
  };
  const { params, told } = await fitted(spheroids, { data: example(file(FITTED_SEEDING)), free }, 20);
  const [checks, plots]: [Check[], Plot[]] = [[], []];
  for (const seeded of [FITTED_SEEDING, 2500, 10_000]) {
    const data = measured(file(seeded), ['startRadius', ...Object.keys(QUANTITIES)]);
    const ours = await modelled(
      spheroids,
      { ...params, startRadius: data.startRadius[0] },
      data.time,
      Object.keys(QUANTITIES),
    );
    const [isFitted, days] = [seeded === FITTED_SEEDING, data.time.map((time) => firstDay + time / 24)];
    const what = `${seeded} cells, ${isFitted ? 'fitted' : 'predicted'}`;
    for (const [key, name] of Object.entries(QUANTITIES)) {
      const [error, tolerance] = [rms(ours[key], data[key]), brief(0.1 * mean(data.spheroidRadius), 2)];
      checks.push({
        quantity: `${what}: rms error of the ${name} (µm)`,
        reference: 'ten days',
        ours: brief(error, 3),
        error,
        tolerance,
        isFitted,
      });
    }
    const curves = Object.entries(QUANTITIES).flatMap(([key, name]): Plot['curves'] => [
      { name: `${name}, model`, x: days, y: ours[key] },
      { name: `${name}, measured`, x: days, y: data[key], style: 'points' },
    ]);
    plots.push({ title: `WM${line}, ${what}`, xLabel: 'days since seeding', yLabel: 'radius (µm)', curves });
  }
  return {
    title: `\`tumour\` fitted to the WM${line} spheroids of Browning et al. 2021`,
    about:
      'The data is the mean radius and necrotic radius of melanoma spheroids by day, from Browning et al. 2021, eLife 10:e73020 ' +
      '(CC BY 4.0; changed by averaging). Each cell of the model stands for a ball of tissue 64 µm wide, and each seeding starts ' +
      `from its first measured radius. Three parameters were fitted to the seeding of ${FITTED_SEEDING} cells, and the other two ` +
      `seedings are predicted with them. ${told} The search was cut short to save time, and errors are those of one other seed. Each tolerance is a tenth ` +
      'of the mean radius. The radii of single spheroids scatter by 5 to 31 µm.',
    checks,
    plots,
  };
}

export default async function* fits(): AsyncIterable<Experiment> {
  yield monolayer();
  yield spheroidsOf('983b', 3);
}
