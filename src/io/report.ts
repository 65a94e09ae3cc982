import { brief } from '../core/errors.ts';
import type { Json } from '../core/event-queue.ts';
import { colourOfLabel, own } from '../draw/colouring.ts';
import { composeAlike, figureOf } from '../draw/figure.ts';
import { formatQuantity, inReadableUnit, readable, unitIn, withUnit } from '../draw/format.ts';
import { liveSource } from '../draw/live-source.ts';
import { openMoments, spread } from '../draw/moments.ts';
import { cssColour } from '../draw/palette.ts';
import type { Plot } from '../draw/plot.ts';
import type { Source } from '../draw/source.ts';
import type { Results, ScenarioRun, Units, ViewHints } from '../scenario/scenario.ts';
import { codeBlock, drawing, page, paragraph, plotGrid, section, table, tiles } from './page.ts';
import type { SeriesColumn } from './recording.ts';
import type { Summary } from './summary.ts';

/** Every run pays for its report, so these bound the points of a strip, the tiles and the shapes of an SVG. */
const [MOST_FOR_STRIP, MOST_TILES, MOST_VECTORS] = [20_000, 7000, 4000];

export interface ReportDetails {
  readonly series: readonly SeriesColumn[];
  /** The command that repeats the run. */
  readonly command: string;
  /** The SVG files among the scenario's own outputs. */
  readonly drawings: readonly { readonly name: string; readonly svg: string }[];
  /** The release. */
  readonly cytoforge: string;
  /** Those that frames hold. */
  readonly rasters: readonly { readonly name: string }[];
  readonly inputs: Readonly<Record<string, { readonly digest: string }>>;
  /** From `earlierMoments`. */
  readonly earlier?: Awaited<ReturnType<typeof earlierMoments>>;
}

const isRecord = (value: Json): value is Results =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Lists and objects among the results, each as a table. */
function resultTables(results: Results): string[] {
  return Object.entries(results).map(([name, value]) => {
    if (typeof value !== 'object' || value === null) return '';
    const rows = Array.isArray(value)
      ? value.map((item, index) => (isRecord(item) ? item : { index, value: item }))
      : Object.entries(value).map(([part, item]) => ({ name: part, value: item }));
    return section(name, table(rows));
  });
}

/** The frames of a run's folder that its report shows before the final state. A large run has none, for their cost. */
export async function earlierMoments({ sim }: ScenarioRun, read: (path: string) => Uint8Array, hasFrames: boolean) {
  if (!hasFrames || sim.time === 0 || liveSource(sim).points.rows.length > MOST_FOR_STRIP) return undefined;
  const { recording, sourceAt, tracks, parents } = await openMoments(read);
  const sources: Source[] = [];
  for (const index of spread(recording.times.length, 5).slice(0, -1)) sources.push(await sourceAt(index));
  return { sources, last: tracks.onto(liveSource(sim, parents.of)) };
}

/** A chart for each series, in readable units, and in the picture's colour if it counts a label. */
export function seriesPlots([times, ...observed]: readonly SeriesColumn[], units: Units, view: ViewHints): Plot[] {
  const x = inReadableUnit('time', unitIn('time', units), times.values);
  return observed.map(({ name, unit, values }) => {
    const [y, colour] = [inReadableUnit(name, unitIn(unit, units), values), colourOfLabel(name, view)];
    const curves = [{ name, x: x.values, y: y.values, colour: colour === undefined ? '#44546a' : cssColour(colour) }];
    return { title: name, xLabel: x.label, yLabel: y.label, curves };
  });
}

/** The unit of a result, in the model's units. It is that of the observer of its name, unless the scenario gives one. */
export function resultUnit(
  { scenario, sim, units }: Pick<ScenarioRun, 'scenario' | 'sim' | 'units'>,
  name: string,
): string {
  return unitIn(own(scenario.resultUnits, name) ?? sim.observers.find((each) => each.name === name)?.unit ?? '', units);
}

function pictures({ sim, view, units }: ScenarioRun, earlier: ReportDetails['earlier']): string[] {
  const last = earlier?.last ?? liveSource(sim);
  if (last.points.rows.length === 0 && last.rasters.length === 0) return [paragraph('Nothing has a position.', 'note')];
  const look = { ...view, theme: 'light', mostTiles: MOST_TILES } as const;
  const scenes = composeAlike([last], look, units);
  const { mode, sliceAt } = scenes[0].look;
  const strip = earlier && composeAlike([...earlier.sources, last], { ...look, mostTiles: MOST_TILES / 6 }, units);
  const figures = [
    figureOf(scenes, { width: 1100, height: 640, mostShapes: MOST_VECTORS, density: 1.25 }),
    ...(strip ? [figureOf(strip, { width: 1100, mostShapes: 0 })] : []),
  ];
  const isCut = sim.space.dimensions === 3 && mode === 'slice';
  const notes = [
    isCut ? `Cut at z = ${formatQuantity(sliceAt, unitIn('length', units))}.` : '',
    view.hide?.length ? `Not drawn: ${view.hide.join(', ')}.` : '',
    '"cytoforge render" makes figures and films from this folder.',
  ];
  return [
    ...figures.map(({ svg }) => `<figure class="picture">${svg}</figure>`),
    paragraph(notes.join(' ').trim(), 'note'),
  ];
}

/** report.html, for a run that has ended. */
export function reportPage(run: ScenarioRun, summary: Summary, details: ReportDetails): string {
  const { scenario, sim, units, view } = run;
  const { results, time, steps, dt, seed, backend, adapter, precision, threads, stateHash, timing, stopped } = summary;
  const headlines = Object.entries(results)
    .filter(([, value]) => typeof value !== 'object' || value === null)
    .map(([name, value]) => {
      const { unit, factor } = readable(resultUnit(run, name), Number(value));
      return [withUnit(name, unit), typeof value === 'number' ? value * factor : value];
    });
  const params = Object.entries(summary.params).map(([name, value]) => {
    const { unit = '', about = '' } = scenario.params[name];
    return {
      name,
      value: typeof value === 'number' ? String(value) : value,
      unit: unitIn(unit, units),
      meaning: about,
    };
  });
  const facts = {
    Cytoforge: details.cytoforge,
    seed,
    backend: [backend, adapter, precision, `${threads} thread${threads === 1 ? '' : 's'}`].filter(Boolean).join(', '),
    steps: `${steps}, with dt = ${dt}`,
    'state hash': stateHash,
    seconds: `${brief(timing.setupSeconds, 3)} to set up, ${brief(timing.stepSeconds, 3)} to step`,
    ...Object.fromEntries(Object.entries(details.inputs).map(([name, { digest }]) => [`digest of ${name}`, digest])),
  };
  const ending = `At t = ${formatQuantity(time, unitIn('time', units), 6)}${stopped ? `, when it stopped: ${stopped}` : ''}.`;
  const leftOut = sim.rasters
    .map(({ name }) => name)
    .filter((name) => !details.rasters.some((held) => held.name === name));
  return page(
    { title: scenario.title ? `${scenario.title} (${scenario.name})` : scenario.name, about: scenario.about },
    ...[scenario.description, scenario.source].map((words) => (words ? paragraph(words) : '')),
    section('Warnings', ...summary.warnings.map((warning) => paragraph(warning, 'warning'))),
    section('Results', tiles(Object.fromEntries(headlines))),
    ...details.drawings.map(({ name, svg }) => section(name, drawing(name, svg))),
    section('Plots', plotGrid(run.plots(results))),
    section(
      'Final state',
      paragraph(ending, 'note'),
      ...pictures(run, details.earlier),
      leftOut.length > 0
        ? paragraph(`For their size, frames hold ${leftOut.join(', ')} only if --frames is given.`, 'note')
        : '',
    ),
    section('Over time', plotGrid(seriesPlots(details.series, units, view))),
    ...resultTables(results),
    section('Parameters', table(params)),
    section('Interventions', table(run.interventions.list())),
    section(
      'Repeat this run',
      codeBlock(details.command),
      '<br>',
      table(Object.entries(facts).map(([name, value]) => ({ name, value: String(value) }))),
    ),
  );
}
