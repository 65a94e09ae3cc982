import uPlot from 'uplot';
import { formatNumber, roundRange, unitIn } from '../../../src/draw/format.ts';
import { CATEGORIES, cssColour } from '../../../src/draw/palette.ts';
import type { RunInfo } from '../protocol.ts';
import { byId, el, setText } from './dom.ts';

const HEIGHT = 104;
const AXIS = {
  stroke: '#8d99b0',
  font: '10px Inter, system-ui, sans-serif',
  grid: { stroke: '#1e2636', width: 1 },
  ticks: { show: false },
  gap: 4,
  values: (_: uPlot, ticks: number[]) => ticks.map((tick) => formatNumber(tick, 5)),
} satisfies uPlot.Axis;

function padRange(_: uPlot, min: number | null, max: number | null): uPlot.Range.MinMax {
  return min === null || max === null ? [0, 1] : roundRange(min, max);
}

/** One small chart for each series, since their units differ. */
export class Charts {
  readonly #element = byId('charts');
  #charts: { plot: uPlot; values: (number | null)[]; readout: HTMLElement }[] = [];
  #times: number[] = [];
  #now = 0;
  #isReplay = false;

  constructor() {
    new ResizeObserver(() => {
      if (this.#element.clientWidth === 0) return;
      for (const { plot } of this.#charts) plot.setSize({ width: this.#element.clientWidth, height: HEIGHT });
    }).observe(this.#element);
  }

  start({ series, units, duration, frames }: RunInfo): void {
    for (const { plot } of this.#charts) plot.destroy();
    this.#element.replaceChildren();
    [this.#times, this.#isReplay] = [[], frames !== undefined];
    byId('series').hidden = series.length === 0;
    setText(byId('series-axis'), `against time${units.time ? ` (${units.time})` : ''}`);
    this.#charts = series.map(({ name, unit }, index) => {
      const colour = cssColour(CATEGORIES[index % CATEGORIES.length]);
      const readout = el('output', { ariaLive: 'off' });
      const caption = el(
        'figcaption',
        {},
        el('span', {}, name, ' ', el('span', { className: 'unit' }, unitIn(unit, units))),
        readout,
      );
      const figure = this.#element.appendChild(el('figure', {}, caption));
      const options: uPlot.Options = {
        width: this.#element.clientWidth,
        height: HEIGHT,
        padding: [8, 10, 0, 0],
        legend: { show: false },
        cursor: { y: false, drag: { x: false } },
        scales: { x: { time: false, range: [0, duration || 1] }, y: { range: padRange } },
        axes: [
          { ...AXIS, size: 20, space: 56 },
          { ...AXIS, size: 46, space: 24 },
        ],
        series: [{}, { stroke: colour, fill: `${colour}20`, width: 1.75, points: { show: false } }],
        hooks: { setCursor: [() => this.#read()], draw: [(plot) => this.#markNow(plot)] },
      };
      return { plot: new uPlot(options, [[], []], figure), values: [], readout };
    });
  }

  add(rows: readonly (readonly number[])[]): void {
    for (const [time, ...values] of rows) {
      this.#times.push(time);
      for (const [k, chart] of this.#charts.entries()) chart.values.push(Number.isFinite(values[k]) ? values[k] : null);
    }
  }

  draw(now: number): void {
    this.#now = now;
    for (const { plot, values } of this.#charts) plot.setData([this.#times, values]);
    this.#read();
  }

  /** The value under the pointer, or else the present one. */
  #read(): void {
    const present = this.#times.findLastIndex((time) => time <= this.#now * (1 + 1e-9));
    for (const { plot, values, readout } of this.#charts) {
      const value = values[plot.cursor.idx ?? present];
      setText(readout, typeof value === 'number' ? formatNumber(value) : '');
    }
  }

  #markNow(plot: uPlot): void {
    if (!this.#isReplay) return;
    plot.ctx.fillStyle = '#e6ebf5';
    plot.ctx.fillRect(plot.valToPos(this.#now, 'x', true), plot.bbox.top, devicePixelRatio, plot.bbox.height);
  }
}
