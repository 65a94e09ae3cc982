// A picture of a frame, for the report.

import type { Raster } from '../core/api.ts';
import type { Component } from '../core/component.ts';
import { AXES, type Space } from '../core/space.ts';
import type { ViewHints } from '../scenario/scenario.ts';
import { formatNumber, roundSpacing } from './axis.ts';
import { Canvas, type Spot } from './canvas.ts';
import type { Frame } from './frame.ts';
import { element } from './markup.ts';
import { type Colouring, colouring, colourKey, fieldColouring, holderTest, rangeOf, rgb } from './picture-colours.ts';
import { FONT, text } from './plot-svg.ts';

/** The canvas, in pixels. It is shown smaller, which smooths its edges. */
const [MAX_WIDTH, MAX_HEIGHT, MARGIN, SHOWN] = [1300, 900, 8, 0.64];
const [PAGE_WIDTH, KEY_LEFT] = [1100, 880];
/** The turns about y and then about x from which 3D is seen. */
const [YAW, PITCH] = [0.5, 0.35];
const COLOURS = { point: '#4f9fd4', line: '#6b7885', face: '#e9b9a4' };

export interface Scene {
  readonly frame: Frame;
  readonly space: Space;
  readonly components: readonly Component[];
  readonly rasters: readonly Raster[];
  readonly view: ViewHints;
  readonly lengthUnit: string;
  /** A field's or raster's name with its unit. */
  title(name: string): string;
}

interface Camera {
  readonly canvas: Canvas;
  /** Pixels for a unit of length. */
  readonly zoom: number;
  /** The place at the canvas's top left, within its margin, and the depth of the middle. */
  readonly corner: Spot;
  spot(point: number): Spot;
  /** False for a point in front of the cut. */
  sees(point: number): boolean;
}

/** Positions as the viewer sees them. */
function turned(positions: ArrayLike<number>): Float64Array {
  const [cosYaw, sinYaw, cosPitch, sinPitch] = [Math.cos(YAW), Math.sin(YAW), Math.cos(PITCH), Math.sin(PITCH)];
  const seen = new Float64Array(positions.length);
  for (let k = 0; k < seen.length; k += 3) {
    const near = sinYaw * positions[k] + cosYaw * positions[k + 2];
    seen[k] = cosYaw * positions[k] - sinYaw * positions[k + 2];
    seen[k + 1] = cosPitch * positions[k + 1] - sinPitch * near;
    seen[k + 2] = sinPitch * positions[k + 1] + cosPitch * near;
  }
  return seen;
}

function aimCamera({ frame, view }: Scene, mode: 'flat' | 'cut' | 'oblique', beneath: Raster | undefined): Camera {
  const seen = mode === 'oblique' ? turned(frame.positions) : frame.positions;
  const reach = Math.max(0, rangeOf(frame.pointFields.radius ?? [])[1]);
  const [across, up, deep] = [0, 1, 2].map((axis) => {
    if (mode !== 'oblique' && view.region?.[0][axis] !== undefined) return view.region.map((corner) => corner[axis]);
    const [low, high] = rangeOf(seen, (index) => index % 3 === axis);
    if (!beneath) return [low - reach, high + reach];
    const start = beneath.origin[axis] - beneath.spacing[axis] / 2;
    return [Math.min(low - reach, start), Math.max(high + reach, start + beneath.size[axis] * beneath.spacing[axis])];
  });
  const [width, height] = [across[1] - across[0], up[1] - up[0]];
  const zoom = width + height > 0 ? Math.min(MAX_WIDTH / width, MAX_HEIGHT / height) : 1;
  const middle = (deep[0] + deep[1]) / 2;
  const front = mode === 'cut' ? middle + 1e-9 * (deep[1] - deep[0]) : Infinity;
  return {
    canvas: new Canvas(Math.ceil(width * zoom || 0) + 2 * MARGIN, Math.ceil(height * zoom || 0) + 2 * MARGIN),
    zoom,
    corner: [across[0], up[1], middle],
    spot: (point) => [
      MARGIN + (seen[3 * point] - across[0]) * zoom,
      MARGIN + (up[1] - seen[3 * point + 1]) * zoom,
      (seen[3 * point + 2] - middle) * zoom,
    ],
    sees: (point) => Number.isFinite(seen[3 * point] + seen[3 * point + 1]) && seen[3 * point + 2] <= front,
  };
}

function drawRaster({ frame, view }: Scene, { canvas, zoom, corner }: Camera, raster: Raster): Colouring {
  const { name, origin, spacing, size, labels } = raster;
  const nearest = (axis: number, place: number): number => Math.round((place - origin[axis]) / spacing[axis]);
  const plane = raster.plane(Math.min(size[2] - 1, Math.max(0, nearest(2, corner[2]) || 0)));
  const isPale = frame.positions.length > 0 && !view.hide?.length;
  const colours = colouring(name, plane, view, { labels, isPale });
  for (let y = 0; y < canvas.height; y++) {
    const row = nearest(1, corner[1] - (y - MARGIN) / zoom);
    for (let x = 0; x < canvas.width && row >= 0 && row < size[1]; x++) {
      const column = nearest(0, corner[0] + (x - MARGIN) / zoom);
      if (column >= 0 && column < size[0]) canvas.pixel(x, y, -Infinity, colours.of(plane[row * size[0] + column]));
    }
  }
  return colours;
}

function hiddenTest(
  { components, view }: Scene,
  fields: Frame['pointFields'],
  except = '',
): (index: number) => boolean {
  const hidden = components.filter(({ name }) => name !== except && view.hide?.includes(name));
  const tests = hidden.map((component) => holderTest(fields, component));
  return (index) => tests.some((holds) => holds(index));
}

function drawPoints(scene: Scene, { canvas, zoom, spot, sees }: Camera): Colouring | undefined {
  const { pointFields } = scene.frame;
  const isHidden = hiddenTest(scene, pointFields);
  const isShown = (point: number): boolean => sees(point) && !isHidden(point);
  const shown = Int32Array.from(pointFields.id, (_, point) => point).filter(isShown);
  if (shown.length === 0) return undefined;
  let colours = fieldColouring(scene.view.colour ?? '', pointFields, scene, isShown);
  for (const name of ['type', 'generation', 'speed']) {
    const other = colours ? undefined : fieldColouring(name, pointFields, scene, isShown);
    if (other && other.range[1] > other.range[0]) colours = other;
  }
  const plain = rgb(COLOURS.point);
  // A point with no radius is drawn at about a third of the spacing that this many would have.
  const dot = Math.min(7, 0.3 * Math.sqrt((canvas.width * canvas.height) / shown.length));
  for (const point of shown)
    canvas.sphere(spot(point), pointFields.radius?.[point] * zoom || dot, colours?.of(colours.values[point]) ?? plain);
  return colours;
}

function drawLinks(scene: Scene, { canvas, spot, sees }: Camera): Colouring | undefined {
  const { frame, space, view } = scene;
  const { positions, linkFields } = frame;
  const colours = fieldColouring(view.linkColour ?? '', linkFields, scene);
  const isHidden = hiddenTest(scene, linkFields, 'Position');
  // A link that crosses a periodic boundary would be drawn right across the picture.
  const wraps = (a: number, b: number): boolean =>
    AXES.some(
      (axis, k) => 2 * Math.abs(positions[3 * a + k] - positions[3 * b + k]) > (space[axis].period || Infinity),
    );
  const [line, face] = [rgb(COLOURS.line), rgb(COLOURS.face)];
  let link = 0;
  [frame.lines, frame.triangles].forEach((corners, k) => {
    for (let at = 0; at < corners.length; at += k + 2, link++) {
      const [a, b, c = a] = corners.subarray(at, at + k + 2);
      if (isHidden(link) || ![a, b, c].every(sees) || wraps(a, b) || wraps(a, c)) continue;
      const colour = colours && !Number.isNaN(colours.values[link]) ? colours.of(colours.values[link]) : undefined;
      if (k === 0) canvas.line(spot(a), spot(b), colour ?? line);
      else canvas.triangle(spot(a), spot(b), spot(c), colour ?? face);
    }
  });
  return colours;
}

function base64(bytes: Uint8Array): string {
  let binary = '';
  for (let at = 0; at < bytes.length; at += 8192) binary += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(binary);
}

function withKeys(
  { title, lengthUnit }: Scene,
  { canvas, zoom }: Camera,
  keys: readonly (Colouring | undefined)[],
): string {
  const [width, height] = [canvas.width * SHOWN, canvas.height * SHOWN];
  const href = `data:image/png;base64,${base64(canvas.toPng())}`;
  const parts = [element('image', { x: (KEY_LEFT - 20 - width) / 2, y: 8, width, height, href })];
  let top = 36;
  for (const colours of keys) {
    if (!colours) continue;
    const key = colourKey(colours, title(colours.name), KEY_LEFT, top);
    parts.push(key.markup);
    top += key.height;
  }
  const bar = roundSpacing(60 / (zoom * SHOWN));
  const unit = bar === 1 ? lengthUnit.replace(/(?<=\w{3})s$/, '') : lengthUnit;
  parts.push(element('rect', { x: KEY_LEFT, y: top - 8, width: bar * zoom * SHOWN, height: 4 }));
  parts.push(text(`${formatNumber(bar)} ${unit}`, KEY_LEFT, top + 14));
  const root = {
    viewBox: `0 0 ${PAGE_WIDTH} ${Math.max(height + 16, top + 30)}`,
    role: 'img',
    'aria-label': 'The final state',
  };
  return element('svg', { ...root, 'font-family': FONT, 'font-size': 13, fill: '#1c2733' }, parts.join(''));
}

/** An SVG with its key and scale bar, and a caption; undefined if there is nothing to draw. */
export function drawScene(scene: Scene): { svg: string; caption: string } | undefined {
  const { frame, space, rasters, view } = scene;
  const isEmpty = frame.positions.length === 0;
  const raster = view.raster === undefined ? rasters[0] : rasters.find(({ name }) => name === view.raster);
  if (isEmpty && !raster) return undefined;
  const isCut = view.mode === 'slice' || isEmpty || (raster !== undefined && view.mode === undefined);
  const mode = space.dimensions === 2 ? 'flat' : isCut ? 'cut' : 'oblique';
  const beneath = mode === 'oblique' ? undefined : raster;
  const camera = aimCamera(scene, mode, beneath);
  const ofRaster = beneath && drawRaster(scene, camera, beneath);
  const captions = {
    flat: 'x is to the right and y is up.',
    cut: `Cut at z = ${formatNumber(camera.corner[2])}, with x to the right and y up.`,
    oblique: 'Seen obliquely, with y up.',
  };
  return {
    svg: withKeys(scene, camera, [drawPoints(scene, camera), drawLinks(scene, camera), ofRaster]),
    caption: captions[mode] + (view.hide?.length ? ` Not drawn: ${view.hide.join(', ')}.` : ''),
  };
}
