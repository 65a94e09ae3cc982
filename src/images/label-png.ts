// Decodes a PNG of one sample a pixel, which is how Cellpose saves its masks by default. https://www.w3.org/TR/png/

import { unzlibSync } from 'fflate';
import { InputError } from '../core/errors.ts';
import type { InputFile } from '../core/params.ts';
import { joinPieces } from '../io/bytes.ts';
import { crc32 } from '../io/crc32.ts';
import { checkFits, type Extent, type Samples } from './volume.ts';

const [GREY, PALETTE] = [0, 3];

export const isPng = (bytes: Uint8Array): boolean => [0x89, 0x50, 0x4e, 0x47].every((mark, k) => bytes[k] === mark);

function paeth(left: number, above: number, corner: number): number {
  const [a, b, c] = [Math.abs(above - corner), Math.abs(left - corner), Math.abs(left + above - 2 * corner)];
  return a <= b && a <= c ? left : b <= c ? above : corner;
}

export function readLabelPng({ name, bytes }: InputFile): { size: Extent; values: Samples } {
  const damaged = new InputError(`${name} is a truncated or damaged PNG. Copy or export it again.`);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (bytes.length < 33) throw damaged;
  const [width, height, bits, colour] = [view.getUint32(16), view.getUint32(20), bytes[24], bytes[25]];
  if (![8, 16].includes(bits) || ![GREY, PALETTE].includes(colour) || bytes[28] !== 0)
    throw new InputError(
      `${name} is no label image: that is grey, of 8 or 16 bits, and not interlaced. Give the masks, not a picture of them.`,
    );
  checkFits(name, [width, height], 2, 'Crop it first.');
  const packed: Uint8Array[] = [];
  for (let at = 8, end = 0; at + 12 <= bytes.length; at = end + 4) {
    end = at + 8 + view.getUint32(at);
    if (end + 4 > bytes.length || crc32(bytes.subarray(at + 4, end)) !== view.getUint32(end)) throw damaged;
    if (String.fromCharCode(...bytes.subarray(at + 4, at + 8)) === 'IDAT') packed.push(bytes.subarray(at + 8, end));
  }
  // Each row begins with the number of its filter.
  const [step, stride] = [bits / 8, (width * bits) / 8 + 1];
  let rows: Uint8Array;
  try {
    rows = unzlibSync(joinPieces(packed), { out: new Uint8Array(height * stride) });
  } catch {
    throw damaged;
  }
  if (rows.length < height * stride) throw damaged;
  const values = new Uint16Array(width * height);
  for (let y = 0; y < height; y++) {
    const [start, filter] = [y * stride + 1, rows[y * stride]];
    if (filter > 4) throw damaged;
    for (let at = start; filter > 0 && at < start + stride - 1; at++) {
      const hasLeft = at - step >= start;
      const [left, above] = [hasLeft ? rows[at - step] : 0, y > 0 ? rows[at - stride] : 0];
      if (filter === 4) rows[at] += paeth(left, above, y > 0 && hasLeft ? rows[at - stride - step] : 0);
      else rows[at] += filter === 1 ? left : filter === 2 ? above : (left + above) >> 1;
    }
    for (let x = 0; x < width; x++)
      values[y * width + x] = step === 1 ? rows[start + x] : 256 * rows[start + 2 * x] + rows[start + 2 * x + 1];
  }
  return { size: [width, height, 1], values };
}
