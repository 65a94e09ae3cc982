// A decaying value with seeded noise, which fails in several ways on request.

import { appendFileSync, existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { param, scenario } from 'cytoforge';

export default scenario({
  name: 'walk',
  params: {
    duration: 2,
    rate: param.number({ default: 1, min: 0, unit: '1/h' }),
    start: 1,
    noise: 0,
    steps: param.number({ default: 20, integer: true, min: 1 }),
    shape: param.data({ default: { offset: 0 } }),
    label: '',
    fault: param.choice(['none', 'throw', 'exit', 'nan'], { default: 'none' }),
    traced: false,
  },

  setup(sim, { duration, rate, start, noise, steps, shape, fault, traced }) {
    const state = sim.state('walk', { value: start });
    let isFirst = true;
    sim.dt = duration / steps;
    sim.observe('value', () => state.value + shape.offset);
    sim.addSystem({
      name: 'decay',
      phase: 'integration',
      async run(_, { dt }) {
        if (fault === 'throw') throw new Error('It broke, "badly".');
        if (fault === 'exit') process.exit(3);
        state.value = state.value * Math.exp(-rate * dt) + noise * sim.random('noise').uniform(-1, 1);
        if (fault === 'nan') state.value = Number.NaN;
        if (!traced) return;
        if (isFirst) appendFileSync('starts', `${sim.seed} ${sim.steps}\n`);
        isFirst = false;
        // While the file `hold` exists, the faster decays crawl through their second half.
        if (rate < 2 || sim.steps < steps / 2 || !existsSync('hold')) return;
        if (sim.steps > steps / 2 + 3) appendFileSync('held', `${sim.seed}\n`);
        await sleep(100);
      },
    });
  },

  results: async (sim, { label, rate }) => ({ ...(await sim.measure()), said: label, fast: rate > 2 }),
});
