import { component, type Entity, type Simulation } from '../../src/engine.ts';

/** When an entity last changed by a jump, and how many steps had been taken when that was handled. */
export const Clocks = component('$Clocks', { $clockStart: 0, $clockNoticed: { type: 'int' } }, { internal: true });

/**
 * Tells the entity's rate events that their rates jumped at `time`, so that they start afresh from then.
 * A waiting time driven by a rate has no memory, so this adds no bias.
 */
export function restartClocks(sim: Simulation, entity: Entity, time: number): void {
  sim.register(Clocks);
  sim.set(entity, { $clockStart: time, $clockNoticed: sim.steps });
}
