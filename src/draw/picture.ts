// A picture of a frame, for the report.

import type { Raster } from '../core/api.ts';
import { AXES, type Space } from '../core/space.ts';
import type { Frame, FrameFields } from '../io/frame.ts';
import { Canvas, type Spot } from './canvas.ts';
import { extent, type Legend, paintFor } from './colouring.ts';
import { formatLength, formatNumber, roundBelow, unitIn, withUnit } from './format.ts';
import { element } from './markup.ts';
import { BACKGROUND, CATEGORIES, LABEL_COLOURS, NEUTRAL, parseColour } from './palette.ts';
import { colourKey, holderTest, paint, pointQuantity, quantityOf, type Subject } from './picture-colours.ts';
import { FONT, text } from './plot-svg.ts';

/** The canvas, in pixels. It is shown smaller, which smooths its edges. */
const [MAX_WIDTH, MAX_HEIGHT, MARGIN, SHOWN] = [1300, 900, 8, 0.64];
const [PAGE_WIDTH, KEY_LEFT] = [1100, 880];
/** The turns about y and then about x from which 3D is seen. */
const [YAW, PITCH] = [0.5, 0.35];
const INK = '#dfe6f2';

export interface Scene extends Subject {
  readonly frame: Frame;
  readonly space: Space;
  readonly rasters: readonly Raster[];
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

function aimCamera(scene: Scene, mode: 'flat' | 'cut' | 'oblique', beneath: Raster | undefined): Camera {
  const { frame, view } = scene;
  const seen = mode === 'oblique' ? turned(frame.positions) : frame.positions;
  const shown = unhidden(scene, frame.pointFields);
  // With every point hidden, the links between them are still to be framed.
  const framed = shown.length > 0 ? shown : unhidden({ ...scene, view: {} }, frame.pointFields);
  const { radius } = frame.pointFields;
  const [across, up, deep] = [0, 1, 2].map((axis) => {
    if (mode !== 'oblique' && view.region?.[0][axis] !== undefined) return view.region.map((corner) => corner[axis]);
    const edges = [-1, 1].map((side) =>
      new Float64Array(framed).map((point) => seen[3 * point + axis] + side * (radius?.[point] || 0)),
    );
    const [low, high] = framed.length > 0 ? extent(edges) : [Infinity, -Infinity];
    if (!beneath) return [low, high];
    const start = beneath.origin[axis] - beneath.spacing[axis] / 2;
    return [Math.min(low, start), Math.max(high, start + beneath.size[axis] * beneath.spacing[axis])];
  });
  const [width, height] = [across[1] - across[0], up[1] - up[0]];
  const zoom = width + height > 0 ? Math.min(MAX_WIDTH / width, MAX_HEIGHT / height) : 1;
  const middle = (deep[0] + deep[1]) / 2;
  const front = mode === 'cut' ? middle + 1e-9 * (deep[1] - deep[0]) : Infinity;
  return {
    canvas: new Canvas(
      Math.ceil(width * zoom || 0) + 2 * MARGIN,
      Math.ceil(height * zoom || 0) + 2 * MARGIN,
      parseColour(BACKGROUND),
    ),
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

function drawRaster({ view, units }: Scene, { canvas, zoom, corner }: Camera, raster: Raster): Legend {
  const { name, origin, spacing, size, unit = '', labels = view.labels?.[name] } = raster;
  const nearest = (axis: number, place: number): number => Math.round((place - origin[axis]) / spacing[axis]);
  const plane = raster.plane(Math.min(size[2] - 1, Math.max(0, nearest(2, corner[2]) || 0)));
  const title = withUnit(name, unitIn(unit, units));
  const { legend, apply } = paintFor(
    { field: name, title, labels, palette: LABEL_COLOURS, map: 'magma' },
    [plane],
    view,
  );
  const colours = new Uint32Array(plane.length).fill(parseColour(BACKGROUND));
  apply(plane, colours);
  for (let y = 0; y < canvas.height; y++) {
    const row = nearest(1, corner[1] - (y - MARGIN) / zoom);
    for (let x = 0; x < canvas.width && row >= 0 && row < size[1]; x++) {
      const column = nearest(0, corner[0] + (x - MARGIN) / zoom);
      if (column >= 0 && column < size[0]) canvas.pixel(x, y, -Infinity, colours[row * size[0] + column]);
    }
  }
  return legend;
}

/** The indices of the points or links that the view does not hide. Hiding Position leaves the links. */
function unhidden({ components, view }: Scene, fields: FrameFields, except = ''): Int32Array {
  const hidden = components.filter(({ name }) => name !== except && view.hide?.includes(name));
  const tests = hidden.map((component) => holderTest(fields, component));
  const all = new Int32Array(fields.id?.length ?? 0).map((_, index) => index);
  return all.filter((index) => !tests.some((holds) => holds(index)));
}

function drawPoints(scene: Scene, { canvas, zoom, spot, sees }: Camera): Legend | undefined {
  const { pointFields } = scene.frame;
  const shown = unhidden(scene, pointFields).filter(sees);
  if (shown.length === 0) return undefined;
  const quantity = pointQuantity({ ...coordinate(scene), ...pointFields }, scene);
  const colours = new Uint32Array(pointFields.id.length).fill(quantity ? NEUTRAL : CATEGORIES[0]);
  // A point with no radius is drawn at about a third of the spacing that this many would have.
  const dot = Math.min(7, 0.3 * Math.sqrt((canvas.width * canvas.height) / shown.length));
  const legend = paint(quantity, shown, colours, scene.view);
  // Drawn from the front, most of a dense ball is passed over as hidden.
  const isReversed = spot(shown[0])[2] < spot(shown[shown.length - 1])[2];
  for (const point of isReversed ? shown.reverse() : shown)
    canvas.sphere(spot(point), pointFields.radius?.[point] * zoom || dot, colours[point]);
  return legend;
}

function drawLinks(scene: Scene, { canvas, spot, sees }: Camera): Legend | undefined {
  const { frame, space, view } = scene;
  const { positions, lines, triangles, linkFields } = frame;
  const shown = unhidden(scene, linkFields, 'Position');
  const colours = new Uint32Array(linkFields.id?.length ?? 0).fill(NEUTRAL);
  const legend = paint(quantityOf(view.linkColour ?? '', linkFields, scene), shown, colours, view);
  // A link that crosses a periodic boundary would be drawn right across the picture.
  const wraps = (a: number, b: number): boolean =>
    AXES.some(
      (axis, k) => 2 * Math.abs(positions[3 * a + k] - positions[3 * b + k]) > (space[axis].period || Infinity),
    );
  for (const link of shown) {
    const face = link - lines.length / 2;
    const [a, b, c = a] =
      face < 0 ? lines.subarray(2 * link, 2 * link + 2) : triangles.subarray(3 * face, 3 * face + 3);
    if (![a, b, c].every(sees) || wraps(a, b) || wraps(a, c)) continue;
    if (face < 0) canvas.line(spot(a), spot(b), colours[link]);
    else canvas.triangle(spot(a), spot(b), spot(c), colours[link]);
  }
  return legend;
}

function base64(bytes: Uint8Array): string {
  let binary = '';
  for (let at = 0; at < bytes.length; at += 8192) binary += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(binary);
}

function withKeys({ units }: Scene, { canvas, zoom }: Camera, legends: readonly (Legend | undefined)[]): string {
  const [width, height] = [canvas.width * SHOWN, canvas.height * SHOWN];
  const href = `data:image/png;base64,${base64(canvas.toPng())}`;
  const parts = [element('image', { x: (KEY_LEFT - width) / 2, y: 16, width, height, href })];
  let top = 40;
  for (const legend of legends) {
    if (!legend) continue;
    const key = colourKey(legend, KEY_LEFT, top);
    parts.push(key.markup);
    top += key.height;
  }
  const bar = roundBelow(160 / (zoom * SHOWN));
  parts.push(element('rect', { x: KEY_LEFT, y: top - 8, width: bar * zoom * SHOWN, height: 4 }));
  parts.push(text(formatLength(bar, units.length), KEY_LEFT, top + 14));
  const ground = element('rect', { width: '100%', height: '100%', fill: BACKGROUND });
  const root = {
    viewBox: `0 0 ${PAGE_WIDTH} ${Math.max(height + 32, top + 30)}`,
    role: 'img',
    'aria-label': 'The final state',
  };
  return element('svg', { ...root, 'font-family': FONT, 'font-size': 13, fill: INK }, ground + parts.join(''));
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

/** A frame keeps x, y and z apart from the other fields, so one that gives the colour is copied out. */
function coordinate({ frame: { positions }, view: { colour = '' } }: Scene): FrameFields {
  const axis = ['x', 'y', 'z'].indexOf(colour);
  return axis < 0 ? {} : { [colour]: positions.filter((_, k) => k % 3 === axis) };
}
