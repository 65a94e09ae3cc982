// The loops between a substance's columns and its solver. They reach other threads as text, so each stands alone.

type Reals = Float32Array | Float64Array;

/** Arrays other than the solver's are in the grid's order. */
export interface BalanceData {
  /** The open nodes to work on, and where each node lies in the solver's three arrays. */
  nodes: Int32Array;
  places: Int32Array;
  loss: Float64Array;
  supply: Float64Array;
  solution: Float64Array;
  levels: Reals;
  sources: Reals;
  sinks: Reals;
  /** What entities release and what enters through the boundary, in amount/time. */
  released: Float64Array;
  entering: Float64Array;
  /** The volume cleared in unit time by entities, and through the boundary. */
  cleared: Float64Array;
  leaking: Float64Array;
  volume: number;
  /** The voxel's volume over the step, and times the rate of decay. */
  storage: number;
  decaying: number;
  /** The factor with which `store` writes the solution. */
  scale: number;
  chunk: number;
  /** Eight for each chunk. */
  sums: Float64Array;
}

/** Sets up one backward Euler step. Sums the supply, what is secreted and what enters. Reports a node that is not sound. */
export function assemble(data: BalanceData, from: number, to: number): number {
  const { nodes, places, loss, supply, solution, levels, sources, sinks, released, entering, cleared } = data;
  const { volume, storage, decaying } = data;
  let supplied = 0;
  let secreted = 0;
  let entered = 0;
  for (let k = from; k < to; k++) {
    const n = nodes[k];
    const p = places[n];
    const level = levels[n];
    const source = sources[n];
    const sink = sinks[n];
    if (!(level >= 0 && source >= 0 && sink >= 0 && level + source + sink < Infinity)) return n;
    const made = volume * source + released[n];
    const brought = entering[n];
    const gain = storage * level + made + brought;
    solution[p] = level;
    loss[p] = storage + decaying + volume * sink + cleared[n];
    supply[p] = gain;
    supplied += gain;
    secreted += made;
    entered += brought;
  }
  data.sums.set([supplied, secreted, entered], (8 * from) / data.chunk);
  return -1;
}

/** Sums the solution, what it loses to uptake, and what it leaks through the boundary. */
export function tally(data: BalanceData, from: number, to: number): number {
  const { nodes, places, solution, sinks, cleared, leaking, volume, sums } = data;
  let held = 0;
  let taken = 0;
  let leaked = 0;
  for (let k = from; k < to; k++) {
    const n = nodes[k];
    const level = solution[places[n]];
    if (level <= 0) continue;
    held += level;
    taken += (volume * sinks[n] + cleared[n]) * level;
    leaked += leaking[n] * level;
  }
  sums.set([held, taken, leaked], (8 * from) / data.chunk);
  return -1;
}

/** Sums the size of the changes, and what rounding to the columns' precision adds. */
export function store(data: BalanceData, from: number, to: number): number {
  const { nodes, places, solution, levels, scale, sums } = data;
  let changed = 0;
  let rounded = 0;
  for (let k = from; k < to; k++) {
    const n = nodes[k];
    const found = solution[places[n]];
    const level = found > 0 ? scale * found : 0;
    changed += Math.abs(level - levels[n]);
    levels[n] = level;
    rounded += levels[n] - level;
  }
  sums.set([changed, rounded], (8 * from) / data.chunk);
  return -1;
}
