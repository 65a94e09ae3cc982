import { component, type Entity, type Simulation } from '../../src/engine.ts';

/**
 * For rate events: the time of the entity's last sudden change, such as birth or differentiation, and the step count
 * when it was handled.
 */
export const Clocks = component('$Clocks', { $clockStart: 0, $clockNoticed: { type: 'int' } }, { internal: true });

/**
 * Tells the entity's rate events that their rates jumped at `time`, so that they start afresh from then.
 * A waiting time driven by a rate has no memory, so this adds no bias.
 *
 * @example
 * sim.on('dose', ({ entity, time }) => { sim.set(entity, { drug: 1 }); restartClocks(sim, entity, time); });
 */
export function restartClocks(sim: Simulation, entity: Entity, time: number): void {
  sim.register(Clocks);
  sim.set(entity, { $clockStart: time, $clockNoticed: sim.steps });
}
