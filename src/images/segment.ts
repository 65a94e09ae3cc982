import { brief, checkNumber, InputError } from '../core/errors.ts';
import type { LabelImage, Volume } from './volume.ts';

export interface Thresholds {
  low: number;
  high: number;
}

const BINS = 4096;

function notFinite({ size, values }: Volume, index: number): InputError {
  const voxel = [index % size[0], Math.floor(index / size[0]) % size[1], Math.floor(index / size[0] / size[1])];
  return new InputError(
    `The voxel at (${voxel.join(', ')}) is ${values[index]}. Replace such values, or crop them away.`,
  );
}

/** Labels with 1 each face-connected region of values above `low` that holds a value above `high`. */
export function hysteresis(volume: Volume, { low, high }: Thresholds): LabelImage & { count: number } {
  checkNumber('The threshold high', high, { min: checkNumber('The threshold low', low) });
  const { size, values, voxelSize } = volume;
  const [width, area] = [size[0], size[0] * size[1]];
  const kept = new Uint8Array(values.length);
  let pending = new Int32Array(1024);
  let [waiting, count] = [0, 0];
  function reach(voxel: number): void {
    if (kept[voxel] || !(values[voxel] > low)) return;
    if (waiting === pending.length) {
      const longer = new Int32Array(2 * waiting);
      longer.set(pending);
      pending = longer;
    }
    kept[voxel] = 1;
    pending[waiting++] = voxel;
    count++;
  }
  for (let seed = 0; seed < values.length; seed++) {
    if (values[seed] <= high) continue;
    if (Number.isNaN(values[seed])) throw notFinite(volume, seed);
    for (reach(seed); waiting > 0; ) {
      const voxel = pending[--waiting];
      if (voxel % width > 0) reach(voxel - 1);
      if (voxel % width < width - 1) reach(voxel + 1);
      if (voxel % area >= width) reach(voxel - width);
      if (voxel % area < area - width) reach(voxel + width);
      if (voxel >= area) reach(voxel - area);
      if (voxel + area < values.length) reach(voxel + area);
    }
  }
  return { size, voxelSize, values: kept, count };
}

/** For bright objects on a dark ground. `high` is Otsu's threshold; `low` is half way down to the mean of the ground. */
export function suggestThresholds(volume: Volume): Thresholds {
  const { values } = volume;
  let [least, most] = [Infinity, -Infinity];
  for (let voxel = 0; voxel < values.length; voxel++) {
    if (!Number.isFinite(values[voxel])) throw notFinite(volume, voxel);
    least = Math.min(least, values[voxel]);
    most = Math.max(most, values[voxel]);
  }
  if (least === most) return { low: most, high: most };
  const width = (most - least) / (BINS - 1);
  const histogram = new Float64Array(BINS);
  for (let voxel = 0; voxel < values.length; voxel++) histogram[Math.round((values[voxel] - least) / width)]++;
  const moment = histogram.reduce((sum, count, bin) => sum + count * bin, 0);
  let best = { separation: 0, first: 0, last: 0, ground: 0 };
  for (let bin = 0, below = 0, belowMoment = 0; bin < BINS - 1; bin++) {
    below += histogram[bin];
    belowMoment += histogram[bin] * bin;
    const [ground, above] = [belowMoment / below, values.length - below];
    const separation = below * above * ((moment - belowMoment) / above - ground) ** 2;
    if (separation > best.separation) best = { separation, first: bin, last: bin, ground };
    else if (separation === best.separation) best.last = bin;
  }
  const high = (best.first + best.last + 1) / 2;
  // Short enough to type again, and never coarser than a bin.
  const digits = Math.ceil(Math.log10(Math.max(Math.abs(least), Math.abs(most)) / width));
  const valueAt = (bin: number): number => brief(least + bin * width, digits);
  return { low: valueAt((high + best.ground) / 2), high: valueAt(high) };
}

/** Numbers voxels by the place of their value among `keys`. The key "other" takes the values that are not listed. */
export function relabel({ size, voxelSize, values }: Volume, keys: readonly string[]): LabelImage {
  const odd = keys.find((key) => key !== 'other' && !/^(0|-?[1-9]\d*)$/.test(key));
  if (odd !== undefined) throw new InputError(`A label must be a whole number or "other"; got "${odd}".`);
  const places = new Map(keys.flatMap((key, place) => (key === 'other' ? [] : [[Number(key), place]])));
  const other = keys.indexOf('other');
  const labels = new (keys.length > 256 ? Int32Array : Uint8Array)(values.length);
  for (let voxel = 0, place = 0; voxel < values.length; voxel++) {
    if (values[voxel] !== values[voxel - 1]) {
      place = places.get(values[voxel]) ?? other;
      if (!Number.isInteger(values[voxel]))
        throw new InputError(
          `The image holds the value ${brief(values[voxel])}, so it is no label image. Use thresholds instead.`,
        );
      if (place < 0)
        throw new InputError(
          `The image holds the label ${values[voxel]}, which has no material. List it, or add "other".`,
        );
    }
    labels[voxel] = place;
  }
  return { size, voxelSize, values: labels };
}
