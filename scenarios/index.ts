import type { Scenario } from 'cytoforge';
import bombardment from './bombardment/index.ts';
import cells from './cells/index.ts';
import cookbook from './cookbook/index.ts';
import gel from './gel/index.ts';
import liquid from './liquid/index.ts';
import matrix from './matrix/index.ts';
import shapes from './shapes/index.ts';
import solid from './solid/index.ts';
import tissue from './tissue/index.ts';

/** The built-in scenarios under their headings. Each is in the file <folder>/<name>.ts. */
export const scenarioGroups: Readonly<Record<string, readonly Scenario[]>> = Object.freeze({
  'Cell populations': cells,
  'Living tissue': tissue,
  'Cells with a shape': shapes,
  Cookbook: cookbook,
  'Liquid and soft tissue': liquid,
  'Extracellular matrix': matrix,
  'Cells in a 3D gel': gel,
  'Drug delivery': bombardment,
  'Solids from images': solid,
});

/** The same, by name. */
export const scenarios: Readonly<Record<string, Scenario>> = Object.freeze(
  Object.fromEntries(
    Object.values(scenarioGroups)
      .flat()
      .map((scenario) => [scenario.name, scenario]),
  ),
);
