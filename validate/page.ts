// Draws docs/validation.md and a page for each case. A case that is not rerun keeps its page.

import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { brief } from 'cytoforge/engine';
import { type Plot, plotToSvg } from 'cytoforge/io';
import { type Check, type Experiment, type Verdict, verdictOf } from './experiment.ts';

const DOCS = new URL('../docs/', import.meta.url);
const PAGES = new URL('validation/', DOCS);
const NOT_REPRODUCED = '**Not reproduced.**';

/** How each verdict begins in a page's table. The index counts these. */
const MARKS: Record<Verdict, string> = {
  pass: 'within',
  miss: '**outside**',
  'not reproduced': '**not reproduced**: outside',
  fitted: '**fitted**: within',
};

const TITLES: Record<string, string> = {
  cells: 'Centre-based cells',
  liquid: 'Liquid and soft tissue',
  matrix: 'The extracellular matrix',
  bombardment: 'Jets against a bilayer',
  solid: 'Solids from images',
  tissue: 'Behaviour and fields',
  fields: 'Regions, chemistry and flow',
  agents: 'The crypt',
  shapes: 'Cells with a shape',
  community: "The community's benchmarks",
  gel: 'Cells in a 3D gel',
  couplings: 'Turning, relaxation and polygons in the matrix',
  physicell: 'PhysiCell projects',
  studies: 'Fitting',
  fits: 'Fits to measurements',
};

function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [header, header.map(() => '---'), ...rows].map(line).join('\n');
}

function shown(value: number | string, digits: number): string {
  if (typeof value === 'string' || (Number.isInteger(value) && Math.abs(value) < 1e9)) return String(value);
  const rounded = brief(value, digits);
  return Math.abs(rounded) < 1e-3 ? rounded.toExponential() : String(rounded);
}

export function checkRow(check: Check): string[] {
  const { quantity, reference, ours, error, tolerance, relative } = check;
  const size = (value: number): string => (relative ? `${shown(100 * value, 2)} %` : shown(value, 2));
  const verdict = MARKS[verdictOf(check)];
  return [quantity, shown(reference, 7), shown(ours, 7), size(error), `${verdict} ${size(tolerance)}`];
}

/** For an experiment that has no curve of its own. */
function marginPlot(checks: readonly Check[]): Plot {
  const x = checks.map((_, row) => row + 1);
  const y = checks.map(({ error, tolerance }) => (tolerance > 0 ? error / tolerance : 2 * Number(error > 0)));
  const limit = { name: 'tolerance', x: [0, checks.length + 1], y: [1, 1], style: 'dashed' } as const;
  const curves = [{ name: 'ours', x, y, style: 'points' } as const, limit];
  return { title: 'Errors against their tolerances', xLabel: 'row of the table', yLabel: 'error / tolerance', curves };
}

export function writeCasePage(name: string, experiments: readonly Experiment[]): void {
  mkdirSync(PAGES, { recursive: true });
  for (const file of readdirSync(PAGES))
    if (new RegExp(`^${name}-\\d+\\.svg$`).test(file)) rmSync(new URL(file, PAGES));
  let pictures = 0;
  const sections = experiments.flatMap(({ title, about, checks, plots = [], notReproduced }) => [
    `## ${title}`,
    about,
    checks.length > 0 && table(['Quantity', 'Reference', 'Ours', 'Error', 'Tolerance'], checks.map(checkRow)),
    ...(plots.length > 0 ? plots : [marginPlot(checks)]).map((plot) => {
      const file = `${name}-${++pictures}.svg`;
      writeFileSync(new URL(file, PAGES), plotToSvg(plot));
      return `![${plot.title.replace(/[[\]]/g, '')}](${file})`;
    }),
    notReproduced && `${NOT_REPRODUCED} ${notReproduced}`,
  ]);
  const head = [`# Validation: ${TITLES[name] ?? name}`, `Written by \`npm run validate -- ${name}\`.`];
  writeFileSync(new URL(`${name}.md`, PAGES), `${[...head, ...sections].filter(Boolean).join('\n\n')}\n`);
}

export function writeIndex(): void {
  const order = Object.keys(TITLES);
  const placeOf = (name: string): number => (order.includes(name) ? order.indexOf(name) : order.length);
  const names = readdirSync(PAGES).flatMap((file) => (file.endsWith('.md') ? [file.slice(0, -3)] : []));
  const rows = names
    .sort((a, b) => placeOf(a) - placeOf(b))
    .flatMap((name) =>
      readFileSync(new URL(`${name}.md`, PAGES), 'utf8')
        .split(/^## /m)
        .slice(1)
        .map((section, k) => {
          const [passed, missed, explained, fitted] = Object.values(MARKS).map(
            (mark) => section.split(`| ${mark} `).length - 1,
          );
          // What cannot be compared at all has no row, and counts once.
          const notReproduced = explained || Number(section.includes(NOT_REPRODUCED) && fitted === 0);
          return [
            k === 0 ? `[${TITLES[name] ?? name}](validation/${name}.md)` : '',
            section.slice(0, section.indexOf('\n')),
            ...[passed, missed, notReproduced, fitted].map(String),
          ];
        }),
    );
  const page = [
    '# Validation',
    "`npm run validate` reruns the papers' experiments at full size and writes these pages; " +
      '`npm run validate -- cells` reruns one method. Each experiment gives the reference, our value, the error, ' +
      'a plot, and what of the paper is not reproduced.',
    'A check passes if its error is within its tolerance. One that is outside is a miss, or is not reproduced if its ' +
      'page gives the cause; a result that cannot be compared at all also counts as not reproduced. A value that was ' +
      'fitted to its reference is no pass.',
    table(['Method', 'Experiment', 'Pass', 'Miss', 'Not reproduced', 'Fitted'], rows),
    'Each page names what made its reference values. Closed forms are computed by the validation itself. Values from ' +
      'a "separate" or "independent" code were computed once, by programs that were written for this purpose and are ' +
      'not in the repository, so those rows cannot be audited from it.',
  ];
  writeFileSync(new URL('validation.md', DOCS), `${page.join('\n\n')}\n`);
}
