import { loadScenario } from '../../node.ts';
import { scenarios } from '../../scenarios/index.ts';
import { checkChoice } from '../../src/core/errors.ts';
import type { Scenario } from '../../src/engine.ts';

export function isModelFile(target: string): boolean {
  return /\.m?[jt]s$/i.test(target);
}

/** A built-in scenario by its name, or a user's by its file. */
export async function findScenario(target: string): Promise<Scenario> {
  return isModelFile(target)
    ? loadScenario(target)
    : scenarios[checkChoice('scenario', target, Object.keys(scenarios))];
}
