// Sibernetic's own scenes, which lie beside the project and are no part of it.

import { existsSync, readFileSync } from 'node:fs';
import { ElasticParticle, type ExecutionOptions, Liquid, startScenario } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { ONE_THREAD, resultsOf } from './flows.ts';

const FOLDER = new URL('../../../shared/inputs/sibernetic/', import.meta.url);

export const hasDemos = existsSync(FOLDER);
export const readDemo = (name: string): Uint8Array => readFileSync(new URL(name, FOLDER));

/** The liquid particles, of 125, that are still inside the falling cube. */
export async function demo1(duration: number, membranes: boolean, options: ExecutionOptions = {}): Promise<number> {
  const params = { file: 'demo1.gz', duration, membranes };
  return (await resultsOf('sibernetic', params, { readFile: readDemo, ...options })).enclosed;
}

/** For the sheet with triangles and the bare one: the particles dropped on it, and those that end beneath it. */
export async function demo2(duration: number, options: ExecutionOptions = {}) {
  const params = { file: 'demo2.gz' };
  const { sim } = await startScenario(scenarios.sibernetic, { ...ONE_THREAD, ...options, params, readFile: readDemo });
  const divide = 66.8 * 2.46e-6;
  const halves = [true, false].map((isCovered) =>
    [Liquid, ElasticParticle].map((kind) => sim.query(kind).filter((k) => sim.get(k, 'x') < divide === isCovered)),
  );
  await sim.runUntil(duration);
  const { x, y, z } = sim.columns(Liquid);
  const [covered, bare] = halves.map(([drop, sheet]) => {
    // The sheet sags, so a particle is compared with the point of it that is nearest as seen from above.
    const isBeneath = (particle: number): boolean => {
      const aside = (k: number): number => (x[k] - x[particle]) ** 2 + (z[k] - z[particle]) ** 2;
      return y[particle] < y[sheet.reduce((a, b) => (aside(b) < aside(a) ? b : a))];
    };
    return { dropped: drop.length, beneath: drop.filter(isBeneath).length };
  });
  sim.dispose();
  return { covered, bare };
}
