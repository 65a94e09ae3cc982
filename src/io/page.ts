// Self-contained HTML pages. Every function takes text and escapes it, except where an argument is called markup.

import type { Json } from '../core/event-queue.ts';
import { formatNumber } from '../draw/format.ts';
import { escapeMarkup } from '../draw/markup.ts';
import type { Plot } from '../draw/plot.ts';
import { FONT, plotToSvg } from '../draw/plot-svg.ts';

const MAX_ROWS = 500;
const MAX_CELL_LENGTH = 400;
const MAX_LISTED = 9;

const STYLE = `
*{box-sizing:border-box}
body{margin:0;background:#f4f6f8;color:#1c2733;font:15px/1.5 ${FONT}}
header{background:#12283a;color:#fff;padding:28px 0}
header>div,main{max-width:1180px;margin:auto;padding:0 24px}
main{padding-bottom:56px}
header small{color:#7cc4ee;font-size:12px;font-weight:600;letter-spacing:.12em;text-transform:uppercase}
header p{margin:4px 0 0;color:#c5d3df}
h1{margin:0;font-size:30px;line-height:1.25}
h1,p,dt,dd,td{overflow-wrap:break-word}
h2{margin:36px 0 12px;font-size:18px}
figure,.table,.tiles>div,pre{margin:0;background:#fff;border:1px solid #dde3e9;border-radius:10px}
figure{padding:8px}
figure.picture{padding:0;overflow:hidden;margin-bottom:14px}
figure>svg,figure img{display:block;width:100%;height:auto}
.plots,.tiles{display:grid;gap:14px;align-items:start}
.plots{grid-template-columns:repeat(auto-fill,minmax(min(100%,440px),1fr))}
.tiles{margin:0;grid-template-columns:repeat(auto-fill,minmax(210px,1fr));align-items:stretch}
.tiles>div{padding:10px 16px}
dt{color:#566573;font-size:13px}
dd{margin:0;font-size:21px;font-weight:600}
.table{overflow:auto;max-height:760px}
table{width:100%;border-collapse:collapse;font-size:14px;font-variant-numeric:tabular-nums}
th,td{padding:7px 16px;text-align:left;vertical-align:top}
th{position:sticky;top:0;background:#f9fafb;color:#566573;font-size:13px}
td{border-top:1px solid #edf0f3}
.number{text-align:right;white-space:nowrap}
pre{padding:14px 16px;font:13px/1.6 ui-monospace,Menlo,Consolas,monospace;white-space:pre-wrap;overflow-wrap:anywhere;user-select:all}
.note{color:#566573;font-size:13px}
.warning{padding:10px 16px;background:#fff6e0;border-left:4px solid #e69f00;border-radius:4px}
@media print{body,header{background:none;color:#000}.table{max-height:none}figure{break-inside:avoid}}`;

function showCell(value: Json | undefined): string {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? String(value) : formatNumber(value, 5);
  if (Array.isArray(value) && value.length > MAX_LISTED) return `${value.length} values`;
  const shown =
    value === undefined ? '' : value === null ? '–' : typeof value === 'string' ? value : JSON.stringify(value);
  return escapeMarkup(shown.length > MAX_CELL_LENGTH ? `${shown.slice(0, MAX_CELL_LENGTH)}…` : shown);
}

export function paragraph(text: string, kind?: 'note' | 'warning'): string {
  return `<p${kind ? ` class="${kind}"` : ''}>${escapeMarkup(text)}</p>`;
}

/** As an image, in which no script can run. */
export function drawing(name: string, svg: string): string {
  const source = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  return `<figure><img alt="${escapeMarkup(name)}" src="${source}"></figure>`;
}

export function codeBlock(text: string): string {
  return `<pre>${escapeMarkup(text)}</pre>`;
}

/** A column for each key that any row has. A long table is cut, and says so. */
export function table(rows: readonly Readonly<Record<string, Json | undefined>>[]): string {
  if (rows.length === 0) return '';
  const shown = rows.slice(0, MAX_ROWS);
  const columns = [...new Set(shown.flatMap((row) => Object.keys(row)))].map((key) => {
    return { key, align: shown.every((row) => typeof (row[key] ?? 0) === 'number') ? ' class="number"' : '' };
  });
  const head = columns.map(({ key, align }) => `<th${align}>${escapeMarkup(key)}</th>`).join('');
  const body = shown.map(
    (row) => `<tr>${columns.map(({ key, align }) => `<td${align}>${showCell(row[key])}</td>`).join('')}</tr>`,
  );
  const cut = rows.length > MAX_ROWS ? paragraph(`The first ${MAX_ROWS} of ${rows.length} rows.`, 'note') : '';
  return `<div class="table"><table><thead><tr>${head}</tr></thead><tbody>\n${body.join('\n')}\n</tbody></table></div>${cut}`;
}

/** Headline values, each under its name. */
export function tiles(values: Readonly<Record<string, Json>>): string {
  const items = Object.entries(values).map(
    ([name, value]) => `<div><dt>${escapeMarkup(name)}</dt><dd>${showCell(value)}</dd></div>`,
  );
  return items.length > 0 ? `<dl class="tiles">${items.join('')}</dl>` : '';
}

export function plotGrid(plots: readonly Plot[]): string {
  return plots.length > 0
    ? `<div class="plots">${plots.map((plot) => `<figure>${plotToSvg(plot)}</figure>`).join('\n')}</div>`
    : '';
}

/** Nothing, if there is nothing to put under the heading. */
export function section(heading: string, ...markup: string[]): string {
  return markup.some(Boolean) ? `<section><h2>${escapeMarkup(heading)}</h2>\n${markup.join('\n')}</section>` : '';
}

/** A whole page. It runs no script and fetches nothing. */
export function page({ title, about = '' }: { title: string; about?: string }, ...markup: string[]): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>${escapeMarkup(title)} · Cytoforge</title>
<style>${STYLE}</style>
</head>
<body>
<header><div><small>Cytoforge</small><h1>${escapeMarkup(title)}</h1>${about && paragraph(about)}</div></header>
<main>
${markup.filter(Boolean).join('\n')}
</main>
</body>
</html>
`;
}
