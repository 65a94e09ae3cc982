// A picture of a frame, for the report.

import type { Raster } from '../core/api.ts';
import { AXES, type Space } from '../core/space.ts';
import type { ViewHints } from '../scenario/scenario.ts';
import { formatNumber, roundSpacing } from './axis.ts';
import { Canvas, type Colour, type Spot } from './canvas.ts';
import type { Frame, FrameFields } from './frame.ts';
import { element } from './markup.ts';
import { FONT, PALETTE, text } from './plot-svg.ts';

/** The canvas, in pixels. It is shown smaller, which smooths its edges. */
const [MAX_WIDTH, MAX_HEIGHT, MARGIN, SHOWN] = [1300, 900, 8, 0.64];
const [PAGE_WIDTH, KEY_LEFT, MAX_LABELS] = [1100, 880, 12];
/** The turn about y and then about x from which 3D is seen. */
const [YAW, PITCH] = [0.5, 0.35];

const rgb = (hex: string): Colour => [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16)) as never;
const VIRIDIS = ['#440154', '#414487', '#2a788e', '#22a884', '#7ad151', '#fde725'].map(rgb);
const PALE = ['#fffaf0', '#fbdcae', '#ee9d68'].map(rgb);
const [PLAIN, UNKNOWN, LINK, FACE] = ['#4f9fd4', '#b9c2cb', '#6b7885', '#e9b9a4'].map(rgb);
const CATEGORIES = PALETTE.map(rgb);

interface Colouring {
  readonly name: string;
  of(value: number): Colour;
  readonly range: readonly [number, number];
  readonly labels?: readonly string[];
}

export interface Scene {
  readonly frame: Frame;
  readonly space: Space;
  readonly rasters: readonly Raster[];
  readonly view: ViewHints;
  readonly lengthUnit: string;
  /** A field's or raster's name with its unit. */
  title(name: string): string;
}

function rangeOf(values: ArrayLike<number>, start = 0, stride = 1): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let k = start; k < values.length; k += stride) {
    if (Number.isFinite(values[k])) [low, high] = [Math.min(low, values[k]), Math.max(high, values[k])];
  }
  return [low, high];
}

function colouring(name: string, values: ArrayLike<number>, ramp: Colour[], labels?: readonly string[]): Colouring {
  const range = rangeOf(values);
  const shades = Array.from({ length: 256 }, (_, shade): Colour => {
    const at = (shade / 256) * (ramp.length - 1);
    const [from, to] = [ramp[Math.floor(at)], ramp[Math.floor(at) + 1]];
    return from.map((part, k) => part + (at % 1) * (to[k] - part)) as never;
  });
  // Beneath the entities, labels are paler than theirs.
  const kinds =
    ramp === PALE
      ? [PALE[0], ...CATEGORIES.map((colour) => colour.map((part) => 128 + part / 2) as never)]
      : CATEGORIES;
  const of = (value: number): Colour =>
    (labels
      ? kinds[value % kinds.length]
      : shades[Math.round((255 * (value - range[0])) / (range[1] - range[0] || 1))]) ?? UNKNOWN;
  return { name, of, range, labels };
}

function fieldColouring(
  fields: FrameFields,
  wanted: string | undefined,
  { labels = {} }: ViewHints,
): Colouring | undefined {
  if (wanted === undefined || !Object.hasOwn(fields, wanted)) return undefined;
  return colouring(wanted, fields[wanted], VIRIDIS, Object.hasOwn(labels, wanted) ? labels[wanted] : undefined);
}

function key(
  { of, range: [low, high], labels }: Colouring,
  title: string,
  top: number,
): { markup: string; height: number } {
  const swatch = (value: number, x: number, y: number, width: number): string =>
    element('rect', { x, y, width, height: 13, fill: `rgb(${of(value).map(Math.round)})` });
  const heading = text(title, KEY_LEFT, top, { 'font-weight': 600 });
  if (labels) {
    const rows = labels.slice(0, MAX_LABELS).map((label, k) => {
      return swatch(k, KEY_LEFT, top + 10 + 20 * k, 13) + text(label, KEY_LEFT + 20, top + 21 + 20 * k);
    });
    return { markup: heading + rows.join(''), height: 44 + 20 * rows.length };
  }
  const bar = Array.from({ length: 45 }, (_, k) =>
    swatch(low + ((high - low) * k) / 44, KEY_LEFT + 4 * k, top + 10, 4.6),
  );
  const ends =
    text(formatNumber(low, 3), KEY_LEFT, top + 40) +
    text(formatNumber(high, 3), KEY_LEFT + 180, top + 40, { 'text-anchor': 'end' });
  return { markup: heading + bar.join('') + ends, height: 78 };
}

/** Positions as seen from the viewer. */
function turned(positions: ArrayLike<number>, yaw: number, pitch: number): Float64Array {
  const [cosYaw, sinYaw, cosPitch, sinPitch] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];
  const seen = new Float64Array(positions.length);
  for (let k = 0; k < seen.length; k += 3) {
    const near = sinYaw * positions[k] + cosYaw * positions[k + 2];
    seen[k] = cosYaw * positions[k] - sinYaw * positions[k + 2];
    seen[k + 1] = cosPitch * positions[k + 1] - sinPitch * near;
    seen[k + 2] = sinPitch * positions[k + 1] + cosPitch * near;
  }
  return seen;
}

function base64(bytes: Uint8Array): string {
  let binary = '';
  for (let at = 0; at < bytes.length; at += 8192) binary += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(binary);
}

/** An SVG with its key and scale bar, and a caption; undefined if there is nothing to draw. */
export function drawScene({
  frame,
  space,
  rasters,
  view,
  lengthUnit,
  title,
}: Scene): { svg: string; caption: string } | undefined {
  const { positions, pointFields, linkFields } = frame;
  const count = positions.length / 3;
  const raster = rasters.find(({ name }) => name === view.raster) ?? rasters[0];
  if (count === 0 && !raster) return undefined;
  const isCut = space.dimensions === 3 && (view.mode === 'slice' || count === 0);
  const isOblique = space.dimensions === 3 && !isCut;
  const beneath = isOblique ? undefined : raster;
  const seen = isOblique ? turned(positions, YAW, PITCH) : positions;
  const reach = pointFields.radius ? Math.max(0, rangeOf(pointFields.radius)[1]) : 0;
  const [across, up, deep] = [0, 1, 2].map((axis) => {
    const [low, high] = rangeOf(seen, axis, 3);
    if (!beneath) return [low - reach, high + reach];
    const start = beneath.origin[axis] - beneath.spacing[axis] / 2;
    return [Math.min(low - reach, start), Math.max(high + reach, start + beneath.size[axis] * beneath.spacing[axis])];
  });
  const [spanX, spanY] = [across[1] - across[0], up[1] - up[0]];
  const zoom = spanX + spanY > 0 ? Math.min(MAX_WIDTH / spanX, MAX_HEIGHT / spanY) : 1;
  const canvas = new Canvas(Math.ceil(spanX * zoom) + 2 * MARGIN, Math.ceil(spanY * zoom) + 2 * MARGIN);
  const middle = (deep[0] + deep[1]) / 2;
  const isShown = (point: number): boolean =>
    Number.isFinite(seen[3 * point] + seen[3 * point + 1]) &&
    !(isCut && seen[3 * point + 2] > middle + 1e-9 * (deep[1] - middle));
  const spot = (point: number): Spot => [
    MARGIN + (seen[3 * point] - across[0]) * zoom,
    MARGIN + (up[1] - seen[3 * point + 1]) * zoom,
    (seen[3 * point + 2] - middle) * zoom,
  ];

  let ofRaster: Colouring | undefined;
  if (beneath) {
    const { origin, spacing, size } = beneath;
    const plane = beneath.plane(Math.min(size[2] - 1, Math.max(0, Math.round((middle - origin[2]) / spacing[2]) || 0)));
    ofRaster = colouring(beneath.name, plane, PALE, beneath.labels);
    for (let y = 0; y < canvas.height; y++) {
      const row = Math.round((up[1] - (y - MARGIN) / zoom - origin[1]) / spacing[1]);
      for (let x = 0; x < canvas.width && row >= 0 && row < size[1]; x++) {
        const column = Math.round((across[0] + (x - MARGIN) / zoom - origin[0]) / spacing[0]);
        if (column >= 0 && column < size[0]) canvas.pixel(x, y, -Infinity, ofRaster.of(plane[row * size[0] + column]));
      }
    }
  }

  const varies = (name: string): boolean => new Set(rangeOf(pointFields[name] ?? [0])).size > 1;
  const ofPoints = fieldColouring(pointFields, view.colour ?? ['type', 'generation'].find(varies), view);
  const dot = Math.min(
    6,
    Math.max(1.5, (0.3 * Math.hypot(canvas.width, canvas.height)) / count ** (isOblique ? 0.45 : 0.55)),
  );
  for (let point = 0; point < count; point++) {
    if (!isShown(point)) continue;
    const colour = ofPoints ? ofPoints.of(pointFields[ofPoints.name][point]) : PLAIN;
    canvas.sphere(spot(point), pointFields.radius?.[point] * zoom || dot, colour);
  }

  const ofLinks = fieldColouring(linkFields, view.linkColour, view);
  // A link that crosses a periodic boundary would be drawn right across the picture.
  const wraps = (a: number, b: number): boolean =>
    AXES.some(
      (axis, k) =>
        space[axis].period > 0 && Math.abs(positions[3 * a + k] - positions[3 * b + k]) > space[axis].period / 2,
    );
  let link = 0;
  for (const [ends, corners] of [
    [2, frame.lines],
    [3, frame.triangles],
  ] as const) {
    for (let at = 0; at < corners.length; at += ends, link++) {
      const [a, b, c = a] = corners.subarray(at, at + ends);
      if (![a, b, c].every(isShown) || wraps(a, b) || wraps(a, c)) continue;
      const value = ofLinks ? linkFields[ofLinks.name][link] : Number.NaN;
      const colour = Number.isNaN(value) ? undefined : ofLinks?.of(value);
      if (ends === 2) canvas.line(spot(a), spot(b), colour ?? LINK);
      else canvas.triangle(spot(a), spot(b), spot(c), colour ?? FACE);
    }
  }

  const [width, height] = [canvas.width * SHOWN, canvas.height * SHOWN];
  const href = `data:image/png;base64,${base64(canvas.toPng())}`;
  const parts = [element('image', { x: (KEY_LEFT - 20 - width) / 2, y: 8, width, height, href })];
  let top = 36;
  for (const shown of [ofPoints, ofLinks, ofRaster]) {
    if (!shown) continue;
    const { markup, height: taken } = key(shown, title(shown.name), top);
    parts.push(markup);
    top += taken;
  }
  const bar = roundSpacing(60 / (zoom * SHOWN));
  parts.push(element('rect', { x: KEY_LEFT, y: top - 8, width: bar * zoom * SHOWN, height: 4 }));
  parts.push(text(`${formatNumber(bar)} ${lengthUnit}`, KEY_LEFT, top + 14));
  const root = {
    viewBox: `0 0 ${PAGE_WIDTH} ${Math.max(height + 16, top + 30)}`,
    role: 'img',
    'aria-label': 'The final state',
  };
  const caption = isCut
    ? `Cut at z = ${formatNumber(middle)} and seen from above, with x to the right and y up.`
    : isOblique
      ? 'Seen obliquely, with y up.'
      : 'x is to the right and y is up.';
  return {
    svg: element('svg', { ...root, 'font-family': FONT, 'font-size': 13, fill: '#1c2733' }, parts.join('')),
    caption,
  };
}
