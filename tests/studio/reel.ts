import { scenarios } from 'cytoforge/scenarios';
import { onTestFinished } from 'vitest';
import { LiveReel } from '../../apps/studio/worker/live.ts';

/** A live run as the studio's worker has it. `goTo` does what the time bar does, and gives the hash there. */
export async function openReel(name, params) {
  const setup = { params, inputs: {}, off: [], interventions: [], seed: 7, threads: 1 };
  const reel = await LiveReel.open(scenarios[name], setup, () => {});
  onTestFinished(() => reel.run.sim.dispose());
  async function goTo(time) {
    await reel.approach(time);
    if (!reel.isOver && reel.time < time * (1 - 1e-12)) await reel.advance(time, Infinity);
    return reel.run.sim.stateHash();
  }
  return { reel, goTo };
}
