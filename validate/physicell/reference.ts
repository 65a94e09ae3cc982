// Runs a project beside what PhysiCell 1.14.2 gave for it. The references lie in ../shared/inputs/physicell.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type ExecutionOptions, type Simulation, startScenario } from 'cytoforge';
import { census, openProject, PhysiCell, physicellScenario, readProject } from 'cytoforge/kits/physicell';

export const REFERENCES = fileURLToPath(new URL('../../../shared/inputs/physicell', import.meta.url));

type Series = Record<string, { mean: (number | null)[]; sd: (number | null)[] }>;
export const GROUPS = ['live', 'dead', 'substrates', 'radiusOfGyration', 'liveVolume'] as const;
export type Census = Record<(typeof GROUPS)[number], Record<string, number | null>>;
export type Expected = Record<keyof Census, Series> & { times: number[]; seeds: number[]; cpuSeconds: number };

export interface Trace {
  times: number[];
  cells?: Record<string, Record<string, (number | number[] | null)[]>>;
  finalFields?: Record<string, number[]>;
  meanSquaredDisplacement?: Series;
}

export const projectNames = (): string[] =>
  readdirSync(REFERENCES).filter((name) => existsSync(join(REFERENCES, name, 'expected.json')));

export function referenceOf<T>(folder: string, file: 'expected' | 'trace'): T | undefined {
  const path = join(folder, `${file}.json`);
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
}

/** Gives what `look` makes of the run at each time. */
export async function sample<T>(
  folder: string,
  times: readonly number[],
  options: ExecutionOptions,
  look: (sim: Simulation) => T,
): Promise<T[]> {
  const { sim } = await startScenario(physicellScenario(openProject(folder)), {
    threads: 1,
    onWarning() {},
    ...options,
  });
  const found: T[] = [];
  for (const time of times) {
    await sim.runUntil(time);
    found.push(look(sim));
  }
  sim.dispose();
  return found;
}

export const censusOf = (sim: Simulation): Census => census(sim) as Census;

export interface Difference {
  readonly where: string;
  readonly reference: number | null;
  readonly ours: number | null;
  readonly error: number;
}

/** Each value of a trace beside ours. The error is relative to the greatest value of its series. */
export async function traceDifferences(folder: string, trace: Trace, seed = 1): Promise<Difference[]> {
  const { words, definitions } = readProject(openProject(folder));
  const bySubstrate = (suffix: string): string[] => words.substrates.map((name) => `${name} ${suffix}`);
  const fields: Record<string, string[]> = {
    ...{ cell_type: ['type'], position: ['x', 'y', 'z'], total_volume: ['volume'], nuclear_volume: ['nuclearVolume'] },
    ...{
      current_phase: ['cyclePhase'],
      elapsed_time_in_phase: ['phaseTime'],
      pressure: ['pressure'],
      damage: ['damage'],
    },
    ...{ internalized_total_substrates: bySubstrate('taken in'), secretion_rates: bySubstrate('secretion') },
    ...{ attack_damage_rate: ['attack damage rate'], attack_duration: ['attack duration'] },
    apoptotic_phagocytosis_rate: ['phagocytose apoptotic cell'],
  };
  const differences: Difference[] = [];
  const add = (where: string, reference: number | null, ours: number | null, scale: number): void => {
    const error =
      reference === ours
        ? 0
        : reference === null || ours === null
          ? Infinity
          : Math.abs(ours - reference) / (scale || 1);
    differences.push({ where, reference, ours, error });
  };
  const greatest = (series: readonly unknown[]): number =>
    Math.max(...series.flat().map((value) => Math.abs(Number(value))));
  await sample(folder, trace.times, { seed }, (sim) => {
    const frame = trace.times.findIndex((time) => Math.abs(time - sim.time) < 1e-6);
    const byId = new Map(Array.from(sim.query(PhysiCell), (cell) => [sim.get(cell, 'cellId'), cell]));
    const valuesOf = (cell: number, name: string): number[] => {
      const isLive = sim.get(cell, 'vitality') === 0;
      if (name === 'dead') return [Number(!isLive)];
      if (name === 'is_motile') return [Number(isLive && definitions[sim.get(cell, 'type')].isMotile)];
      return (fields[name] ?? [`custom:${name}`]).map((field) => sim.get(cell, field));
    };
    for (const [id, traced] of Object.entries(trace.cells ?? {})) {
      const cell = byId.get(Number(id));
      for (const [name, series] of Object.entries(traced)) {
        const ours = cell === undefined ? [] : valuesOf(cell, name);
        for (const [k, value] of [series[frame]].flat().entries())
          add(`${name} of cell ${id} at t = ${sim.time}`, value, ours[k] ?? null, greatest(series));
      }
    }
    for (const [name, levels] of frame === trace.times.length - 1 ? Object.entries(trace.finalFields ?? {}) : []) {
      const raster = sim.rasters.find((each) => each.name === name) as Simulation['rasters'][number];
      const [ours, scale] = [
        Array.from({ length: raster.size[2] }, (_, k) => Array.from(raster.plane(k))).flat(),
        greatest(levels),
      ];
      for (const [voxel, level] of levels.entries()) add(`${name} in voxel ${voxel}`, level, ours[voxel], scale);
    }
  });
  return differences;
}
