// Scenes as an SVG figure: one panel or several, on one scale, with one key beneath.

import { plus } from '../geometry/vector.ts';
import type { Units } from '../scenario/scenario.ts';
import { Camera, type Pose } from './camera.ts';
import { encodePng, paintScene } from './canvas.ts';
import { sharedSpans } from './colouring.ts';
import { composeScene } from './compose.ts';
import { formatQuantity, unitIn } from './format.ts';
import { keySvg, layOutKey } from './key.ts';
import { element } from './markup.ts';
import { cssColour, darker, themeOf } from './palette.ts';
import { FONT, text } from './plot-svg.ts';
import { type Legend, type Look, type Polygons, type Scene, type Shapes, type Sheet, UNLINED } from './scene.ts';
import type { Source } from './source.ts';

/** In pixels. */
const [CAPTION, GAP] = [22, 6];

export interface FigureOptions {
  /** In pixels of the page, of which 96 make an inch. The height is by default what suits the scenes. */
  width: number;
  height?: number;
  /** Panels in a row. By default up to six. */
  columns?: number;
  /** One for each panel. By default its time. */
  captions?: readonly string[];
  pose?: Pose;
  /** More scenes that the camera frames, so that the frames of a film share one view. */
  framing?: readonly Pick<Scene, 'space' | 'look' | 'focus' | 'sheets'>[];
  /** Legends in place of the scenes' own. Null leaves out the key and the captions. */
  legends?: readonly Legend[] | null;
  /** A scene in depth, or with more shapes than `mostShapes`, is an image with `density` pixels for each of the page's. */
  mostShapes?: number;
  density?: number;
}

function pngAddress(colours: Uint32Array, width: number, height: number): string {
  const bytes = encodePng(colours, width, height);
  let binary = '';
  for (let at = 0; at < bytes.length; at += 8192) binary += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return `data:image/png;base64,${btoa(binary)}`;
}

/** A flat scene as vectors, in the camera's pixels. Shapes of one style share a path, which keeps the file small. */
function vectorsOf(scene: Scene, camera: Camera): string {
  const short = (value: number): number => Math.round(100 * value) / 100;
  const at = (numbers: ArrayLike<number>, index: number): string => {
    const [x, y] = camera.project(numbers, index);
    return `${short(x)} ${short(y)}`;
  };
  const parts: string[] = [];
  function merge(colours: Uint32Array, shape: (k: number) => [d: string, width: number], isFilled: boolean): void {
    const paths = new Map<string, { colour: number; width: number; d: string[] }>();
    colours.forEach((colour, k) => {
      const [d, width] = shape(k);
      const key = `${colour} ${width}`;
      if (!paths.get(key)?.d.push(d)) paths.set(key, { colour, width, d: [d] });
    });
    for (const { colour, width, d } of paths.values()) {
      const alpha = colour >>> 24;
      const [fill, stroke] = [colour, isFilled && alpha === 255 ? darker(colour) : colour].map(cssColour);
      const opacity = alpha < UNLINED ? short(alpha / 255) : undefined;
      parts.push(
        element('path', { d: d.join(''), fill: isFilled ? fill : 'none', stroke, 'stroke-width': width, opacity }),
      );
    }
  }
  function sheet({ corner, across, up, width, height, colours, isSmooth }: Sheet): void {
    const [[x, y], [right, top]] = [corner, plus(plus(corner, across), up)].map((each) => camera.project(each));
    const size = { width: short(right - x), height: short(y - top), preserveAspectRatio: 'none' };
    const style = isSmooth ? {} : { 'image-rendering': 'optimizeSpeed', style: 'image-rendering:pixelated' };
    const transform = `translate(${short(x)} ${short(y)}) scale(1 -1)`;
    parts.push(element('image', { ...size, ...style, transform, href: pngAddress(colours, width, height) }));
  }
  function polygons({ coordinates, starts, colours }: Polygons): void {
    const outline = (k: number): string[] =>
      Array.from({ length: starts[k + 1] - starts[k] }, (_, corner) => at(coordinates, 3 * (starts[k] + corner)));
    merge(colours, (k) => [`M${outline(k).join(' ')}z`, 0.6], true);
  }
  function lines({ coordinates, colours }: Shapes, less = 0): void {
    const width = (k: number): number =>
      Math.max(2 * camera.scale * coordinates[8 * k + 3] - less, coordinates[8 * k + 7]);
    merge(colours, (k) => [`M${at(coordinates, 8 * k)} ${at(coordinates, 8 * k + 4)}`, short(width(k))], false);
  }

  scene.sheets.forEach(sheet);
  polygons(scene.polygons);
  const { coordinates, colours } = scene.points;
  const radiusOf = (k: number): number => short(Math.max(camera.scale * coordinates[4 * k + 3], 0.6));
  const disc = (k: number, r = radiusOf(k)): string =>
    `M${at(coordinates, 4 * k)}m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
  // A line of no length with round ends is a disc with no outline, in far fewer bytes.
  if (camera.scale * scene.greatestRadius < 2.5)
    merge(colours, (k) => [`M${at(coordinates, 4 * k)}h0`, 2 * radiusOf(k)], false);
  else merge(colours, (k) => [disc(k), 0.6], true);
  // Each rod's outline must lie over the rods before it, so they share no path.
  scene.rods.colours.forEach((colour, k) => {
    const own = { ...scene.rods, coordinates: scene.rods.coordinates.subarray(8 * k) };
    lines({ ...own, colours: Uint32Array.of(darker(colour)) });
    lines({ ...own, colours: Uint32Array.of(colour) }, 1.4);
  });
  polygons(scene.films);
  lines(scene.lines);
  return element('g', { 'stroke-linecap': 'round', 'stroke-linejoin': 'round' }, parts.join('\n'));
}

/** The legends of several scenes as one list, with every label that any of them shows. */
export function mergedLegends(scenes: readonly Pick<Scene, 'legends'>[]): Legend[] {
  const merged = new Map<string, Legend>();
  for (const legend of scenes.flatMap(({ legends }) => legends)) {
    const before = merged.get(legend.key);
    if (legend.kind === 'scale') merged.set(legend.key, legend);
    else {
      const all = [...(before?.kind === 'labels' ? before.entries : []), ...legend.entries];
      const entries = [...new Map(all.map((entry) => [entry.value, entry])).values()];
      const shown = entries.filter(({ isHidden }) => !isHidden).sort((a, b) => a.value - b.value);
      merged.set(legend.key, { ...legend, entries: shown });
    }
  }
  return [...merged.values()];
}

/** The look with which scenes have one colouring: that of the last, on a scale that covers them all. */
export function sharedLook(look: Look, scenes: readonly Pick<Scene, 'legends'>[]): Look {
  return { ...look, spans: sharedSpans(scenes.flatMap(({ legends }) => legends)) };
}

/** Scenes of several moments or runs, coloured by what colours the last, on one scale. */
export function composeAlike(sources: readonly Source[], look: Look, units: Units): Scene[] {
  const last = composeScene(sources[sources.length - 1], look, units);
  const alike = look.colour === undefined && last.legends.length > 0 ? { ...look, colour: last.look.colour } : look;
  const scenes = [...sources.slice(0, -1).map((source) => composeScene(source, alike, units)), last];
  const isFree = (legend: Legend): boolean => legend.kind === 'scale' && !look.ranges?.[legend.key];
  if (scenes.length === 1 || !scenes.some(({ legends }) => legends.some(isFree))) return scenes;
  return sources.map((source) => composeScene(source, sharedLook(alike, scenes), units));
}

export function figureOf(scenes: readonly Scene[], options: FigureOptions): { svg: string; height: number } {
  const { width, columns = Math.min(scenes.length, 6), pose, mostShapes = 40_000, density = 2 } = options;
  const [last, isBare] = [scenes[scenes.length - 1], options.legends === null];
  const { ground, ink } = themeOf(last.look);
  const [rows, across] = [Math.ceil(scenes.length / columns), (width - GAP * (columns - 1)) / columns];
  const camera = Object.assign(new Camera(), { fill: last.isFlat && !last.look.grips ? 0.95 : 0.82 });
  for (const each of [...scenes, ...(options.framing ?? [])]) camera.see(each);
  const legends = options.legends ?? mergedLegends(scenes);
  const [heading, below] = isBare ? [0, 0] : [CAPTION, layOutKey(last, camera, width, legends).height];
  const natural = across * Math.min(Math.max(camera.spans[1] / camera.spans[0], 0.25), columns > 1 ? 1.5 : 0.85);
  const down = Math.max(Math.round(options.height ? (options.height - below) / rows - heading : natural), 8);
  camera.resize(across, down);
  camera.ease(0);
  if (pose) camera.place(pose);

  const panels = scenes.map((scene, k) => {
    const [x, y] = [(k % columns) * (across + GAP), Math.floor(k / columns) * (down + heading)];
    const shapes = [scene.polygons, scene.points, scene.rods, scene.lines].reduce(
      (sum, { ids }) => sum + ids.length,
      0,
    );
    const image = scene.isFlat && shapes <= mostShapes ? undefined : paintScene(scene, camera, ground, density);
    const size = { width: across, height: down };
    const inner = image
      ? element('image', { ...size, href: pngAddress(image.colours, image.width, image.height) })
      : vectorsOf(scene, camera);
    const caption =
      options.captions?.[k] ?? `t = ${formatQuantity(scene.time, unitIn('time', scene.units), 4, last.time)}`;
    return (isBare ? '' : text(caption, x + 10, y + 16)) + element('svg', { x, y: y + heading, ...size }, inner);
  });
  const height = options.height ?? rows * (down + heading) + below;
  const key = isBare ? '' : keySvg(layOutKey(last, camera, width, legends).items);
  const parts = [
    element('rect', { width, height, fill: cssColour(ground) }),
    ...panels,
    element('g', { transform: `translate(0 ${height - below})` }, key),
  ];
  const root = { xmlns: 'http://www.w3.org/2000/svg', width, height, viewBox: `0 0 ${width} ${height}` };
  const style = {
    role: 'img',
    'aria-label': describeScene(last),
    'font-family': FONT,
    'font-size': 12,
    fill: cssColour(ink),
  };
  return { svg: element('svg', { ...root, ...style }, `\n${parts.join('\n')}\n`), height };
}

/** The picture in words, for a screen reader. */
export function describeScene({ counts, legends }: Scene): string {
  const things = ['cells or particles', 'links'].flatMap((name, k) => (counts[k] > 0 ? [`${counts[k]} ${name}`] : []));
  const keys = legends
    .filter(({ title }) => title)
    .map((legend) => (legend.kind === 'scale' ? `${legend.title} from ${legend.min} to ${legend.max}` : legend.title));
  return `Picture of ${things.join(', ') || 'a field'}${keys.length > 0 ? `, coloured by ${keys.join('; ')}` : ''}`;
}
