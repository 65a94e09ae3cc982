// cytoforge/kits/physicell: runs PhysiCell projects as they are, and applies tables of rules to models of our own.

export { behaviourRules } from './behaviour-rules.ts';
export { census } from './census.ts';
export { addProject, type ProjectModel, type ProjectOptions, projectPlugins } from './model.ts';
export { multiCellFrame } from './multicellds.ts';
export { openProject, type ProjectFiles } from './read/files.ts';
export { type Project, readProject } from './read/project.ts';
export { PhysiCell, Spring } from './run/components.ts';
export { type Additions, physicellScenario } from './scenario.ts';
