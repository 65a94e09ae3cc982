// The least that compiles and runs a kernel, so that a sweep's own cost shows.

import { Position, rule, scenario } from 'cytoforge';

const drift = rule({ name: 'drift', over: [Position] }, (point, _, { dt }) => {
  point.x += dt;
});

export default scenario({
  name: 'tiny',
  params: { duration: 1 },
  setup(sim) {
    const point = sim.spawn([Position], { x: sim.random('start').uniform(0, 1) });
    sim.dt = 0.1;
    sim.addSystem(drift, { phase: 'integration' });
    sim.observe('x', () => sim.get(point, 'x'));
  },
  results: async (sim) => ({ ...(await sim.measure()), residentBytes: process.memoryUsage.rss() }),
});
