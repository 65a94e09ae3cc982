import { type Plugin, param, plugin, type Simulation } from '../../src/engine.ts';
import type { Plot } from '../../src/io/index.ts';
import { gravitationalEnergy } from '../../systems/liquid/measures.ts';
import { kineticEnergy } from '../../systems/motion/inertial.ts';

export type EnergySummary = {
  start: number;
  /** The greatest total after any step. */
  highest: number;
  final: number;
  times: number[];
  kinetic: number[];
  potential: number[];
};

/** What `trackEnergy` has recorded. */
export function energySummary(sim: Simulation): EnergySummary {
  return sim.state('energy', {
    start: 0,
    highest: 0,
    final: 0,
    times: [],
    kinetic: [],
    potential: [],
  } as EnergySummary);
}

const tracker = plugin({
  name: 'track-energy',
  stage: 'measures',
  options: { every: param.number({ min: 0, unit: 'time', about: 'The time between samples' }) },
  build(sim, { every }) {
    const record = energySummary(sim);
    async function note(): Promise<void> {
      const [kinetic, potential] = [await kineticEnergy(sim), await gravitationalEnergy(sim)];
      record.final = kinetic + potential;
      if (sim.steps === 0) record.start = record.highest = record.final;
      record.highest = sim.steps === 1 ? record.final : Math.max(record.highest, record.final);
      if (sim.time < record.times.length * every) return;
      record.times.push(sim.time);
      record.kinetic.push(kinetic);
      record.potential.push(potential);
    }
    const atStart = (): Promise<void> | undefined => (record.times.length === 0 ? note() : undefined);
    sim.addSystem({ name: 'energy-at-start', phase: 'neighbours', uses: [], run: atStart });
    sim.addSystem({ name: 'track-energy', phase: 'observation', uses: [], run: note });
    const unit = sim.space.dimensions === 3 ? 'J' : 'J/m';
    sim.observe('kineticEnergy', kineticEnergy, { unit });
    sim.observe('potentialEnergy', gravitationalEnergy, { unit });
  },
});

/** Checks the kinetic plus gravitational energy after every step, and keeps a sample once in `every`. */
export function trackEnergy(every: number): Plugin {
  return tracker({ every });
}

export function energyPlot({ start, times: x, kinetic, potential }: EnergySummary): Plot {
  const shares = { total: kinetic.map((part, k) => part + potential[k]), potential, kinetic };
  return {
    title: 'Energy',
    xLabel: 'time (s)',
    yLabel: 'share of the energy at the start',
    curves: Object.entries(shares).map(([name, values]) => ({ name, x, y: values.map((value) => value / start) })),
  };
}
