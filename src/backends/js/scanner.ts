import type { Scanner } from '../../spatial/search-tasks.ts';

export const gather: Scanner['gather'] = (_points, _pointBytes, start, end, to, _roomBytes, x, y, z, data) => {
  const { points, pointStride, candidates, candidateRanks, candidateRoom } = data;
  for (let k = start, place = ((to >>> 0) - candidates.byteOffset) / 4; k < end; k++, place++) {
    candidates[place] = points[k] - x;
    candidates[candidateRoom + place] = points[pointStride + k] - y;
    candidates[2 * candidateRoom + place] = points[2 * pointStride + k] - z;
    candidates[3 * candidateRoom + place] = points[3 * pointStride + k];
    candidateRanks[4 * candidateRoom + place] = k;
  }
};

export const select: Scanner['select'] = (from, _roomBytes, count, self, to, _packings, x, y, z, reach, data) => {
  const { candidates, candidateRanks, candidateRoom, entries } = data;
  const first = ((from >>> 0) - candidates.byteOffset) / 4;
  const start = ((to >>> 0) - entries.byteOffset) / 4;
  let found = 0;
  for (let place = first; place < first + count; place++) {
    const dx = candidates[place] - x;
    const dy = candidates[candidateRoom + place] - y;
    const dz = candidates[2 * candidateRoom + place] - z;
    const cutoff = candidates[3 * candidateRoom + place] + reach;
    const other = candidateRanks[4 * candidateRoom + place];
    if (dx * dx + dy * dy + dz * dz < cutoff * cutoff && other !== self) entries[start + found++] = other;
  }
  return found;
};
