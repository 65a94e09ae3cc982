// A project as part of a simulation.

import { type Component, InputError, type Plugin, type Simulation, type Vector } from '../../engine.ts';
import type { Project } from './read/project.ts';
import { unknown } from './read/settings.ts';
import { physicellCells } from './run/cells.ts';
import { spawnFirstCells, startFirstCells } from './run/first-cells.ts';
import { physicellInteractions } from './run/interactions.ts';
import { physicellMechanics } from './run/mechanics.ts';
import { Microenvironment } from './run/microenvironment.ts';
import { physicellMotility } from './run/motility.ts';
import { physicellPhenotype } from './run/phenotype.ts';
import { physicellSubstrates } from './run/substrates.ts';
import { Tissue } from './run/tissue.ts';

export interface ProjectOptions {
  /** By default PhysiCell's own, `split`. */
  solver?: 'split' | 'unsplit';
}

/** What a model's own code has in place of PhysiCell's C++ interface. */
export interface ProjectModel {
  readonly project: Project;
  /**
   * The project's cells. Their fields are those of `PhysiCell`, each substrate's concentration by its name, and each
   * behaviour by its name in the rules, such as `cycle entry` or `custom:energy`.
   */
  readonly Cell: Component;
  /** The value of the field `type` for a definition's name. */
  type(name: string): number;
  /** One of the `user_parameters`. */
  parameter<T extends number | boolean | string = number>(name: string): T;
  /** In the voxel that holds the point. */
  concentration(substrate: string, at: Partial<Vector>): number;
  /** At a cell. */
  gradient(substrate: string, cell: number): Vector;
  /** Replaces each voxel's concentration by what `change` gives for it, as a dose does. */
  updateSubstrate(substrate: string, change: (level: number, at: Vector) => number): void;
}

/** The plugins that run a project, to be used in any order. `addProject` uses them all and places the first cells. */
export function projectPlugins(project: Project, { solver }: ProjectOptions = {}): Plugin[] {
  const others = [physicellCells, physicellPhenotype, physicellMechanics, physicellMotility, physicellInteractions];
  return [...others.map((maker) => maker({ project })), physicellSubstrates({ project, solver })];
}

/**
 * Adds a project's plugins and first cells to a simulation, and warns of all that is not honoured.
 * Lengths are in µm and times in minutes.
 *
 * @example
 * const project = readProject(openProject('my-project'));
 * const sim = await createSimulation({ space: { dimensions: project.domain.dimensions } });
 * const model = addProject(sim, project);
 * await sim.run(project.maxTime);
 */
export function addProject(sim: Simulation, project: Project, options: ProjectOptions = {}): ProjectModel {
  for (const note of project.notes) sim.warn(note);
  const cells = spawnFirstCells(sim, project);
  for (const plugin of projectPlugins(project, options)) sim.use(plugin);
  const tissue = Tissue.of(sim, project);
  const fields = Microenvironment.of(tissue);
  startFirstCells(tissue, cells);
  const among = (what: string, name: string, names: readonly string[]): number => {
    if (names.includes(name)) return names.indexOf(name);
    throw new InputError(`In this project, ${unknown(what, name, names)}`);
  };
  const substrate = (name: string): number => among('substrate', name, project.words.substrates);
  return {
    project,
    Cell: tissue.Cell,
    type: (name) =>
      among(
        'cell type',
        name,
        project.definitions.map((definition) => definition.name),
      ),
    parameter: (name) =>
      Object.values(project.userParameters)[
        among('user parameter', name, Object.keys(project.userParameters))
      ] as never,
    concentration: (name, { x = 0, y = 0, z = 0 }) => fields.arrays[substrate(name)][fields.placeOf(x, y, z)],
    gradient(name, cell) {
      tissue.follow();
      const [x, y, z] = fields.gradientAt(substrate(name), cell);
      return { x, y, z };
    },
    updateSubstrate: (name, change) => fields.update(substrate(name), change),
  };
}
