// The dialog in which a figure is sized and saved.

import { withResolution } from '../../../src/draw/canvas.ts';
import type { Plot } from '../../../src/draw/plot.ts';
import { plotToSvg } from '../../../src/draw/plot-svg.ts';
import { type PrintSize, printSize } from '../../../src/draw/print-size.ts';
import { byId, download, el, setText } from './dom.ts';

export const svgAddress = (svg: string): string => `data:image/svg+xml,${encodeURIComponent(svg)}`;

async function pngOf(svg: string, { pixels, dpi }: PrintSize): Promise<Blob> {
  const image = el('img', { src: svgAddress(svg) });
  await image.decode();
  const [, width, height] = (/viewBox="0 0 (\S+) ([^"]+)"/.exec(svg) ?? []).map(Number);
  const canvas = new OffscreenCanvas(pixels, Math.round((pixels * height) / width));
  canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
  const bytes = new Uint8Array(await (await canvas.convertToBlob()).arrayBuffer());
  return new Blob([withResolution(bytes, dpi)], { type: 'image/png' });
}

/** Opens the dialog of a figure. `draw` is asked again whenever a setting changes. */
export function openFigure(name: string, isScene: boolean, draw: (size: PrintSize) => string | Promise<string>): void {
  const dialog = byId<HTMLDialogElement>('figure-dialog');
  let [drawn, turn]: [{ svg: string; size: PrintSize } | undefined, Promise<void>] = [undefined, Promise.resolve()];
  const attempt = (work: () => Promise<void>): void => {
    turn = turn.then(work).catch(({ message }: Error) => setText(byId('figure-note'), message));
  };
  async function redraw(): Promise<void> {
    drawn = undefined;
    setText(byId('figure-note'), 'Drawing');
    const size = printSize(
      byId<HTMLInputElement>('figure-width').value,
      Number(byId<HTMLInputElement>('figure-dpi').value),
    );
    drawn = { svg: await draw(size), size };
    byId('enlarged').replaceChildren(el('img', { src: svgAddress(drawn.svg), alt: name }));
    setText(byId('figure-note'), `A PNG is ${size.pixels} pixels wide.`);
  }
  byId('figure-settings').onchange = () => attempt(redraw);
  for (const kind of ['png', 'svg']) {
    byId(`figure-${kind}`).onclick = () =>
      attempt(async () => {
        if (!drawn) return;
        const blob =
          kind === 'png' ? await pngOf(drawn.svg, drawn.size) : new Blob([drawn.svg], { type: 'image/svg+xml' });
        download(`${name.replace(/[^\w-]+/g, '-')}.${kind}`, blob);
      });
  }
  dialog.dataset.of = isScene ? 'scene' : 'chart';
  byId('enlarged').replaceChildren();
  dialog.showModal();
  attempt(redraw);
}

export function enlargePlot(plot: Plot): void {
  openFigure(plot.title, false, ({ width }) => plotToSvg({ ...plot, hasKey: true }, width));
}
