// Figures, strips of moments and videos, made from the scenes that the run shows.

import { figureOf, sharedLook } from '../../../src/draw/figure.ts';
import { formatQuantity, unitIn } from '../../../src/draw/format.ts';
import type { ThemeName } from '../../../src/draw/palette.ts';
import type { Look, Scene } from '../../../src/draw/scene.ts';
import { byId, el } from './dom.ts';
import { openFigure } from './figure-dialog.ts';
import type { Stage } from './stage.ts';

/** A video has this many frames from the start of the run to its end, this many to the second. */
const [FRAMES, FRAME_RATE] = [120, 20];
/** The moments from which a video's colour scale and frame are taken. */
const SURVEYED = 7;

const evenly = (count: number, from: number, to: number): number[] =>
  Array.from({ length: count }, (_, k) => (count > 1 ? from + ((to - from) * k) / (count - 1) : to));

/** For each time, the scene of each run in view. */
async function scenesAt(stage: Stage, times: readonly number[], look: Look): Promise<Scene[][]> {
  const scenes: Scene[][] = [];
  for (const time of times) scenes.push(await stage.scenesAt(time, look));
  return scenes;
}

/** The strip runs from the start to the moment in view. With a comparison, each run has a row. */
export function openSceneFigure(stage: Stage, name: string): void {
  const { scene, camera } = stage.viewport;
  if (!scene) throw new Error('There is no picture to save.');
  const { time, units, look: shown } = scene;
  openFigure(`${name}-figure`, true, ({ width, pixels }) =>
    stage.borrow(async () => {
      const times = evenly(Number(byId<HTMLSelectElement>('figure-moments').value), 0, time);
      const theme = byId<HTMLSelectElement>('figure-theme').value as ThemeName;
      const look = { theme, colour: scene.legends.length > 0 ? shown.colour : undefined, spans: undefined };
      const first = await scenesAt(stage, times, look);
      const isScaled =
        first.flat().length > 1 && first.flat().some(({ legends }) => legends.some(({ kind }) => kind === 'scale'));
      const all = isScaled ? await scenesAt(stage, times, sharedLook(look, first.flat())) : first;
      const scenes = all[0].flatMap((_, run) => all.map((moment) => moment[run]));
      const captions = scenes.map((each, k) => {
        const clock = `t = ${formatQuantity(each.time, unitIn('time', units), 4, time)}`;
        return all[0].length > 1 && k % times.length === 0 ? `${stage.names[k / times.length]}, ${clock}` : clock;
      });
      const columns = times.length > 1 ? times.length : scenes.length;
      const density = Math.min(Math.max(2, (1.5 * pixels) / width), 6000 / width);
      return figureOf(scenes, { width, columns, captions, density, pose: camera.pose }).svg;
    }),
  );
}

/** The whole run, with its frames at even steps of simulated time. If it is stopped, it has the frames so far. */
export async function recordVideo(stage: Stage, signal: AbortSignal, onFrame: (share: number) => void): Promise<Blob> {
  if (!('VideoEncoder' in globalThis))
    throw new Error('This browser cannot encode video. Use "cytoforge render --out film.gif".');
  const { BufferTarget, CanvasSource, Output, WebMOutputFormat } = await import('./video-encoder.js');
  const duration = stage.info?.duration ?? 0;
  const [output, canvas] = [new Output({ format: new WebMOutputFormat(), target: new BufferTarget() }), el('canvas')];
  const source = new CanvasSource(canvas, { codec: 'vp8', bitrate: 6e6 });
  output.addVideoTrack(source, { frameRate: FRAME_RATE });
  await output.start();
  await stage.borrow(async () => {
    const survey = (await scenesAt(stage, evenly(SURVEYED, 0, duration), {})).flat();
    const [last, end] = [survey[survey.length - 1], Math.max(...survey.map(({ time }) => time))];
    const look = sharedLook(last.legends.length > 0 ? { colour: last.look.colour } : {}, survey);
    for (const scene of survey) stage.viewport.camera.see(scene);
    for (const [frame, time] of evenly(FRAMES + 1, 0, end).entries()) {
      if (signal.aborted && frame > 0) break;
      const pictures = stage.capture(await stage.scenesAt(time, look));
      const [{ width, height }] = pictures;
      if (frame === 0) Object.assign(canvas, { width: width * pictures.length, height });
      const across = canvas.width / pictures.length;
      for (const [k, each] of pictures.entries())
        canvas.getContext('2d')?.drawImage(each, k * across, 0, across, canvas.height);
      await source.add(frame / FRAME_RATE, 1 / FRAME_RATE);
      onFrame(frame / FRAMES);
    }
  });
  await output.finalize();
  return new Blob([output.target.buffer as ArrayBuffer], { type: 'video/webm' });
}
