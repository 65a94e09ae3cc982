// The scale bar, legends and marks. They are drawn on a canvas so that a saved picture or video has them too.

import type { Legend } from '../../../src/draw/colouring.ts';
import { formatLength, formatNumber, roundBelow } from '../../../src/draw/format.ts';
import { cssColour, MAPS } from '../../../src/draw/palette.ts';
import type { Scene } from '../scene/scene.ts';
import type { Camera } from './camera.ts';
import { discOf } from './picking.ts';

type Pen = CanvasRenderingContext2D;

const [MARGIN, PADDING, ROW] = [14, 10, 18];
const [INK, FAINT, PLATE] = ['#e6ebf5', '#a3aec4', 'rgba(15, 20, 31, 0.92)'];
const FONT = '12px Inter, system-ui, sans-serif';

function plate(pen: Pen, x: number, y: number, width: number, height: number): void {
  pen.fillStyle = PLATE;
  pen.beginPath();
  pen.roundRect(x, y, width, height, 8);
  pen.fill();
}

function write(pen: Pen, text: string, x: number, y: number, colour = INK, align: CanvasTextAlign = 'left'): void {
  pen.fillStyle = colour;
  pen.textAlign = align;
  pen.fillText(text, x, y);
}

function drawScaleBar(pen: Pen, { units, time }: Scene, { scale, width, height }: Camera, isDated: boolean): void {
  const length = roundBelow(Math.min(130, width / 4) / scale);
  const [label, bar] = [formatLength(length, units.length), length * scale];
  const top = height - MARGIN - 40;
  plate(pen, MARGIN, top, Math.max(bar, pen.measureText(label).width) + 2 * PADDING, 40);
  write(pen, label, MARGIN + PADDING, top + 15);
  pen.fillRect(MARGIN + PADDING, top + 27, bar, 3);
  if (!isDated) return;
  const date = `t = ${formatNumber(time)} ${units.time ?? ''}`.trim();
  plate(pen, MARGIN, MARGIN, pen.measureText(date).width + 2 * PADDING, 28);
  write(pen, date, MARGIN + PADDING, MARGIN + 14);
}

/** Draws upwards from `bottom`, and gives the top. */
function drawLegend(pen: Pen, legend: Legend, { width: pictureWidth }: Camera, bottom: number): number {
  const rows = legend.kind === 'labels' ? [...legend.entries.map(({ label }) => label)] : [];
  if (legend.kind === 'labels' && legend.more > 0) rows.push(`and ${legend.more} more`);
  const widths = [pen.measureText(legend.title).width, ...rows.map((row) => pen.measureText(row).width + 16)];
  const inner = Math.max(...widths, legend.kind === 'scale' ? Math.min(168, pictureWidth / 3) : 0);
  const height = 12 + ROW + (legend.kind === 'scale' ? 30 : ROW * rows.length);
  const [left, top] = [pictureWidth - MARGIN - PADDING - inner, bottom - height];
  plate(pen, left - PADDING, top, inner + 2 * PADDING, height);
  write(pen, legend.title, left, top + 15);
  if (legend.kind === 'scale') {
    const gradient = pen.createLinearGradient(left, 0, left + inner, 0);
    for (let k = 0; k < 256; k += 15) gradient.addColorStop(k / 255, cssColour(MAPS[legend.map][k]));
    pen.fillStyle = gradient;
    pen.beginPath();
    pen.roundRect(left, top + 27, inner, 9, 3);
    pen.fill();
    const ticks = [legend.min, (legend.min + legend.max) / 2, legend.max].map((value) => formatNumber(value));
    write(pen, ticks[0], left, top + 47, FAINT);
    write(pen, ticks[2], left + inner, top + 47, FAINT, 'right');
    if (ticks.every((tick) => pen.measureText(tick).width < inner / 3.3))
      write(pen, ticks[1], left + inner / 2, top + 47, FAINT, 'center');
    return top;
  }
  rows.forEach((row, k) => {
    const y = top + 15 + ROW * (k + 1);
    write(pen, row, left + 16, y, FAINT);
    if (k >= legend.entries.length) return;
    pen.fillStyle = cssColour(legend.entries[k].colour);
    pen.beginPath();
    pen.arc(left + 5, y, 5, 0, 2 * Math.PI);
    pen.fill();
  });
  return top;
}

function drawAxes(pen: Pen, { basis: [right, up], height }: Camera): void {
  const [x, y] = [MARGIN + 36, height - MARGIN - 82];
  plate(pen, x - 36, y - 36, 72, 72);
  ['#ff8a70', '#9bdc6e', '#7c9cff'].forEach((colour, axis) => {
    if (Math.hypot(right[axis], up[axis]) < 0.05) return;
    Object.assign(pen, { strokeStyle: colour, lineWidth: 1.5 });
    pen.beginPath();
    pen.moveTo(x, y);
    pen.lineTo(x + 20 * right[axis], y - 20 * up[axis]);
    pen.stroke();
    write(pen, 'xyz'[axis], x + 28 * right[axis], y - 28 * up[axis], colour, 'center');
  });
}

function drawSelection(pen: Pen, scene: Scene, camera: Camera, id: number): void {
  const [point, line] = [scene.points.ids.indexOf(id), scene.lines.ids.indexOf(id)];
  pen.beginPath();
  if (point >= 0) {
    const { x, y, radius } = discOf(scene, camera, point);
    pen.arc(x, y, radius + 3, 0, 2 * Math.PI);
  }
  for (const at of line >= 0 ? [6 * line, 6 * line + 3] : []) {
    const [x, y, z] = scene.lines.coordinates.subarray(at, at + 3);
    const [left, top] = camera.project(x, y, z);
    pen.lineTo(left, top);
  }
  Object.assign(pen, { strokeStyle: PLATE, lineWidth: 5 }).stroke();
  Object.assign(pen, { strokeStyle: '#fff', lineWidth: 2 }).stroke();
}

export function annotate(pen: Pen, scene: Scene, camera: Camera, marks: { selected?: number; isDated: boolean }): void {
  Object.assign(pen, { font: FONT, textBaseline: 'middle' });
  if (marks.selected !== undefined) drawSelection(pen, scene, camera, marks.selected);
  drawScaleBar(pen, scene, camera, marks.isDated);
  if (camera.mode !== 'flat') drawAxes(pen, camera);
  let bottom = camera.height - MARGIN;
  for (const legend of scene.legends.toReversed()) bottom = drawLegend(pen, legend, camera, bottom) - 6;
}

/** The picture in words, for a screen reader. */
export function describe({ points, lines, triangles, legends }: Scene): string {
  const counts = Object.entries({ 'cells or particles': points, bonds: lines, triangles })
    .filter(([, { ids }]) => ids.length > 0)
    .map(([name, { ids }]) => `${ids.length} ${name}`);
  const keys = legends.map((legend) =>
    legend.kind === 'scale' ? `${legend.title} from ${legend.min} to ${legend.max}` : legend.title,
  );
  return `Picture of ${counts.join(', ') || 'a field'}${keys.length > 0 ? `, coloured by ${keys.join('; ')}` : ''}`;
}
