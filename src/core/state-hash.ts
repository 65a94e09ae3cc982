import type { Entities } from './entities.ts';
import { mix } from './hash.ts';

const LANE_SEEDS = [0x243f6a88, 0x13198a2e];

function hashWords(seed: number, words: Iterable<number>): number {
  let hash = seed;
  for (const word of words) hash = mix(hash ^ word);
  return hash;
}

/** 64 bits. Entities add their own digests, so the order in which they are visited plays no part. */
export function hashState(entities: Entities, time: number): string {
  const { storage } = entities;
  const ids = storage.ids.array;
  const digests = LANE_SEEDS.map((seed) => {
    let total = hashWords(seed, new Int32Array(Float64Array.of(time).buffer));
    for (const kind of entities.kinds.values()) {
      if (kind.holders === 0) continue;
      const own = kind.definition ? kind.columns : storage.all.filter(({ owner }) => owner === kind.name);
      const columns = own.map((column) => storage.expose(column));
      const words = columns.map(
        ({ buffer, byteOffset, byteLength }) => new Int32Array(buffer, byteOffset, byteLength / 4),
      );
      const start = hashWords(seed, new TextEncoder().encode(kind.name));
      for (const slot of entities.selectKinds([kind]).refresh().members) {
        let hash = mix(start ^ ids[slot]);
        for (let k = 0; k < words.length; k++) {
          if (columns[k].BYTES_PER_ELEMENT === 4) hash = mix(hash ^ words[k][slot]);
          else hash = mix(mix(hash ^ words[k][2 * slot]) ^ words[k][2 * slot + 1]);
        }
        total = (total + hash) | 0;
      }
    }
    return (total >>> 0).toString(16).padStart(8, '0');
  });
  return digests.join('');
}
