// Turns SVG figures into PNG and GIF files with resvg, which needs no browser. It is loaded on first use.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { withResolution } from '../draw/canvas.ts';
import { SUPERSCRIPTS } from '../draw/format.ts';

const require = createRequire(import.meta.url);
const FONTS = ['latin', 'latin-ext', 'greek', 'cyrillic'];

type Resvg = typeof import('@resvg/resvg-wasm');
let loading: Promise<{ resvg: Resvg; fontBuffers: Uint8Array[] }> | undefined;

async function load(): Promise<Awaited<NonNullable<typeof loading>>> {
  const resvg: Resvg = require('@resvg/resvg-wasm');
  await resvg.initWasm(readFileSync(require.resolve('@resvg/resvg-wasm/index_bg.wasm')));
  const fontOf = (subset: string): Uint8Array =>
    readFileSync(require.resolve(`@fontsource-variable/inter/files/inter-${subset}-wght-normal.woff2`));
  return { resvg, fontBuffers: FONTS.map(fontOf) };
}

/** The font lacks most superscripts, so they are set as small digits. */
function withPlainDigits(svg: string): string {
  const plain = (marks: string): string =>
    [...marks].map((mark) => (mark === '⁻' ? '−' : SUPERSCRIPTS.indexOf(mark))).join('');
  return svg.replace(/>[^<]+<\/text>/g, (words) =>
    words.replace(/[⁰¹²³⁴-⁹⁻]+/g, (marks) => `<tspan baseline-shift="super" font-size="70%">${plain(marks)}</tspan>`),
  );
}

async function rasterise<T>(
  svg: string,
  width: number,
  take: (image: ReturnType<InstanceType<Resvg['Resvg']>['render']>) => T,
) {
  loading ??= load();
  const { resvg, fontBuffers } = await loading;
  const font = { fontBuffers, defaultFontFamily: 'Inter', sansSerifFamily: 'Inter' };
  const renderer = new resvg.Resvg(withPlainDigits(svg), { font, fitTo: { mode: 'width', value: width } });
  const image = renderer.render();
  try {
    return take(image);
  } finally {
    image.free();
    renderer.free();
  }
}

/** `width` is in pixels. `dpi` is recorded in the file, so that it is placed on a page at its size. */
export async function toPng(svg: string, width: number, dpi: number): Promise<Uint8Array> {
  return withResolution(await rasterise(svg, width, (image) => image.asPng()), dpi);
}

interface GifFrame {
  svg: string;
  seconds: number;
}

/** Each frame is shown for its `seconds`. */
export async function toGif(frames: AsyncIterable<GifFrame> | Iterable<GifFrame>, width: number): Promise<Uint8Array> {
  const { GIFEncoder, quantize, applyPalette } = require('gifenc');
  const gif = GIFEncoder();
  for await (const { svg, seconds } of frames) {
    await rasterise(svg, width, ({ pixels, height }) => {
      const palette = quantize(pixels, 256);
      gif.writeFrame(applyPalette(pixels, palette), width, height, { palette, delay: 1000 * seconds });
    });
  }
  gif.finish();
  return gif.bytes();
}
