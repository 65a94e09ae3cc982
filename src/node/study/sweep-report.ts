import { brief } from '../../core/errors.ts';
import { own } from '../../draw/colouring.ts';
import { withUnit } from '../../draw/format.ts';
import type { Curve, Plot } from '../../draw/plot.ts';
import { codeBlock, page, paragraph, plotGrid, section, table, tiles } from '../../io/page.ts';
import type { Results, RunList, Scenario } from '../../scenario/scenario.ts';
import { studyStream } from '../../study/seeds.ts';
import type { Tally } from '../../study/statistics.ts';
import { entryOf, meanCurve, scalarsOf } from '../../study/table.ts';
import { type CaseSummary, summarise } from './case-summary.ts';
import type { Identity } from './folder.ts';
import { axisLabel, describeValues, failureSection, settingsSection } from './report-parts.ts';
import type { ResultsTable } from './results-table.ts';

/** Beyond these a page is slow to open or hard to read. The CSV files hold everything. */
const [MAX_CASES, MAX_CURVES, MAX_PLOTS] = [500, 8, 48];

/** Past this many, a curve's replicates are not drawn one by one. */
const MAX_DOTS = 400;

const STOPS =
  'The means take their results as they were then. Over time, a colony that died out keeps its last values, ' +
  "and a case's curve ends where one of its runs stopped for another reason.";

export interface SweepFindings {
  readonly scenario: Scenario;
  readonly identity: Identity;
  readonly list: RunList;
  readonly runs: ResultsTable;
  /** The command that makes the sweep again. */
  readonly command?: string;
  /** What a scenario that is a study makes of its runs. */
  readonly conclusion?: { results: Results; plots: readonly Plot[] };
}

/** All the places below `count`, or `most` of them at random: evenly spaced ones could fall in step with a grid. */
function someOf(count: number, most: number): number[] {
  const random = studyStream(0, 'report');
  const chosen: number[] = [];
  for (let place = 0; place < count; place++) if (random() * (count - place) < most - chosen.length) chosen.push(place);
  return chosen;
}

const labelOf = ({ runs }: SweepFindings, name: string): string =>
  withUnit(name, own(runs.record(0)?.units, name) ?? '');

function separatePoints(name: string, points: readonly [number, Tally][]): Curve {
  return { ...meanCurve(name, points), style: 'points' };
}

/** Whether values span decades, and lie more evenly on a logarithmic axis. */
function isLogarithmic(values: readonly number[]): boolean {
  const sorted = [...new Set(values)].sort((a, b) => a - b);
  const [least, middle, most] = [sorted[0], sorted[(sorted.length - 1) >> 1], sorted[sorted.length - 1]];
  return least > 0 && sorted.length > 2 && most >= 20 * least && middle < least + (most - least) / 4;
}

function plotAgainst(key: string, result: string, cases: readonly CaseSummary[], findings: SweepFindings): Plot {
  const { list } = findings;
  const others = list.varied.filter((other) => other !== key);
  const groups = new Map<string, [number, Tally][]>();
  for (const { params, results } of cases) {
    const [x, tally] = [params[key], results.get(result)];
    if (tally && typeof x === 'number') entryOf(groups, describeValues(params, others), () => []).push([x, tally]);
  }
  const samplesOf = (name: string): [number, number][] => {
    const members = cases.filter(({ params }) => list.replicates > 1 && describeValues(params, others) === name);
    const all = members.flatMap(
      ({ params, values }) => values.get(result)?.map((y): [number, number] => [Number(params[key]), y]) ?? [],
    );
    return all.length <= MAX_DOTS ? all : [];
  };
  const points = [...groups.values()].flat();
  const curves =
    groups.size <= MAX_CURVES && groups.size < points.length
      ? [...groups].map(([name, group]) => ({ ...meanCurve(name || result, group), samples: samplesOf(name) }))
      : [separatePoints(result, points)];
  const logX = isLogarithmic(points.map(([x]) => x));
  return {
    title: `${result} against ${key}`,
    xLabel: axisLabel(list.base, key, list.set),
    yLabel: labelOf(findings, result),
    logX,
    curves,
  };
}

/** For a sweep in which no number is varied. */
function plotByCase(result: string, cases: readonly CaseSummary[], findings: SweepFindings): Plot {
  const { varied } = findings.list;
  const curves = cases.flatMap(({ params, results }, place) => {
    const tally = results.get(result);
    return tally ? [separatePoints(describeValues(params, varied), [[place + 1, tally]])] : [];
  });
  return { title: `${result} by case`, xLabel: 'case', yLabel: labelOf(findings, result), curves };
}

function resultPlots(cases: readonly CaseSummary[], findings: SweepFindings): Plot[] {
  const { varied } = findings.list;
  const numbers = varied.filter(
    (key) => new Set(cases.map(({ params }) => params[key]).filter(Number.isFinite)).size > 1,
  );
  const results = [...new Set(cases.flatMap(({ results }) => [...results.keys()]))];
  if (numbers.length > 0)
    return results.flatMap((name) => numbers.map((key) => plotAgainst(key, name, cases, findings)));
  return cases.length > 1 && cases.length <= MAX_CURVES ? results.map((name) => plotByCase(name, cases, findings)) : [];
}

function seriesPlots(cases: readonly CaseSummary[], findings: SweepFindings): Plot[] {
  const { varied } = findings.list;
  return [...new Set(cases.flatMap(({ series }) => [...series.keys()]))].map((name) => ({
    ...{ title: `${name} over time`, xLabel: labelOf(findings, 'time'), yLabel: labelOf(findings, name) },
    curves: cases.map(({ params, series }) =>
      meanCurve(describeValues(params, varied) || name, series.get(name) ?? []),
    ),
  }));
}

const placesOf = (mean: number, margin: number): number =>
  Math.min(Math.max(2 + Math.floor(Math.log10(Math.abs(mean))) - Math.floor(Math.log10(margin)), 1), 8);

/** The mean is given to the last place of its margin. */
export function meansRow({ params, results }: CaseSummary, varied: readonly string[]): Results {
  const means = [...results].map(([name, { mean, margin }]) => [
    name,
    margin === null
      ? mean
      : `${margin > 0 ? brief(mean, placesOf(mean, margin)) : brief(mean, 5)} ± ${brief(margin, 2)}`,
  ]);
  return Object.fromEntries([...varied.map((key) => [key, params[key]]), ...means]);
}

export function sweepReport(findings: SweepFindings): string {
  const { scenario, identity, list, runs, conclusion } = findings;
  const { count, replicates, varied } = list;
  const { failed, missing } = runs.counts;
  const stopped = [...runs.stops.values()].reduce((sum, each) => sum + each, 0);
  const listed = (counts: Map<string, number>): string =>
    [...counts].map(([name, each]) => `${name} (${each})`).join('; ');
  const caseCount = count / replicates;
  const [cases, traced] = [MAX_CASES, MAX_CURVES].map((most) =>
    someOf(caseCount, most).map((place) => summarise(runs, place, replicates)),
  );
  const sampleNote = ({ length }: readonly unknown[], file: string): string =>
    length < caseCount
      ? paragraph(`${length} of the ${caseCount} cases, drawn at random. ${file} has all.`, 'note')
      : '';
  const bands =
    replicates > 1
      ? `Means over ${replicates} replicates. Bands and ± are 95 % confidence intervals of the mean (Student's t).`
      : 'One run of each case. Replicates would give confidence bands.';
  const [plots, curves] = [resultPlots(cases, findings), seriesPlots(traced, findings)];
  return page(
    { title: `Sweep of ${scenario.name}`, about: scenario.about },
    section(
      'Runs',
      tiles({
        runs: count,
        cases: caseCount,
        replicates,
        failed,
        'stopped early': stopped,
        ...(missing > 0 && { missing }),
      }),
      failed + missing > 0 ? paragraph('Failed and missing runs are left out of the means.', 'warning') : '',
      stopped > 0 ? paragraph(`Runs that stopped early: ${listed(runs.stops)}. ${STOPS}`, 'warning') : '',
      runs.versions.size > 1
        ? paragraph(`Made with several versions of Cytoforge: ${listed(runs.versions)}.`, 'warning')
        : '',
    ),
    conclusion ? section('Findings', tiles(scalarsOf(conclusion.results)), plotGrid(conclusion.plots)) : '',
    section(
      'Results',
      paragraph(bands, 'note'),
      sampleNote(cases, 'means.csv'),
      plots.length > MAX_PLOTS ? paragraph(`The first ${MAX_PLOTS} of ${plots.length} plots.`, 'note') : '',
      plotGrid(plots.slice(0, MAX_PLOTS)),
    ),
    curves.length > 0 ? section('Over time', sampleNote(traced, 'series.csv'), plotGrid(curves)) : '',
    section('Means', table(cases.map((each) => meansRow(each, varied)))),
    failureSection(runs),
    settingsSection(identity),
    section('Repeat this sweep', findings.command ? codeBlock(findings.command) : ''),
  );
}
