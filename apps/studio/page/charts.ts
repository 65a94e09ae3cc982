// The charts of series and of measures. Each is the SVG that a report would have, in a smaller layout.

import { formatNumber, readable, unitIn } from '../../../src/draw/format.ts';
import type { Measure } from '../../../src/draw/measures.ts';
import { countable } from '../../../src/draw/measures.ts';
import type { Plot } from '../../../src/draw/plot.ts';
import { drawPlot } from '../../../src/draw/plot-svg.ts';
import type { Scene } from '../../../src/draw/scene.ts';
import type { Notebook } from '../notebook.ts';
import { byId, el, iconButton, setOptions, setText } from './dom.ts';
import { enlargePlot } from './figure-dialog.ts';

const HEIGHT = 84;

/** For a chart against time, in the chart's unit. */
interface Clock {
  readonly now: number;
  readonly end: number;
  seek(time: number): void;
}

export class Chart {
  readonly #title = el('span');
  readonly #readout = el('output', { ariaLive: 'off' });
  readonly #body = el('div', { className: 'chart' });
  readonly #cursor = el('div', { className: 'cursor' });
  readonly #log = el('button', { className: 'mini', title: 'Logarithmic axis', ariaPressed: 'false' }, 'log');
  readonly element: HTMLElement;
  #shown: { plot: Plot; clock?: Clock; svg: string; valueAt(x: number): number } | undefined;

  constructor(onRemove?: () => void) {
    const save = iconButton('down', 'Enlarge, or save as a figure', () => this.#shown && enlargePlot(this.#shown.plot));
    const caption = el(
      'figcaption',
      {},
      this.#title,
      this.#readout,
      this.#log,
      save,
      onRemove && iconButton('cross', 'Remove', onRemove),
    );
    const frame = el('div', { className: 'plotted' }, this.#body, this.#cursor);
    this.element = el('figure', {}, caption, frame);
    const valueAt = ({ clientX }: MouseEvent): number =>
      this.#shown?.valueAt(clientX - frame.getBoundingClientRect().left) ?? 0;
    frame.onclick = (event) => this.#shown?.clock?.seek(valueAt(event));
    frame.onpointermove = (event) => this.#read(valueAt(event));
    frame.onpointerleave = () => this.#read(this.#shown?.clock?.now);
    this.#log.onclick = () => {
      this.#log.ariaPressed = String(this.#log.ariaPressed === 'false');
      if (this.#shown) this.show(this.#shown.plot, this.#title.textContent, this.#shown.clock);
    };
  }

  show(given: Plot, title: string, clock?: Clock): void {
    if (!this.#shown && given.logY) this.#log.ariaPressed = 'true';
    const plot = { ...given, logY: this.#log.ariaPressed === 'true' };
    const width = Number(byId('readouts').dataset.width ?? 260);
    const { svg, pixelOf, valueAt } = drawPlot(plot, {
      width,
      height: HEIGHT,
      isSmall: true,
      xs: clock && [0, clock.end],
    });
    if (svg !== this.#shown?.svg) this.#body.innerHTML = svg;
    this.#shown = { plot, clock, svg, valueAt };
    setText(this.#title, title);
    [this.#cursor.hidden, this.#log.hidden] = [!clock, plot.yLabel === ''];
    this.#cursor.style.left = `${pixelOf(clock?.now ?? 0)}px`;
    this.#read(clock?.now);
  }

  /** This run's value at a place along x. */
  #read(at: number | undefined): void {
    const curves = this.#shown?.plot.curves ?? [];
    const curve = curves.length === 1 ? curves[0] : curves.find(({ name }) => name === 'this run');
    const value = at === undefined ? undefined : curve?.y[curve.x.findLastIndex((x) => x <= at * (1 + 1e-9))];
    setText(this.#readout, Number.isFinite(value) ? formatNumber(value as number) : '');
  }
}

/** Makes the panel hold one chart for each plot. */
function fill(panel: HTMLElement, charts: Chart[], count: number, make: (index: number) => Chart): void {
  while (charts.length > count) charts.pop()?.element.remove();
  while (charts.length < count) panel.append(charts[charts.push(make(charts.length)) - 1].element);
}

export class Charts {
  measures: Measure[] = [];
  readonly #series: Chart[] = [];
  readonly #measured: Chart[] = [];
  #scene: Scene | undefined;

  constructor(
    private readonly notebook: Notebook,
    private readonly events: { seek(time: number): void; measure(): void; resize(): void },
  ) {
    const [kind, field] = ['measure-kind', 'measure-field'].map(byId<HTMLSelectElement>);
    kind.onchange = () => this.#offer();
    byId('measure-add').onclick = () => {
      this.measures.push({ kind: kind.value as Measure['kind'], field: field.value });
      events.measure();
    };
    new ResizeObserver(([{ contentRect }]) => {
      byId('readouts').dataset.width = String(Math.max(Math.floor(contentRect.width) - 32, 160));
      events.resize();
    }).observe(byId('readouts'));
  }

  draw(scene: Scene, measured: readonly Plot[]): void {
    const { notebook, events } = this;
    const info = notebook.current?.info;
    if (!info) return;
    this.#scene = scene;
    const clockFor = (size: number): Clock => {
      const { factor } = readable(unitIn('time', info.units), size);
      return { now: scene.time * factor, end: info.duration * factor, seek: (time) => events.seek(time / factor) };
    };
    const plots = notebook.plots(scene.look);
    byId('series').hidden = plots.length === 0;
    setText(byId('series-axis'), `against ${plots[0]?.xLabel}`);
    fill(byId('charts'), this.#series, plots.length, () => new Chart());
    // The key is the same for every series, so only the first has it.
    for (const [k, plot] of plots.entries())
      this.#series[k].show({ ...plot, hasKey: k === 0 }, plot.yLabel, clockFor(info.duration));

    const remove = (index: number) => (): void => {
      this.measures.splice(index, 1);
      events.measure();
    };
    fill(byId('measured'), this.#measured, measured.length, (index) => new Chart(remove(index)));
    measured.forEach((plot, k) => {
      const reach = notebook.current?.rows.at(-1)?.[0] ?? 0;
      const clock = this.measures[k]?.kind === 'counts' ? clockFor(reach) : undefined;
      this.#measured[k].show(plot, plot.title, clock);
    });
    byId('measures').hidden = scene.choices.colour.length === 0;
    this.#offer();
  }

  #offer(): void {
    const [kind, field] = ['measure-kind', 'measure-field'].map(byId<HTMLSelectElement>);
    const [all = [], look = {} as Scene['look']] = [this.#scene?.choices.colour, this.#scene?.look];
    const fields = kind.value === 'counts' ? countable(all, look) : all.filter((name) => name !== 'lineage');
    const value = [field.value, look.colour, fields[0]].find((name) => fields.includes(name)) ?? '';
    setOptions(
      field,
      fields.map((name) => [name, name]),
      value,
    );
    byId<HTMLButtonElement>('measure-add').disabled = fields.length === 0;
  }
}
