import { brief } from '../core/errors.ts';
import type { Json } from '../core/event-queue.ts';
import { unitIn, withUnit } from '../draw/format.ts';
import { drawScene } from '../draw/picture.ts';
import type { Plot } from '../draw/plot.ts';
import type { Results, ScenarioRun } from '../scenario/scenario.ts';
import { captureFrame } from './frame.ts';
import { codeBlock, drawing, page, paragraph, plotGrid, section, table, tiles } from './page.ts';
import type { SeriesColumn } from './recording.ts';
import type { Summary } from './summary.ts';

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

/** report.html, for a run that has ended. */
export function reportPage(run: ScenarioRun, summary: Summary, details: ReportDetails): string {
  const { scenario, sim, units, view } = run;
  const { results, time, steps, dt, seed, backend, adapter, precision, threads, stateHash, timing, stopped } = summary;
  const titled = (name: string, unit = ''): string => withUnit(name, unitIn(unit, units));
  const [times, ...observed] = details.series;
  const series = observed.map(({ name, unit, values }): Plot => {
    const curves = [{ name, x: times.values, y: values }];
    return { title: name, xLabel: titled('time', 'time'), yLabel: titled(name, unit), curves };
  });
  const { space, rasters, components } = sim;
  const picture = drawScene({ frame: captureFrame(sim), space, rasters, components, view, units });
  const headlines = Object.entries(results)
    .filter(([, value]) => typeof value !== 'object' || value === null)
    .map(([name, value]) => [titled(name, observed.find((column) => column.name === name)?.unit), value]);
  const params = Object.entries(summary.params).map(([name, value]) => {
    const { unit = '', about = '' } = scenario.params[name];
    return { name, value: typeof value === 'number' ? String(value) : value, unit, meaning: about };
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
  const ending = `At t = ${[brief(time), units.time].filter(Boolean).join(' ')}${stopped ? `, when it stopped: ${stopped}` : ''}.`;
  const leftOut = sim.rasters
    .map(({ name }) => name)
    .filter((name) => !details.rasters.some((held) => held.name === name));
  return page(
    { title: scenario.name, about: scenario.about },
    section('Warnings', ...summary.warnings.map((warning) => paragraph(warning, 'warning'))),
    section('Results', tiles(Object.fromEntries(headlines))),
    ...details.drawings.map(({ name, svg }) => section(name, drawing(name, svg))),
    section('Plots', plotGrid(run.plots(results))),
    section(
      'Final state',
      picture ? `<figure class="picture">${picture.svg}</figure>` : '',
      paragraph(`${ending} ${picture?.caption ?? 'Nothing has a position.'}`, 'note'),
      leftOut.length > 0
        ? paragraph(`For their size, frames hold ${leftOut.join(', ')} only if --frames is given.`, 'note')
        : '',
    ),
    section('Over time', plotGrid(series)),
    ...resultTables(results),
    section('Parameters', table(params)),
    section(
      'Repeat this run',
      codeBlock(details.command),
      '<br>',
      table(Object.entries(facts).map(([name, value]) => ({ name, value: String(value) }))),
    ),
  );
}
