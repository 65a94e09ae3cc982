// Figures and films from a run's folder.

import { existsSync } from 'node:fs';
import { extname, join } from 'node:path';
import { checkChoice, checkKeys, checkNumber, InputError } from '../core/errors.ts';
import { composeScene } from '../draw/compose.ts';
import { composeAlike, figureOf, mergedLegends, sharedLook } from '../draw/figure.ts';
import { type Moments, openMoments, spread } from '../draw/moments.ts';
import { plotToSvg } from '../draw/plot-svg.ts';
import { printSize } from '../draw/print-size.ts';
import type { Look, Scene } from '../draw/scene.ts';
import type { Source } from '../draw/source.ts';
import { FILES, openRecording } from '../io/recording.ts';
import { seriesPlots } from '../io/report.ts';
import { MAP_NAMES, VIEW_KEYS } from '../scenario/view-hints.ts';
import { readBytes, writeAtomically } from './files.ts';
import { toGif, toPng } from './raster-files.ts';

const [MOST_PANELS, MOST_FRAMES] = [48, 250];

export interface RenderOptions {
  /** The file to write, whose ending gives its kind: .svg, .png or .gif. */
  out: string;
  overwrite?: boolean;
  /** A panel for the frame nearest to each of these times. By default the last frame. */
  times?: readonly number[];
  /** A strip of this many moments, evenly spread. For a GIF: the most frames, by default all up to 250. */
  moments?: number;
  columns?: number;
  /** In pixels, or as in "85mm", which `dpi` (300) turns into pixels. By default 800, or 1200 for a strip. */
  width?: string | number;
  dpi?: number;
  /** The length of a GIF, in seconds. By default 6. */
  seconds?: number;
  /** The name of a series, to draw its chart instead of the cells. */
  chart?: string;
  /** Laid over the scenario's view hints. The theme is by default light. */
  look?: Look;
}

/** The scene falls back on what there is, but a figure that was asked for by name must not. */
function checkLook(look: Look, { choices }: Scene): void {
  checkKeys('part of a look', look, [
    ...VIEW_KEYS,
    'sliceAxis',
    'sliceAt',
    'theme',
    'round',
    'hidden',
    'spans',
    'followed',
  ]);
  for (const part of ['colour', 'linkColour', 'raster', 'arrows'] as const)
    if (look[part]) checkChoice(part, look[part], choices[part]);
  for (const name of look.hide ?? []) checkChoice('component to hide', name, choices.layers);
  for (const map of Object.values(look.maps ?? {})) checkChoice('colour map', map, MAP_NAMES);
  checkChoice('theme', look.theme ?? 'light', ['light', 'dark']);
  checkChoice('mode', look.mode ?? 'slice', ['slice', 'projection', 'cutaway']);
}

/** The frames share a camera, colours and a key, and each lasts in proportion to the simulated time until the next. */
async function* film(
  { recording: { times, run }, sourceAt, look }: Moments,
  indices: number[],
  width: number,
  seconds: number,
) {
  const alike = { ...look, colour: composeScene(await sourceAt(times.length - 1), look, run.units).look.colour };
  const framing = [];
  for (const index of indices) {
    const { space, focus, sheets, legends, look: settled } = composeScene(await sourceAt(index), alike, run.units);
    framing.push({
      space,
      focus,
      legends,
      look: settled,
      sheets: sheets.map((sheet) => ({ ...sheet, colours: new Uint32Array() })),
    });
  }
  const [shared, labels] = [sharedLook(alike, framing), mergedLegends(framing).filter(({ kind }) => kind === 'labels')];
  const rate = seconds / (times[indices[indices.length - 1]] - times[indices[0]] || 1);
  let height: number | undefined;
  for (const [k, index] of indices.entries()) {
    const scene = composeScene(await sourceAt(index), shared, run.units);
    const legends = [...labels, ...scene.legends.filter(({ kind }) => kind === 'scale')];
    const figure = figureOf([scene], { width, height, framing, legends, density: 1.5, mostShapes: 5000 });
    height = figure.height;
    yield {
      svg: figure.svg,
      seconds: k + 1 < indices.length ? Math.max(rate * (times[indices[k + 1]] - times[index]), 0.02) : 1,
    };
  }
}

/**
 * Draws a run's folder, as `cytoforge render` does. It needs no browser.
 *
 * @example
 * await renderRun('runs/tumour-1', { out: 'strip.png', moments: 4, width: '170mm', look: { colour: 'oxygen' } });
 */
export async function renderRun(folder: string, options: RenderOptions): Promise<void> {
  const keys = ['out', 'overwrite', 'times', 'moments', 'columns', 'width', 'dpi', 'seconds', 'chart', 'look'];
  checkKeys('option of a figure', options, keys);
  const { out, times, columns, chart, seconds = 6, look = {} } = options;
  const kind = checkChoice('ending of the file to write', extname(out).toLowerCase(), ['.svg', '.png', '.gif']);
  if (existsSync(out) && !options.overwrite)
    throw new InputError(`${out} exists. Choose another name, or give --overwrite.`);
  if (!existsSync(join(folder, FILES.run)))
    throw new InputError(
      `${folder} is not a run's folder: it has no ${FILES.run}. Name one that "cytoforge run" wrote.`,
    );
  if (times && options.moments !== undefined)
    throw new InputError('Give either times or a number of moments, not both.');
  if (chart !== undefined && kind === '.gif')
    throw new InputError('A chart does not move. Write it to a .svg or .png file.');
  const count = times?.length ?? options.moments ?? (kind === '.gif' ? MOST_FRAMES : 1);
  checkNumber('The number of moments', count, {
    integer: true,
    min: 1,
    max: kind === '.gif' ? MOST_FRAMES : MOST_PANELS,
  });
  checkNumber('columns', columns ?? 1, { integer: true, min: 1, max: MOST_PANELS });
  checkNumber('seconds', seconds, { above: 0, max: 600 });
  const { width, pixels, dpi } = printSize(options.width ?? (count > 1 && kind !== '.gif' ? 1200 : 800), options.dpi);
  const read = (path: string): Uint8Array => readBytes(join(folder, path));
  const write = async (svg: string): Promise<void> =>
    writeAtomically(out, [kind === '.svg' ? svg : await toPng(svg, pixels, dpi)]);

  if (chart !== undefined) {
    const recording = await openRecording(read);
    const plots = seriesPlots(await recording.series(), recording.run.units, recording.run.view);
    const names = plots.map(({ title }) => title);
    return write(plotToSvg(plots[names.indexOf(checkChoice('series', chart, names))], width));
  }
  const moments = await openMoments(read, { theme: 'light', ...look });
  const { run, times: all } = moments.recording;
  const indices = times?.map(moments.indexAt) ?? spread(all.length, count);
  const last = await moments.sourceAt(Math.max(...indices));
  checkLook(look, composeScene(last, { ...moments.look, hide: [] }, run.units));
  if (kind === '.gif') return writeAtomically(out, [await toGif(film(moments, indices, width, seconds), pixels)]);
  const sources: Source[] = [];
  for (const index of indices) sources.push(await moments.sourceAt(index));
  const density = Math.min(Math.max(2, (1.5 * pixels) / width), 6000 / width);
  return write(figureOf(composeAlike(sources, moments.look, run.units), { width, columns, density }).svg);
}
