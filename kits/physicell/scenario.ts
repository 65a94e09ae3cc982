// A project as a scenario, which the command line, the studio, sweeps and fits can run.

import {
  InputError,
  type Json,
  type ParamSpecs,
  type ParamValues,
  param,
  type Results,
  type Scenario,
  type Simulation,
  scenario,
} from '../../engine.ts';
import { VITALITIES } from '../../systems/behaviour/death.ts';
import { census, observeCensus } from './census.ts';
import { addProject, type ProjectModel } from './model.ts';
import { outputFolder } from './multicellds.ts';
import { PHASE_NAMES } from './read/cycles.ts';
import type { ProjectFiles } from './read/files.ts';
import { type Project, readProject } from './read/project.ts';
import { SOLVER } from './run/substrates.ts';

/** What a model adds to a project, in place of custom C++. */
export interface Additions<S extends ParamSpecs> {
  /** By default that of the project's folder. */
  name?: string;
  params?: S;
  /** Called once the project's plugins and first cells are in place. */
  setup?(sim: Simulation, model: ProjectModel, params: ParamValues<S>): unknown;
  /** Further results, beside those of `census`. */
  results?(sim: Simulation, model: ProjectModel, params: ParamValues<S>): Results | Promise<Results>;
}

type Values = Record<string, Json>;

/** In 3D, so many cells would hide each other and the substrate, and so are first shown in a slice. */
const MANY_CELLS = 2000;
const SEEDS = ['options.random_seed', 'user_parameters.random_seed'];

function unreadNote({ userParameters }: Project, read: ReadonlySet<string>): string[] {
  const names = Object.keys(userParameters).filter((name) => !read.has(name));
  return names.length === 0
    ? []
    : [`These user_parameters are for custom code, and nothing has read them: ${names.join(', ')}.`];
}

/**
 * Makes a scenario of a PhysiCell project. Its parameters are `duration`, `solver`, `multiCellDS`, `maxCells` and every
 * setting by its path, and its results are those of `census`. Lengths are in µm and times in minutes.
 *
 * @example
 * export default physicellScenario(openProject(new URL('config/PhysiCell_settings.xml', import.meta.url)), {
 *   setup(sim, model) {
 *     sim.on('dose', () => model.updateSubstrate('drug', (level) => level + 1));
 *     sim.schedule('dose', 1440);
 *   },
 * });
 */
export function physicellScenario<S extends ParamSpecs>(files: ProjectFiles, additions: Additions<S> = {}): Scenario {
  if (!files?.settings)
    throw new InputError(
      "physicellScenario takes a project's files, as in physicellScenario(openProject('my-project')).",
    );
  const saved = readProject(files);
  const [projects, models] = [new WeakMap<Values, Project>(), new WeakMap<Simulation, ProjectModel>()];
  const changesIn = (values: Values): Values =>
    Object.fromEntries(
      Object.entries(saved.params).flatMap(([path, spec]) =>
        values[path] === spec.default ? [] : [[path, values[path]]],
      ),
    );
  const projectOf = (values: Values): Project => {
    const changes = projects.has(values) ? {} : changesIn(values);
    if (Object.keys(changes).length > 0) projects.set(values, readProject(files, changes));
    else if (!projects.has(values)) projects.set(values, saved);
    return projects.get(values) as Project;
  };
  const params = {
    duration: param.number({
      default: saved.maxTime,
      min: 0,
      unit: saved.units.time,
      about: "By default the project's max_time",
    }),
    solver: SOLVER,
    multiCellDS: param.flag({
      default: false,
      about: "Also write PhysiCell's own files, in the run's folder under output/",
    }),
    maxCells: param.number({
      default: 2_000_000,
      integer: true,
      min: 1,
      about: 'The run stops once it has more cells',
    }),
    ...additions.params,
    ...saved.params,
  };
  const durationOf = (values: Values): number =>
    values.duration === saved.maxTime ? projectOf(values).maxTime : (values.duration as number);
  const list = (items: readonly { name: string }[]): string => items.map(({ name }) => name).join(', ') || 'none';
  const notes = [...saved.notes, ...(additions.setup ? [] : unreadNote(saved, new Set()))];
  return scenario<ParamSpecs>({
    name: additions.name ?? files.name,
    about: 'A PhysiCell project.',
    description: [`Cell types: ${list(saved.definitions)}. Substrates: ${list(saved.substrates)}.`, ...notes].join(
      '\n',
    ),
    source: 'Ghaffarizadeh et al. (2018), doi:10.1371/journal.pcbi.1005991',
    params,
    advanced: Object.keys(saved.params).filter((path) => !/^(user_parameters|rules)\./.test(path)),
    sources: files.used,
    duration: durationOf,
    seed: (values) => projectOf(values).seed,
    frameEvery: (values) => projectOf(values).saveInterval ?? Infinity,
    // It keeps `auto` from choosing a GPU.
    size: () => 0,
    space: (values) => ({ dimensions: projectOf(values).domain.dimensions }),
    units: (values) => projectOf(values).units,
    view(values) {
      const { domain, substrates, definitions, listedCells } = projectOf(values);
      const phases = Array.from({ length: 103 }, (_, code) => PHASE_NAMES[code] ?? '');
      return {
        colour: definitions.length > 1 ? 'type' : 'vitality',
        ...(substrates.length > 0 && { raster: substrates[0].name }),
        ...(domain.dimensions === 3 && listedCells.length > MANY_CELLS && { mode: 'slice' as const }),
        labels: { vitality: VITALITIES, cyclePhase: phases },
        region: [domain.min.slice(0, domain.dimensions), domain.max.slice(0, domain.dimensions)],
      };
    },
    async setup(sim, values) {
      const [project, read] = [projectOf(values), new Set<string>()];
      const plain = addProject(sim, project, { solver: values.solver as 'split' });
      const model: ProjectModel = { ...plain, parameter: (name) => read.add(name) && plain.parameter(name) };
      models.set(sim, model);
      observeCensus(sim);
      await additions.setup?.(sim, model, values as ParamValues<S>);
      for (const note of unreadNote(project, read)) sim.warn(note);
      if (sim.count(model.Cell) === 0)
        sim.warn('The project places no cell. If its C++ did, set user_parameters.number_of_cells or give a table.');
      if (SEEDS.some((path) => path in changesIn(values)) && project.seed !== sim.seed)
        sim.warn("The random_seed that was set is overridden by the run's own seed. Use --seed alone.");
      let [checked, isFull] = [-1, false];
      sim.stopWhen(() => {
        if (checked !== sim.revision)
          [checked, isFull] = [sim.revision, sim.count(model.Cell) > Number(values.maxCells)];
        return isFull;
      }, `there are more than ${values.maxCells} cells`);
    },
    results: async (sim, values) => ({
      ...census(sim),
      ...(await additions.results?.(sim, models.get(sim) as ProjectModel, values as ParamValues<S>)),
    }),
    saves: (sim, values) =>
      values.multiCellDS
        ? { every: projectOf(values).saveInterval ?? null, files: outputFolder(sim, files.settings) }
        : undefined,
  });
}
