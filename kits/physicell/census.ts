// The figures by which a run is summed up.

import type { Results, Simulation } from '../../engine.ts';
import { Microenvironment } from './run/microenvironment.ts';
import { Tissue } from './run/tissue.ts';

/** For each type, and lastly for all. */
interface Tally {
  readonly live: Float64Array;
  readonly dead: Float64Array;
  readonly volume: Float64Array;
  /** The root mean square distance of the live cells from their centroid, or NaN if there is none. */
  readonly gyration: Float64Array;
}

function tally(tissue: Tissue): Tally {
  tissue.follow();
  const [members, all] = [tissue.sim.query(tissue.Cell), tissue.project.definitions.length];
  const { x, y, z, type, vitality, volume: own } = tissue.state;
  const [live, dead, volume, sumX, sumY, sumZ, squares] = Array.from({ length: 7 }, () => new Float64Array(all + 1));
  for (let k = 0; k < members.length; k++) {
    const cell = members[k];
    const t = type[cell];
    if (vitality[cell] !== 0) dead[t]++;
    else {
      live[t]++;
      volume[t] += own[cell];
      sumX[t] += x[cell];
      sumY[t] += y[cell];
      sumZ[t] += z[cell];
      squares[t] += x[cell] * x[cell] + y[cell] * y[cell] + z[cell] * z[cell];
    }
  }
  for (const sums of [live, dead, volume, sumX, sumY, sumZ, squares])
    sums[all] = sums.reduce((sum, part) => sum + part);
  const gyration = live.map((count, t) => {
    const centred = squares[t] - (sumX[t] * sumX[t] + sumY[t] * sumY[t] + sumZ[t] * sumZ[t]) / count;
    return count === 1 ? 0 : Math.sqrt(Math.max(centred, 0) / count);
  });
  return { live, dead, volume, gyration };
}

/**
 * The state of a project: `live` and `dead` counts and `liveVolume` by type, the amount of each of the `substrates`,
 * and the `radiusOfGyration` of the live cells, for `all` and by type. That is null where there is no such cell.
 */
export function census(sim: Simulation): Results {
  const tissue = Tissue.of(sim);
  const [{ live, dead, volume, gyration }, { definitions, substrates }] = [tally(tissue), tissue.project];
  const orNull = (value: number): number | null => (Number.isNaN(value) ? null : value);
  const byType = (values: Float64Array): Results =>
    Object.fromEntries(definitions.map(({ name }, t) => [name, orNull(values[t])]));
  return {
    live: byType(live),
    dead: byType(dead),
    substrates: Object.fromEntries(substrates.map(({ name }, s) => [name, Microenvironment.of(tissue).total(s)])),
    radiusOfGyration: { ...byType(gyration), all: orNull(gyration[definitions.length]) },
    liveVolume: byType(volume),
  };
}

/** Adds the counts and amounts to the time series, under the paths that they have among the results. */
export function observeCensus(sim: Simulation): void {
  const tissue = Tissue.of(sim);
  const { definitions, substrates, units } = tissue.project;
  let latest: [stamp: number, tally: Tally] | undefined;
  const current = (): Tally => {
    const stamp = sim.revision + tissue.version(['x', 'y', 'z', 'type', 'vitality']);
    if (latest?.[0] !== stamp) latest = [stamp, tally(tissue)];
    return latest[1];
  };
  for (const state of ['live', 'dead'] as const)
    for (const [t, { name }] of definitions.entries())
      sim.observe(`${state}.${name}`, () => current()[state][t], { unit: 'cells' });
  for (const [s, { name }] of substrates.entries())
    sim.observe(`substrates.${name}`, () => Microenvironment.of(tissue).total(s));
  sim.observe('radiusOfGyration.all', () => current().gyration[definitions.length] || 0, { unit: units.length });
}
