// The three fits in examples/fit, as docs/fitting.md gives them.

import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runStudy } from 'cytoforge';
import { type Plot, readTable } from 'cytoforge/io';
import { type FitOptions, type FitPlan, fitScenario, localRunner } from 'cytoforge/node';
import { scenarios } from 'cytoforge/scenarios';
import { absoluteCheck, type Experiment, relativeCheck } from '../experiment.ts';

const example = (name: string): string => fileURLToPath(new URL(`../../examples/fit/${name}`, import.meta.url));
const settings = (name: string) => JSON.parse(readFileSync(example(name), 'utf8'));

async function fitted(scenario: string, plan: FitPlan, options: Partial<FitOptions> = {}) {
  const out = mkdtempSync(join(tmpdir(), 'cytoforge-validate-'));
  try {
    const outcome = await fitScenario(scenario, plan, { out, seed: 1, ...options });
    return { ...outcome, compared: { name: 'fit.csv', bytes: readFileSync(join(out, 'fit.csv')) } };
  } finally {
    rmSync(out, { recursive: true });
  }
}

function curves({ compared }: Awaited<ReturnType<typeof fitted>>, along: string): Plot['curves'] {
  const { columns } = readTable(compared, [along, 'model', 'measured']);
  return [
    { name: 'fit', x: [...columns[along]], y: [...columns.model] },
    { name: 'data', x: [...columns[along]], y: [...columns.measured], style: 'points' },
  ];
}

async function vesselModulus(): Promise<Experiment> {
  const found = await fitted('tension', {
    ...{ set: settings('vessel-modulus.json'), data: example('force-strain.csv'), along: 'strain' },
    free: { ratio: { from: 0.2, to: 20, log: true } },
  });
  return {
    title: 'Fit: the vessel modulus from a force-strain curve',
    about: `The curve was computed by a separate finite element code on the same grid, with a modulus ratio of 2. The fit searched from 0.2 to 20 and took ${found.runs} runs.`,
    checks: [relativeCheck('modulus ratio', found.params.ratio, 2, 0.01)],
    plots: [{ title: 'Force against strain', xLabel: 'strain', yLabel: 'force (nN)', curves: curves(found, 'strain') }],
    notReproduced: 'No measured curve is fitted. The data has no noise, and shares the discretisation of the model.',
  };
}

async function forceLaw(): Promise<Experiment> {
  const free = { 'forceParams.mu': { from: 0.3, to: 10, log: true }, 'forceParams.rest': { from: 0.6, to: 1.2 } };
  const plan = { set: settings('force-law.json'), data: example('colony-radius.csv'), free, replicates: 4 };
  const found = await fitted('monolayer', plan, { tolerance: 0.01 });
  return {
    title: "Fit: a force law from a colony's radius",
    about: `The data is the mean radius of 20 simulated colonies with known parameters. The fit used other seeds, and took ${found.runs} runs. Each tolerance is two of its standard errors.`,
    checks: Object.entries({ 'forceParams.mu': 2, 'forceParams.rest': 0.9 }).map(([key, known]) =>
      absoluteCheck(key, found.params[key], known, 2 * (found.standardErrors?.[key] ?? 0)),
    ),
    plots: [
      {
        title: 'Radius over time',
        xLabel: 'time (h)',
        yLabel: 'radius (cell diameters)',
        curves: curves(found, 'time'),
      },
    ],
  };
}

async function bestJet(): Promise<Experiment> {
  const set = settings('jet.json');
  const free = { jetSpeed: { from: 50, to: 300 }, jetWidth: { from: 2, to: 20 } };
  const plan = { set, free, maximise: 'deliveryPercent', limits: { excessiveDamage: { max: 0 } } };
  const { params, results, runs } = await fitted('bombardment', plan, { tolerance: 0.05 });
  const vary = { jetSpeed: [50, 100, 150], jetWidth: [2, 10] };
  const papers = await runStudy(scenarios.bombardment, { set, vary }, { seed: 1, runner: localRunner('bombardment') });
  const rival = Math.max(...papers.map((run) => Number(run.results.deliveryPercent)));
  const delivered = Number(results?.deliveryPercent);
  return {
    title: 'Fit: the jet that delivers most',
    about: `For the small cell and fine grains, ${runs} runs found a jet ${params.jetWidth.toFixed(1)} nm wide at ${params.jetSpeed.toFixed(0)} nm/ns. It is compared with the best of the paper's six jets, as run here.`,
    checks: [
      {
        quantity: 'delivery (%), at least',
        reference: rival,
        ours: delivered,
        error: Math.max(0, rival - delivered),
        tolerance: 0,
      },
      absoluteCheck('excessive damage', Number(results?.excessiveDamage), 0, 0),
    ],
    notReproduced:
      'The paper gives no best jet. Delivery is an irregular function of the jet, so this is the best that was tried and need not be the best there is.',
  };
}

export default async function* studies(): AsyncIterable<Experiment> {
  yield await vesselModulus();
  yield await forceLaw();
  yield await bestJet();
}
