// The controls over the picture: what colours it, which layers show, and how 3D is seen.

import { brief } from '../../../src/core/errors.ts';
import { formatQuantity, unitIn } from '../../../src/draw/format.ts';
import type { MapName } from '../../../src/draw/palette.ts';
import type { Legend, Look, Scene } from '../../../src/draw/scene.ts';
import { MAP_NAMES } from '../../../src/scenario/view-hints.ts';
import { byId, el, setOptions, setText } from './dom.ts';

const LISTS = ['colour', 'linkColour', 'raster'] as const;
const MODES = ['projection', 'cutaway', 'slice'] as const;
const SLICE_STEPS = 1000;

export class LookBar {
  /** What the viewer has chosen, over the scenario's hints. */
  look: Look = {};
  #scene: Scene | undefined;

  constructor(private readonly onChange: () => void) {
    for (const name of LISTS) {
      const select = byId<HTMLSelectElement>(`look-${name}`);
      select.onchange = () => this.change({ [name]: select.value });
    }
    for (const mode of MODES) byId(`mode-${mode}`).onclick = () => this.change({ mode });
    const [axis, slider] = [byId<HTMLSelectElement>('slice-axis'), byId<HTMLInputElement>('slice-at')];
    axis.onchange = () => this.change({ sliceAxis: Number(axis.value), sliceAt: undefined });
    slider.oninput = () => {
      if (!this.#scene) return;
      const { bounds, look } = this.#scene;
      const [min, max] = [bounds.min[look.sliceAxis], bounds.max[look.sliceAxis]];
      this.change({ sliceAt: min + ((max - min) * slider.valueAsNumber) / SLICE_STEPS });
    };
  }

  /** For another model. */
  reset(look: Look): void {
    this.look = look;
    byId('layer-list').dataset.key = '';
  }

  show(scene: Scene): void {
    this.#scene = scene;
    const { look, choices, space, bounds, units } = scene;
    for (const name of LISTS) {
      const select = byId<HTMLSelectElement>(`look-${name}`);
      (select.parentElement as HTMLElement).hidden = choices[name].length === 0;
      setOptions(select, [...choices[name].map((field) => [field, field] as const), ['', 'none']], look[name]);
    }
    byId('modes').hidden = space.dimensions === 2;
    for (const mode of MODES) byId(`mode-${mode}`).ariaPressed = String(look.mode === mode);
    byId('slice').hidden = space.dimensions === 2 || (look.mode !== 'slice' && scene.sheets.length === 0);
    const [slider, { sliceAxis, sliceAt }] = [byId<HTMLInputElement>('slice-at'), look];
    const [min, max] = [bounds.min[sliceAxis], bounds.max[sliceAxis]];
    if (document.activeElement !== slider) slider.valueAsNumber = (SLICE_STEPS * (sliceAt - min)) / (max - min) || 0;
    byId<HTMLSelectElement>('slice-axis').value = String(sliceAxis);
    const rounded = Math.abs(sliceAt) < 1e-4 * (max - min) ? 0 : sliceAt;
    slider.ariaValueText = formatQuantity(rounded, unitIn('length', units), 3, max - min);
    setText(byId('slice-value'), slider.ariaValueText.replace(/ \w+ \w+$/, ''));
    this.#showLayers(scene);
  }

  change(changes: Look): void {
    this.look = { ...this.look, ...changes };
    this.onChange();
  }

  #showLayers({ choices, legends, look }: Scene): void {
    const scales = legends.filter((legend) => legend.kind === 'scale');
    const panel = byId('layer-list');
    const key = JSON.stringify([choices.layers, choices.arrows, scales.map(({ key }) => key)]);
    if (panel.dataset.key === key) return;
    panel.dataset.key = key;
    const switches = choices.layers.map((name) => {
      const box = el('input', { type: 'checkbox', role: 'switch', checked: !look.hide?.includes(name) });
      box.onchange = () => {
        const others = (this.look.hide ?? look.hide ?? []).filter((each) => each !== name);
        this.change({ hide: box.checked ? others : [...others, name] });
      };
      return el('label', { className: 'layer' }, box, name === 'Position' ? 'All cells and particles' : name);
    });
    const options = Object.entries({ tracks: 'Tracks of cells', round: 'Discs at their exact radius' }).map(
      ([name, label]) => {
        const box = el('input', { type: 'checkbox', role: 'switch', checked: Boolean(look[name as 'round']) });
        box.onchange = () => this.change({ [name]: box.checked });
        return el('label', { className: 'layer' }, box, label);
      },
    );
    const arrows = el('select', { onchange: () => this.change({ arrows: arrows.value }) });
    setOptions(arrows, [['', 'none'], ...choices.arrows.map((stem) => [stem, stem] as const)], look.arrows ?? '');
    if (choices.arrows.length > 0) options.push(el('label', { className: 'layer' }, 'Arrows', arrows));
    panel.replaceChildren(
      ...options,
      el('h3', {}, 'Shown'),
      ...switches,
      ...scales.flatMap((legend) => this.#scaleControls(legend, look)),
    );
  }

  #scaleControls({ key: field, map, factor, title }: Legend & { kind: 'scale' }, { ranges }: Look): HTMLElement[] {
    const maps = el('select', { ariaLabel: `Colour map of ${field}` });
    setOptions(
      maps,
      MAP_NAMES.map((name) => [name, name]),
      map,
    );
    maps.onchange = () => this.change({ maps: { ...this.look.maps, [field]: maps.value as MapName } });
    const ends = ['min', 'max'].map((placeholder, k) =>
      el('input', {
        placeholder,
        ariaLabel: `${placeholder} of ${field}`,
        value: ranges?.[field] ? String(brief(ranges[field][k] * factor, 12)) : '',
      }),
    );
    const setRange = (): void => {
      const [min, max] = ends.map(({ value }) => (value.trim() === '' ? Number.NaN : Number(value) / factor));
      const isRange = min < max && Number.isFinite(max - min);
      for (const end of ends) end.ariaInvalid = isRange || ends.every(({ value }) => value === '') ? null : 'true';
      this.change({ ranges: { ...this.look.ranges, [field]: isRange ? [min, max] : undefined } as Look['ranges'] });
    };
    for (const end of ends) end.onchange = setRange;
    return [el('h3', {}, title), el('div', { className: 'scale' }, maps, ...ends)];
  }
}
