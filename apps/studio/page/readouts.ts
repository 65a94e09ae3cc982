// The panels that report on a run: its systems, the inspected entity and its results.

import { formatNumber, formatQuantity } from '../../../src/draw/format.ts';
import type { Inspection } from '../../../src/draw/inspect.ts';
import type { Json } from '../../../src/engine.ts';
import type { Outcome, Report, SystemTiming } from '../protocol.ts';
import { Chart } from './charts.ts';
import { byId, el, setText } from './dom.ts';

const MOST_PARTS = 200;

function formatDuration(seconds: number): string {
  if (seconds === 0) return '–';
  return seconds < 1e-3
    ? `${(seconds * 1e6).toFixed(seconds < 1e-5 ? 1 : 0)} µs`
    : `${formatNumber(seconds * 1e3, 3)} ms`;
}

export function showSystems(
  systems: readonly SystemTiming[],
  onSwitch: (name: string, enabled: boolean) => void,
): void {
  const list = byId('system-list');
  const key = JSON.stringify(systems.map(({ name }) => name));
  byId('systems').hidden = systems.length === 0;
  if (list.dataset.key !== key) {
    list.dataset.key = key;
    const rows = systems.map(({ name, phase }) => {
      const box = el('input', {
        type: 'checkbox',
        role: 'switch',
        ariaLabel: name,
        onchange: () => onSwitch(name, box.checked),
      });
      const title = el('span', { className: 'name' }, name, ' ', el('span', { className: 'unit' }, phase));
      return el('li', {}, el('label', {}, box, title, el('span', { className: 'cost' })));
    });
    list.replaceChildren(...rows);
  }
  const total = systems.reduce((sum, { secondsPerTick }) => sum + secondsPerTick, 0);
  systems.forEach(({ enabled, secondsPerTick }, k) => {
    const row = list.children[k] as HTMLElement;
    const box = row.querySelector('input') as HTMLInputElement;
    // A report that was already on its way must not undo a click.
    if (document.activeElement !== box) box.checked = enabled;
    row.style.setProperty('--share', String(enabled && total > 0 ? secondsPerTick / total : 0));
    setText(row.querySelector('.cost') as HTMLElement, enabled ? formatDuration(secondsPerTick) : 'off');
  });
}

const entry = (name: string, text: string, title = ''): HTMLElement[] => [
  el('dt', { title }, name),
  el('dd', {}, text),
];

const hashEntry = (hash: string): HTMLElement[] => [el('dt', {}, 'stateHash'), el('dd', { id: 'state-hash' }, hash)];

export function showInspection(inspection: Inspection | undefined): void {
  const [body, key] = [byId('inspection'), JSON.stringify(inspection)];
  byId('inspector').hidden = !inspection;
  if (!inspection || body.dataset.key === key) return;
  body.dataset.key = key;
  setText(byId('inspected'), String(inspection.id));
  const parts = inspection.parts.flatMap(({ name, fields }) => [
    el('h3', {}, name),
    el('dl', {}, ...fields.flatMap((field) => entry(field.name, field.text, field.about))),
  ]);
  const chart = new Chart();
  if (inspection.family) chart.show(inspection.family, inspection.family.title);
  body.replaceChildren(
    ...(inspection.family ? [chart.element] : []),
    ...(parts.length > 0
      ? parts
      : [el('p', { className: 'about' }, 'It is not there at this time: it has divided, died or broken.')]),
  );
}

export function showStudy({ done, total, stateHash }: Report & { type: 'studying' }): void {
  byId('results').hidden = false;
  const text = el('p', { className: 'about' }, `The picture is one run. The study has made ${done} of its ${total}.`);
  byId('outcome').replaceChildren(
    text,
    el('progress', { max: total, value: done, ariaLabel: 'Runs of the study' }),
    el('dl', {}, ...hashEntry(stateHash)),
  );
}

/** A list or an object opens to show its first parts. Save > Results has them whole. */
function resultEntry(name: string, value: Json, unit = ''): HTMLElement[] {
  if (typeof value === 'number') return entry(name, formatQuantity(value, unit, 6));
  if (typeof value !== 'object' || value === null) return entry(name, String(value ?? '–'));
  const parts = Object.entries(value);
  if (Array.isArray(value) && parts.length <= 3 && value.every((item) => typeof item === 'number'))
    return entry(name, value.map((item) => formatNumber(item)).join(', '));
  const more = el('details', {}, el('summary', {}, `${name} (${parts.length})`));
  const nameOf = (key: string, part: Json): string => String((part as { name?: Json } | null)?.name ?? key);
  const open = (): void =>
    more.append(
      el('dl', {}, ...parts.slice(0, MOST_PARTS).flatMap(([key, part]) => resultEntry(nameOf(key, part), part, unit))),
    );
  more.addEventListener('toggle', open, { once: true });
  return [el('div', {}, more)];
}

export function showOutcome(outcome: Outcome | undefined): void {
  byId('results').hidden = !outcome;
  if (!outcome) return void byId('outcome').replaceChildren();
  const { results, resultUnits, stateHash, stopped, plots } = outcome;
  const entries = Object.entries(results).flatMap(([name, value]) => resultEntry(name, value, resultUnits[name]));
  const figures = plots.map((plot) => {
    const chart = new Chart();
    chart.show(plot, plot.title);
    return chart.element;
  });
  const reason = stopped ? [el('p', { className: 'about' }, `Stopped: ${stopped}.`)] : [];
  byId('outcome').replaceChildren(...reason, el('dl', {}, ...entries, ...hashEntry(stateHash)), ...figures);
}
