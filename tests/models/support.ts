import { cells, component, rule, scenario, startScenario } from 'cytoforge';
import { onTestFinished } from 'vitest';
import { simulation } from '../support/simulation.ts';

export const Drug = component('Drug', { dose: 0 });

export const infuse = rule({ name: 'infuse', over: [Drug] }, (cell, _, { dt }) => {
  cell.dose += dt;
});

/** A 2D simulation with these plugins. */
export async function flat(plugins = [cells()], { space, ...options } = {}) {
  const sim = await simulation({ space: { dimensions: 2, ...space }, ...options });
  for (const plugin of plugins) sim.use(plugin);
  return sim;
}

/** Has a handler do something at a time. */
export function at(sim, time, action, kind = `at-${time}`) {
  sim.on(kind, action);
  sim.schedule(kind, time);
}

export const systemOf = (sim, name) => sim.systems.find((system) => system.name === name);

export const gapOf = (sim, a, b) => Math.hypot(sim.get(b, 'x') - sim.get(a, 'x'), sim.get(b, 'y') - sim.get(a, 'y'));

export async function finished(definition) {
  const model = scenario({ name: 'model', params: { duration: 2 }, space: { dimensions: 2 }, ...definition });
  const run = await startScenario(model, { seed: 1, threads: 1, onWarning() {} });
  onTestFinished(() => run.sim.dispose());
  await run.sim.runUntil(run.duration);
  return { ...run, results: await run.results() };
}
