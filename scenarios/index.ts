import type { Scenario } from 'cytoforge';
import convergence from './convergence.ts';
import monolayer from './monolayer.ts';
import relax from './relax.ts';
import spheroid from './spheroid.ts';

/** The built-in scenarios, by name. */
export const scenarios: Readonly<Record<string, Scenario>> = Object.freeze(
  Object.fromEntries([monolayer, spheroid, relax, convergence].map((scenario) => [scenario.name, scenario])),
);
