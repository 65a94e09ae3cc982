import type { Simulation } from '../../core/api.ts';
import type { Statistics } from '../backend.ts';

const TRIAL_STEPS = 8;
/**
 * What a step of a model that suits a GPU keeps to: waits, bytes of state moved for each entity, and invocations for each.
 * Plain cells have no wait, move nothing and take about 14 invocations each. Nodes of a grid that the host solves take none.
 */
const SUITED = { mostWaits: 8, mostBytes: 2, leastInvocations: 2 };

/** Takes some steps, and gives the backend's counts for each. The first step, which sends the state, is left out. */
export async function countsPerStep(sim: Simulation, steps: number): Promise<Statistics> {
  // The counts are taken within the run, since its end reads the state back for the caller.
  const seen: Statistics[] = [];
  await sim.run(1e6 * sim.dt, { pauseWhen: () => seen.push(sim.statistics) > steps });
  return Object.fromEntries(
    Object.entries(seen[steps]).map(([name, count]) => [name, (count - seen[0][name]) / steps]),
  );
}

/** Whether a model's heavy systems run on the device. It advances the simulation. `size` is the count that it will reach. */
export async function suitsDevice(sim: Simulation, size: number): Promise<boolean> {
  const { waits, stateBytesUp, stateBytesDown, invocations } = await countsPerStep(sim, TRIAL_STEPS);
  return (
    waits <= SUITED.mostWaits &&
    stateBytesUp + stateBytesDown <= SUITED.mostBytes * size &&
    invocations >= SUITED.leastInvocations * sim.count()
  );
}
