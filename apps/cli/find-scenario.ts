import { scenarios } from '../../scenarios/index.ts';
import type { Scenario } from '../../src/engine.ts';
import { findScenario as findOnDisk } from '../../src/node/study/model.ts';

export { isProject, isSourceFile as isModelFile } from '../../src/node/study/model.ts';

/** A built-in scenario by its name, a user's by its file, or a PhysiCell project by its path. */
export async function findScenario(target: string): Promise<Scenario> {
  return Object.hasOwn(scenarios, target) ? scenarios[target] : findOnDisk(target);
}
