import { component, neighbourSum, Position, rule } from 'cytoforge';
import { expect, test } from 'vitest';
import { simulation } from '../support/simulation.ts';

const Walker = component('Walker', { crowd: 0 }, { requires: [Position] });
const [SIDE, RESTLESS, END] = [500, 24, 40];

/** Points a unit apart that are shaken for a while, and then barely move. */
async function shaken() {
  const sim = await simulation({ dt: 1, space: { dimensions: 2 } });
  const crowding = neighbourSum({ name: 'crowding', over: [Walker], range: 1.3 }, ({ r }) => ({ crowd: 1 / r }));
  const shake = rule({ name: 'shake', over: [Walker], params: { RESTLESS } }, (point, p, step) => {
    point.x += (step.time <= p.RESTLESS ? 0.4 : 0.001) * (step.random() - 0.5);
  });
  sim.addSystem(crowding, { phase: 'force' });
  sim.addSystem(shake);
  return sim;
}

const listed = (sim) => {
  const { count, spans } = sim.workspace.pairs([Walker], 1.3);
  let entries = 0;
  for (let rank = 0; rank < count; rank++) entries += spans[2 * rank + 1] - spans[2 * rank];
  return entries / count;
};

test('a large list that never lasts loses its skin, resumes exactly so, and gets it back in a calm', async () => {
  const sim = await shaken();
  for (let k = 0; k < SIDE ** 2; k++) sim.spawn([Walker], { x: k % SIDE, y: Math.floor(k / SIDE) });
  await sim.runUntil(RESTLESS);
  const [snapshot, bare] = [await sim.snapshot(), listed(sim)];
  await sim.runUntil(END - 4);
  const builds = sim.statistics.neighbourBuilds;
  await sim.runUntil(END);
  expect(sim.statistics.neighbourBuilds).toBe(builds);
  expect(listed(sim)).toBeGreaterThan(1.3 * bare);

  const resumed = await shaken();
  resumed.restore(snapshot);
  await resumed.runUntil(END);
  expect(resumed.stateHash()).toBe(sim.stateHash());
});
