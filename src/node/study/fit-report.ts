import type { GivenParams } from '../../core/params.ts';
import type { Curve, Plot } from '../../draw/plot.ts';
import { page, paragraph, plotGrid, section, table, tiles } from '../../io/page.ts';
import type { Scenario } from '../../scenario/scenario.ts';
import type { FitPlan, Goal } from '../../study/fit-goal.ts';
import { type Candidate, misfitOf } from '../../study/fit-search.ts';
import { entryOf, meanCurve } from '../../study/table.ts';
import type { FitOutcome } from './fit-outcome.ts';
import type { Identity } from './folder.ts';
import { axisLabel, describeValues, failureSection, settingsSection } from './report-parts.ts';
import type { ResultsTable } from './results-table.ts';

interface FitFindings {
  readonly scenario: Scenario;
  readonly identity: Identity;
  readonly plan: FitPlan;
  readonly goal: Goal;
  readonly best: Candidate;
  readonly candidates: readonly Candidate[];
  readonly runs: ResultsTable;
  readonly outcome: Omit<FitOutcome, 'out'>;
}

/** Each quantity at the best values, beside its measurement if it has one. */
export function comparison({ quantities, conditions, along }: Goal, { means }: Candidate): GivenParams[] {
  return quantities.map(({ name, condition, at = null, measured }, k) => ({
    ...conditions[condition],
    ...(along && { [along]: at }),
    quantity: name,
    model: means[k],
    ...(measured !== undefined && { measured, residual: Number(means[k]) - measured }),
  }));
}

/** The data as points and the model as a line, along the data's own axis or else its first numeric condition. */
function curvePlot(name: string, { scenario, goal, best }: FitFindings): Plot {
  const keys = Object.keys(goal.conditions[0]);
  const along = goal.along ?? keys.find((key) => goal.conditions.every((each) => typeof each[key] === 'number'));
  const others = keys.filter((key) => key !== along);
  const groups = new Map<string, { x: number; k: number }[]>();
  for (const [k, quantity] of goal.quantities.entries()) {
    if (quantity.name !== name) continue;
    const label = along ? describeValues(goal.conditions[quantity.condition], others) : '';
    const group = entryOf(groups, label && `, ${label}`, () => []);
    group.push({ x: along ? Number(quantity.row?.[along]) : group.length + 1, k });
  }
  const curves = [...groups].flatMap(([label, group]): Curve[] => {
    const data = group.map(({ k }) => goal.quantities[k]);
    const edge = (sign: number): number[] => data.map(({ measured = 0, deviation = 0 }) => measured + sign * deviation);
    const bars = data[0].deviation !== undefined && { low: edge(-1), high: edge(1) };
    const model = meanCurve(
      `fit${label}`,
      group.map(({ x, k }) => [x, best.tallies[k]]),
    );
    return [
      { ...model, style: along && group.length > 1 ? 'line' : 'points' },
      { name: `measured${label}`, x: group.map(({ x }) => x), y: edge(0), ...bars, style: 'points' },
    ];
  });
  const xLabel = along ? axisLabel(scenario, along) : 'measurement';
  return { title: `${name}: data and fit`, xLabel, yLabel: name, curves };
}

/** Every set of values that was tried, seen along one parameter: its misfit, or else the quantity at this place. */
function searchPlot(key: string, place: number, { scenario, plan, goal, best, candidates }: FitFindings): Plot {
  const isData = goal.kind === 'least-squares';
  const score = ({ outputs, means }: Candidate): number | null =>
    isData ? outputs && misfitOf(outputs) : means[place];
  const isBeyond = ({ outputs }: Candidate): boolean =>
    !isData && Boolean(outputs?.slice(1).some((excess) => excess > 0));
  const judged = candidates.filter((each) => score(each) !== null);
  const groups = {
    tried: judged.filter((each) => !isBeyond(each)),
    best: [best],
    'beyond a limit': judged.filter(isBeyond),
  };
  const curves = Object.entries(groups)
    .filter(([, group]) => group.length > 0)
    .map(
      ([name, group]): Curve => ({
        name,
        x: group.map(({ params }) => params[key]),
        y: group.map((each) => score(each) ?? Number.NaN),
        style: 'points',
      }),
    );
  const yLabel = isData ? 'misfit' : goal.quantities[place].name;
  const logs = { logX: plan.free[key].log, logY: isData && score(best) !== 0 };
  return { title: `${yLabel} against ${key}`, xLabel: axisLabel(scenario, key), yLabel, ...logs, curves };
}

export function fitReport(findings: FitFindings): string {
  const { scenario, identity, plan, goal, best, runs, outcome } = findings;
  const { params, standardErrors, misfit, results, cautions, points } = outcome;
  const found = Object.entries(plan.free).map(([key, { from, to }]) => ({
    ...{ parameter: axisLabel(scenario, key), value: params[key] },
    ...(standardErrors && { 'standard error': standardErrors[key] }),
    ...{ from, to },
  }));
  const names = misfit === undefined ? [] : [...new Set(goal.quantities.map(({ name }) => name))];
  const places = misfit === undefined ? [...goal.quantities.keys()] : [0];
  const limits = Object.entries(plan.limits ?? {}).map(([result, limit]) => ({ result, ...limit }));
  return page(
    { title: `Fit of ${scenario.name}`, about: scenario.about },
    section(
      'Best values',
      tiles({
        ...params,
        ...(results ?? { misfit: misfit ?? null }),
        'sets of values tried': points,
        runs: runs.total,
      }),
      ...cautions.map((caution) => paragraph(caution, 'warning')),
    ),
    section('Fit', plotGrid(names.map((name) => curvePlot(name, findings)))),
    section(
      'Search',
      plotGrid(places.flatMap((place) => Object.keys(plan.free).map((key) => searchPlot(key, place, findings)))),
    ),
    section('Parameters', table(found)),
    section('Limits', table(limits)),
    section('At the best values', table(comparison(goal, best))),
    failureSection(runs),
    settingsSection(identity),
  );
}
