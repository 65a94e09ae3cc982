import { createSimulation } from 'cytoforge';
import { onTestFinished } from 'vitest';

/** A seeded simulation on one thread, with quiet warnings, which is disposed of after the test. */
export async function simulation(options = {}) {
  const sim = await createSimulation({ seed: 1, backend: 'wasm', threads: 1, onWarning() {}, ...options });
  onTestFinished(() => sim.dispose());
  return sim;
}

/** One field of every matching entity, in order of lasting id. */
export function valuesOf(sim, component, field) {
  const columns = sim.columns(component);
  const { id } = columns;
  return Array.from(sim.query(component))
    .sort((a, b) => id[a] - id[b])
    .map((entity) => columns[field][entity]);
}

/** The greatest difference between two lists of equal length. NaN if either holds one. */
export function farthest(a, b) {
  if (a.length !== b.length) throw new Error(`Lengths differ: ${a.length} and ${b.length}`);
  return Array.from(a).reduce((most, value, k) => Math.max(most, Math.abs(value - b[k])), 0);
}
