// Controls made from a scenario's parameter schema.

import { checkParam } from '../../../src/core/params.ts';
import { roundBelow } from '../../../src/draw/format.ts';
import type { GivenParams, Json, Param } from '../../../src/engine.ts';
import type { Description } from '../protocol.ts';
import { el } from './dom.ts';

const SLIDER_STEPS = 200;

export interface ControlEvents {
  /** Undefined stands for the default. */
  change(name: string, value: Json | undefined): void;
  choose(name: string, files: File[]): void;
}

/** "cycleTime" becomes "Cycle time". */
function titleOf(name: string): string {
  if (name.length <= 2) return name;
  const words = name.replace(/([a-z\d])([A-Z])(?![A-Z])/g, (_, last, first) => `${last} ${first.toLowerCase()}`);
  return words[0].toUpperCase() + words.slice(1);
}

/** Linear between stated bounds that are close, and otherwise a decade either side of the default. */
function sliderScale(spec: Param): { toValue(share: number): number; toShare(value: number): number } | undefined {
  const [low, high, usual] = [spec.min ?? spec.above ?? -Infinity, spec.max ?? Infinity, spec.default];
  if (typeof usual !== 'number') return undefined;
  const tidy = (value: number): number => (spec.integer ? Math.round(value) : Number(value.toPrecision(2)));
  if (
    Number.isFinite(high - low) &&
    (usual <= 0 || (high - low < 30 * usual && high < 1e3 * Math.max(low, high / 999)))
  ) {
    const step = roundBelow((high - low) / 100);
    const least = spec.above === undefined ? low : low + step;
    const toValue = (share: number): number => {
      const value = Number((Math.round((low + share * (high - low)) / step) * step).toPrecision(10));
      return Math.min(Math.max(spec.integer ? Math.round(value) : value, least), high);
    };
    return { toValue, toShare: (value) => (value - low) / (high - low) };
  }
  if (usual <= 0) return undefined;
  const [from, to] = [Math.max(usual / 10, low), Math.min(usual * 10, high)];
  return {
    toValue: (share) => Math.min(Math.max(tidy(from * (to / from) ** share), from), to),
    toShare: (value) => Math.log(Math.max(value, from) / from) / Math.log(to / from),
  };
}

function parse(spec: Param, text: string): unknown {
  if (spec.type === 'text') return text;
  if (text.trim() === '') return spec.default;
  if (spec.type === 'number') return Number.isNaN(Number(text)) ? text : Number(text);
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function show(value: Json): string {
  return value === null ? '' : typeof value === 'object' ? JSON.stringify(value).replaceAll(',', ', ') : String(value);
}

function makeSlider(name: string, spec: Param, box: HTMLInputElement): HTMLInputElement | undefined {
  const scale = sliderScale(spec);
  if (!scale) return undefined;
  const slider = el('input', {
    type: 'range',
    className: 'live',
    max: String(SLIDER_STEPS),
    step: '2',
    ariaLabel: `${titleOf(name)} slider`,
  });
  const follow = (): void => {
    slider.valueAsNumber = SLIDER_STEPS * (scale.toShare(Number(box.value || spec.default)) || 0);
    slider.ariaValueText = box.value;
  };
  slider.oninput = () => {
    box.value = slider.ariaValueText = String(scale.toValue(slider.valueAsNumber / SLIDER_STEPS));
  };
  slider.onchange = () => box.dispatchEvent(new Event('change'));
  box.addEventListener('input', follow);
  follow();
  return slider;
}

function makeControl(name: string, spec: Param, value: Json, events: ControlEvents): HTMLElement {
  const id = `param-${name}`;
  const unit = spec.unit && el('span', { className: 'unit' }, spec.unit);
  const label = el('label', { htmlFor: id, title: name }, titleOf(name), ' ', unit);
  const about = el('p', { className: 'about', id: `${id}-about` }, spec.about);
  const row = el('div', { className: `control ${spec.type}` }, label);
  const mark = (given: Json): boolean =>
    row.classList.toggle('changed', JSON.stringify(given) !== JSON.stringify(spec.default));
  const commit = (given: unknown): void => {
    let checked: Json;
    try {
      checked = checkParam(name, spec, given);
    } catch (error) {
      [input.ariaInvalid, about.textContent] = ['true', (error as Error).message];
      return;
    }
    [input.ariaInvalid, about.textContent] = [null, spec.about ?? ''];
    events.change(name, mark(checked) ? checked : undefined);
  };
  const input = spec.type === 'choice' ? el('select', { id }) : el('input', { id });
  input.setAttribute('aria-describedby', about.id);
  row.append(input);
  mark(value);
  if (input instanceof HTMLSelectElement) {
    input.append(...(spec.choices ?? []).map((choice) => new Option(choice, choice, false, choice === value)));
    input.onchange = () => commit(input.value);
  } else if (spec.type === 'flag') {
    Object.assign(input, { type: 'checkbox', role: 'switch', checked: value, onchange: () => commit(input.checked) });
  } else if (spec.type === 'file') {
    Object.assign(input, { type: 'file', className: 'unseen', multiple: Boolean(spec.folder) });
    input.onchange = () => input.files?.length && events.choose(name, [...input.files]);
    row.append(el('label', { htmlFor: id, className: 'picker' }, show(value) || 'Choose or drop a file'));
    if (value !== null)
      row.append(el('button', { className: 'clear', onclick: () => events.change(name, undefined) }, 'Remove file'));
  } else {
    const placeholder = spec.default === null ? 'auto' : show(spec.default);
    Object.assign(input, { value: show(value), placeholder, spellcheck: false, autocomplete: 'off' });
    input.onchange = () => commit(parse(spec, input.value));
    row.append(makeSlider(name, spec, input) ?? '');
  }
  row.append(about);
  return row;
}

export function makeControls({ params }: Description, values: GivenParams, events: ControlEvents): HTMLElement[] {
  return Object.entries(params).map(([name, spec]) =>
    makeControl(name, spec, Object.hasOwn(values, name) ? values[name] : spec.default, events),
  );
}
