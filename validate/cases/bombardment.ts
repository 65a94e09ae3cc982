import { startScenario } from 'cytoforge';
import type { Plot } from 'cytoforge/io';
import { localRunner } from 'cytoforge/node';
import { scenarios } from 'cytoforge/scenarios';
import { median } from '../../bench/report.ts';
import reference from '../../tests/fixtures/bombardment.json' with { type: 'json' };
import { bondChecks, collisionChecks, dragChecks, impulseChecks, trapezoidChecks } from '../bombardment/mechanisms.ts';
import { ringChecks, sceneChecks } from '../bombardment/scenes.ts';
import type { Check, Experiment, Validation } from '../experiment.ts';

const F64 = { backend: 'wasm', precision: 'f64' } as const;
const F32 = { backend: 'wasm', precision: 'f32' } as const;

interface Row {
  case: string;
  grain: string;
  deliveryPercent: number | null;
  excessiveDamage: boolean;
  brokenBonds: number;
  minWidth: number;
  paperPercent: number | null;
  paperExcessiveDamage: boolean;
}

interface Bands {
  excessive_damage: boolean | null;
  broken_bonds: number[];
  delivery_percent?: number[];
  min_width?: number[];
}

/** The median of each measure over the runs of one case. */
function typical(runs: Row[]): Row {
  const of = (measure: keyof Row): number => median(runs.map((run) => Number(run[measure])));
  const excessiveDamage = of('excessiveDamage') > 0;
  const whole = runs.flatMap((run) => run.deliveryPercent ?? []);
  const measures = { brokenBonds: of('brokenBonds'), minWidth: of('minWidth'), excessiveDamage };
  return { ...runs[0], ...measures, deliveryPercent: excessiveDamage ? null : median(whole) };
}

const verdict = (percent: number | null): string => (percent === null ? 'torn' : `${percent.toFixed(1)} %`);

/** One check for a case. Its error counts the measures that lie outside their bands. */
function bandCheck(row: Row, bands: Bands): Check {
  const measures = [
    { value: row.brokenBonds, band: bands.broken_bonds, unit: 'broken' },
    { value: row.deliveryPercent ?? Number.NaN, band: bands.delivery_percent, unit: '%' },
    { value: row.minWidth, band: bands.min_width, unit: 'nm' },
  ].flatMap(({ band, ...rest }) => (band ? [{ band, ...rest }] : []));
  const state = (isTorn: boolean | null): string => (isTorn === null ? 'either' : isTorn ? 'torn' : 'whole');
  const outside = measures.filter(({ value, band }) => !(value >= band[0] && value <= band[1]));
  return {
    quantity: `${row.case}: against the independent code`,
    reference: [state(bands.excessive_damage), ...measures.map(({ band, unit }) => `${band.join('-')} ${unit}`)].join(
      ', ',
    ),
    ours: [
      state(row.excessiveDamage),
      ...measures.map(({ value, unit }) => `${Number(value.toFixed(1))} ${unit}`),
    ].join(', '),
    error: outside.length + Number(bands.excessive_damage === !row.excessiveDamage),
    tolerance: 0,
  };
}

/** Against Table I itself: the same verdict on damage, and a delivery within 5 points. A wrong verdict counts as 100. */
function paperCheck({ case: name, deliveryPercent: ours, paperPercent: paper }: Row): Check {
  const error = ours === null || paper === null ? 100 * Number(ours !== paper) : Math.abs(ours - paper);
  return {
    quantity: `${name}: delivery against the paper`,
    reference: verdict(paper),
    ours: verdict(ours),
    error,
    tolerance: 5,
    isExplained: true,
  };
}

function againstPaper(rows: Row[]): Plot {
  const points = ['fine', 'coarse'].map((grain) => {
    const whole = rows.filter((row) => row.grain === grain && !row.excessiveDamage && !row.paperExcessiveDamage);
    const [x, y] = [whole.map((row) => Number(row.paperPercent)), whole.map((row) => Number(row.deliveryPercent))];
    return { name: `${grain} grains`, x, y, style: 'points' as const };
  });
  return {
    title: 'Delivery where neither cell is torn',
    xLabel: "the paper's (%)",
    yLabel: 'ours (%)',
    curves: [...points, { name: 'agreement', x: [0, 30], y: [0, 30], style: 'dashed' }],
  };
}

async function allCases(): Promise<Experiment> {
  const name = 'bombardment-cases';
  const options = { ...F64, seed: 1, params: { noise: 1e-3, replicates: 3 }, study: { runner: localRunner(name) } };
  const run = await startScenario(scenarios[name], options);
  const results = await run.results().finally(() => run.sim.dispose());
  const bands = Object.entries<Bands>(reference.bands.cases);
  const rows = bands.map(([id]) => typical((results.runs as unknown as Row[]).filter((row) => row.case === id)));
  const agreeing = rows.filter((row) => row.excessiveDamage === row.paperExcessiveDamage).length;
  return {
    title: 'Bombardment: the 24 cases',
    about:
      'The median of three runs of each case of Table I of Campello and Zohdi (2014), with velocities and aim perturbed ' +
      "by up to 0.001. The first rows compare delivery with the paper's, in percentage points; a different verdict on " +
      'damage counts as 100. In the rest, the bands are the range of an independent code for the same model, with a margin. They cover ' +
      'excessive damage (torn or whole), broken bonds and, for fine grains, delivery and the least width of the cell. ' +
      'The error counts the measures outside their bands.',
    checks: [...rows.map(paperCheck), ...rows.map((row, k) => bandCheck(row, bands[k][1]))],
    plots: [againstPaper(rows), ...run.plots(results).slice(0, 1)],
    notReproduced:
      `The paper's delivery percentages. Its verdict on excessive damage is matched in ${agreeing} of the 24 cases. ` +
      'The paper leaves out the placing of the lipids, on which delivery depends strongly, and its explicit scheme is ' +
      'unstable at its step.',
  };
}

async function inTurn(...experiments: (() => Promise<Check[]>)[]): Promise<Check[]> {
  const checks: Check[] = [];
  for (const experiment of experiments) checks.push(...(await experiment()));
  return checks;
}

export default (async function* () {
  yield {
    title: 'Bombardment: single collisions',
    about:
      'Damped Hertz contact with friction at dt = 2e-6 ns, against a separate adaptive Runge-Kutta solution of order 8.',
    checks: await collisionChecks(F64),
  };
  yield {
    title: 'Bombardment: a bond, the trapezoidal rule, drag and an impulse',
    about: 'Each against its closed form; the trapezoidal rule against the exact solution of its recurrence.',
    checks: await inTurn(
      ...[bondChecks, trapezoidChecks, dragChecks, impulseChecks].map((checks) => () => checks(F64)),
    ),
  };
  yield {
    title: 'Bombardment: a bilayer inflates',
    about: 'A ring released under its pressure, against its reduction by symmetry to two radii.',
    checks: await inTurn(
      ...[F64, F32].flatMap((target) => [() => ringChecks(target, 'small', 60), () => ringChecks(target, 'big', 15)]),
    ),
  };
  yield {
    title: 'Bombardment: all forces at once',
    about:
      'A coarse grain breaks into a bilayer of 32 lipids at a wall, against a separate all-pairs RK4 code at dt = 5e-7 ns.',
    notReproduced:
      'At dt = 2e-4, which bonds break. A third bond ends 0.03 nm short of rupture, which is less than the error of that step.',
    checks: await inTurn(
      ...[F64, F32].flatMap((target) => [() => sceneChecks(target, 1e-5), () => sceneChecks(target, 2e-4)]),
    ),
  };
  yield await allCases();
} satisfies Validation);
