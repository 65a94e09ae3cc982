import { matrixSummary, startScenario } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import type { Benchmark } from '../report.ts';

interface Timed {
  seconds: number;
  perStep: number;
  iterations: number;
  entities: number;
}

/** The time of all steps after `warmUp`, which is in the model's time. */
async function time(name: string, params: Record<string, unknown>, backend: 'wasm' | 'js', warmUp = 0): Promise<Timed> {
  const { sim, duration } = await startScenario(scenarios[name], { params, backend, seed: 1, threads: 1 });
  await sim.runUntil(warmUp);
  const [start, steps] = [performance.now(), sim.steps];
  await sim.runUntil(duration);
  const elapsed = performance.now() - start;
  const { iterationsPerSolve: iterations } = await matrixSummary(sim);
  sim.dispose();
  return { seconds: elapsed / 1000, perStep: elapsed / (sim.steps - steps), iterations, entities: sim.count() };
}

async function speedOverJs(name: string, params: Record<string, unknown>, warmUp: number): Promise<number> {
  return (await time(name, params, 'js', warmUp)).seconds / (await time(name, params, 'wasm', warmUp)).seconds;
}

export default (async function* () {
  yield 'One thread, f64';
  const traction = { tolerance: 1e-8 };
  const base = await time('traction', traction, 'wasm');
  yield { name: `Traction, ${base.entities} particles`, value: base.seconds, unit: 's' };
  yield { name: 'Traction: iterations a step', value: base.iterations };
  yield {
    name: 'Traction: speed over js, steps 3 to 10',
    value: await speedOverJs('traction', { ...traction, duration: 100 }, 20),
  };
  const jacobi = await time('traction', { ...traction, preconditioner: 'jacobi' }, 'wasm');
  yield { name: 'Traction with Jacobi scaling alone', value: jacobi.seconds, unit: 's' };
  yield { name: 'Traction with Jacobi scaling alone: iterations a step', value: jacobi.iterations };
  const fine = await time('traction', { ...traction, spacing: 1 / 134 }, 'wasm');
  yield { name: `Traction, ${fine.entities} particles`, value: fine.seconds, unit: 's' };
  yield { name: `Traction, ${fine.entities} particles: iterations a step`, value: fine.iterations };

  const unit = 'ms a step';
  const steady = { rotationalDiffusion: 0 };
  const full = await time('migration', { ...steady, duration: 120 }, 'wasm');
  yield {
    name: 'Migration at full size, no noise, first 12,000 of 60,000 steps',
    value: full.perStep,
    unit,
  };
  yield { name: 'Migration: iterations a step', value: full.iterations };
  yield {
    name: 'Migration: speed over js, steps 21 to 50',
    value: await speedOverJs('migration', { ...steady, duration: 0.5 }, 0.2),
  };
  // Noise in the force spoils the extrapolated guess.
  const noisy = await time('migration', { duration: 15 }, 'wasm', 1);
  yield { name: 'Migration with noise, steps 100 to 1,500', value: noisy.perStep, unit };
  yield { name: 'Migration with noise: iterations a step', value: noisy.iterations };
  const large = await time('migration', { ...steady, duration: 2.5, spacing: 3e-6 }, 'wasm', 0.5);
  yield { name: `Migration, ${large.entities} particles, steps 50 to 250`, value: large.perStep, unit };
  yield { name: `Migration, ${large.entities} particles: iterations a step`, value: large.iterations };
  yield {
    name: 'Invasion at its defaults',
    value: (await time('invasion', {}, 'wasm')).seconds,
    unit: 's',
  };
} satisfies Benchmark);
