// Controls made from a scenario's parameter schema.

import { brief } from '../../../src/core/errors.ts';
import { checkParam } from '../../../src/core/params.ts';
import { readable, roundBelow } from '../../../src/draw/format.ts';
import type { GivenParams, Json, Param } from '../../../src/engine.ts';
import type { Description } from '../protocol.ts';
import { el } from './dom.ts';

const SLIDER_STEPS = 200;
/** Parameters of these names concern the numerics in any model. */
const NUMERICAL =
  /^(dt|integrator|tolerance|eventResolution|maxCells|forceParams|preconditioner|smoothing|solver|tableColumns)$/;

export interface ControlEvents {
  /** Undefined stands for the default. */
  change(name: string, value: Json | undefined): void;
  choose?(name: string, files: File[]): void;
}

/** "cycleTime" becomes "Cycle time". */
function titleOf(name: string): string {
  if (name.length <= 2) return name;
  const words = name
    .replaceAll('_', ' ')
    .replaceAll('.', ' › ')
    .replace(/([a-z\d])([A-Z])(?![A-Z])/g, (_, last, first) => `${last} ${first.toLowerCase()}`);
  return words[0].toUpperCase() + words.slice(1);
}

/** Linear between stated bounds that are close, and otherwise a decade either side of the default. `reach` bounds one from 0. */
function sliderScale(
  spec: Param,
  reach: number,
): { toValue(share: number): number; toShare(value: number): number } | undefined {
  const [low, high, usual] = [
    spec.min ?? spec.above ?? -Infinity,
    spec.max ?? (spec.default === 0 ? reach : Infinity),
    spec.default,
  ];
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

function parse(spec: Param, text: string, factor: number): unknown {
  if (spec.type === 'text') return text;
  if (text.trim() === '') return spec.default;
  if (spec.type === 'number')
    return Number.isNaN(Number(text)) ? text : factor === 1 ? Number(text) : brief(Number(text) / factor, 14);
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function show(value: Json): string {
  return value === null ? '' : typeof value === 'object' ? JSON.stringify(value).replaceAll(',', ', ') : String(value);
}

/** The box holds the value times `factor`. */
function makeSlider(
  name: string,
  spec: Param,
  box: HTMLInputElement,
  factor: number,
  reach: number,
): HTMLInputElement | undefined {
  const scale = sliderScale(spec, reach);
  if (!scale) return undefined;
  const slider = el('input', {
    type: 'range',
    className: 'live',
    max: String(SLIDER_STEPS),
    step: '2',
    ariaLabel: `${titleOf(name)} slider`,
  });
  const follow = (): void => {
    slider.valueAsNumber =
      SLIDER_STEPS * (scale.toShare(box.value ? Number(box.value) / factor : Number(spec.default)) || 0);
    slider.ariaValueText = box.value;
  };
  slider.oninput = () => {
    box.value = slider.ariaValueText = String(brief(factor * scale.toValue(slider.valueAsNumber / SLIDER_STEPS), 12));
  };
  slider.onchange = () => box.dispatchEvent(new Event('change'));
  box.addEventListener('input', follow);
  follow();
  return slider;
}

export function makeControl(
  { params, presets = {} }: Description,
  name: string,
  value: Json,
  events: ControlEvents,
  prefix = 'param',
) {
  const [spec, id] = [params[name], `${prefix}-${name}`];
  const { unit, factor } = readable(spec.unit ?? '', typeof spec.default === 'number' ? spec.default : 0);
  const shown = (each: Json): string =>
    show(typeof each === 'number' && factor !== 1 ? brief(each * factor, 14) : each);
  const { min = 0, max = Infinity } = spec;
  const few =
    spec.integer && spec.default !== null && max - min <= 3
      ? Array.from({ length: max - min + 1 }, (_, k) => String(min + k))
      : undefined;
  const title = factor === 1 ? name : `${name}, which links and commands give in ${spec.unit}`;
  const label = el(
    'label',
    { htmlFor: id, title },
    titleOf(name),
    ' ',
    unit && el('span', { className: 'unit' }, unit),
  );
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
  const input = spec.type === 'choice' || few ? el('select', { id }) : el('input', { id });
  input.setAttribute('aria-describedby', about.id);
  row.append(input);
  mark(value);
  if (input instanceof HTMLSelectElement) {
    input.append(
      ...(few ?? spec.choices ?? []).map((choice) => new Option(choice, choice, false, choice === String(value))),
    );
    input.onchange = () => commit(few ? Number(input.value) : input.value);
  } else if (spec.type === 'flag') {
    Object.assign(input, { type: 'checkbox', role: 'switch', checked: value, onchange: () => commit(input.checked) });
  } else if (spec.type === 'file') {
    Object.assign(input, { type: 'file', className: 'unseen', multiple: Boolean(spec.folder) });
    input.onchange = () => input.files?.length && events.choose?.(name, [...input.files]);
    row.append(el('label', { htmlFor: id, className: 'picker' }, show(value) || 'Choose or drop a file'));
    if (value !== null)
      row.append(el('button', { className: 'clear', onclick: () => events.change(name, undefined) }, 'Remove file'));
  } else {
    const placeholder = spec.default === null ? 'auto' : shown(spec.default);
    Object.assign(input, { value: shown(value), placeholder, spellcheck: false, autocomplete: 'off' });
    input.onchange = () => commit(parse(spec, input.value, factor));
    const tried = Object.values(presets).map((preset) => Number(preset[name]) || 0);
    row.append(makeSlider(name, spec, input, factor, 2 * Math.max(0, ...tried) || 1) ?? '');
  }
  row.append(about);
  return row;
}

/** What the model is about comes first. The numerics are folded away, in groups by the start of their paths. */
export function makeControls(description: Description, values: GivenParams, events: ControlEvents) {
  const { params, advanced = [] } = description;
  const controlOf = (name: string): HTMLElement =>
    makeControl(description, name, Object.hasOwn(values, name) ? values[name] : params[name].default, events);
  const isAdvanced = (name: string): boolean => advanced.includes(name) || NUMERICAL.test(name);
  const stemOf = (name: string): string => name.split('.').slice(0, -1).slice(0, 2).join('.');
  const groups = [...Map.groupBy(Object.keys(params).filter(isAdvanced), stemOf)].flatMap(([stem, names]) => {
    if (stem === '') return names.map(controlOf);
    const group = el('details', { className: 'group' }, el('summary', {}, titleOf(stem)));
    group.addEventListener('toggle', () => group.append(...names.map(controlOf)), { once: true });
    return [group];
  });
  const plain = Object.keys(params).filter((name) => !isAdvanced(name));
  return { plain: plain.map(controlOf), advanced: groups };
}
