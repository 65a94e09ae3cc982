import seedrandom from 'seedrandom';

/** Fifteen digits, which a spreadsheet keeps whole. */
const SEEDS = 2 ** 48;

/** A stream of uniform values in [0, 1) that depends on the study's seed and this name alone. */
export function studyStream(seed: number, name: string): () => number {
  return seedrandom(`${seed}/study/${name}\0`);
}

/** The first run has the study's own seed. More replicates leave the seeds of the earlier ones as they were. */
export function runSeed(seed: number, place: number, replicate: number): number {
  return place + replicate === 0 ? seed : Math.floor(SEEDS * studyStream(seed, `${place}/${replicate}`)());
}

export function freshSeed(): number {
  return crypto.getRandomValues(new Uint32Array(1))[0];
}
