import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { openProject, type ProjectFiles } from '../../kits/physicell/index.ts';
import { scenarios } from '../../scenarios/index.ts';
import { checkChoice, InputError, type Scenario } from '../../src/engine.ts';
import { FILES } from '../../src/io/recording.ts';
import { gatherModel } from '../studio/imports.ts';
import { projectModel, withProjects } from '../studio/projects.ts';
import { isModelFile, isProject } from './find-scenario.ts';
import type { Subject } from './view-server.ts';
import { readSweep } from './view-sweep.ts';

const pathsOf = ({ used }: ProjectFiles): string[] => used.map(({ name }) => resolve(name));

/** The model is not run here, so one with a mistake still opens, and the page shows the line. */
function modelSubject(file: string): Subject {
  if (!existsSync(file)) throw new InputError(`There is no file ${file}. Check its name and folder.`);
  const folder = dirname(resolve(file));
  const read = (path: string): string | undefined => {
    try {
      return new TextDecoder().decode(readFileSync(join(folder, path))).replace(/\r\n?/g, '\n');
    } catch {
      return undefined;
    }
  };
  return {
    describe() {
      const projects: ProjectFiles[] = [];
      let model = gatherModel(basename(file), read);
      const watched = Object.keys(model.files).map((path) => join(folder, path));
      try {
        model = withProjects(model, (place) => {
          const project = openProject(new URL(place, pathToFileURL(file)));
          projects.push(project);
          return project;
        });
      } catch (error) {
        console.error(`Warning: ${(error as Error).message}`);
      }
      return { session: { version: 1, kind: 'model', model }, watched: [...watched, ...projects.flatMap(pathsOf)] };
    },
  };
}

function runSubject(folder: string): Subject {
  const has = (file: string): boolean => existsSync(join(folder, file));
  if (!has(FILES.run))
    throw new InputError(
      `${folder} is not a run's folder: it has no ${FILES.run}. Name one that "cytoforge run" wrote.`,
    );
  if (!has(FILES.frames))
    throw new InputError(`The run in ${folder} has no frames to replay. Run it again with --frames 50.`);
  return { run: folder, describe: () => ({ session: { version: 1, kind: 'replay', isFinished: has(FILES.summary) } }) };
}

/** While a file is being saved the project may not open, and the last state that did is served. */
function projectSubject(path: string): Subject {
  const open = (): ReturnType<Subject['describe']> => {
    const files = openProject(path);
    return { session: { version: 1, kind: 'model', model: projectModel(files) }, watched: pathsOf(files) };
  };
  let latest = open();
  return {
    describe() {
      try {
        latest = open();
      } catch (error) {
        console.error(`Warning: ${(error as Error).message}`);
      }
      return latest;
    },
  };
}

/** `model` is the file and the scenario that were swept, if that is not built in. */
export function sweepSubject(folder: string, model?: { target: string; scenario: Scenario }): Subject {
  if (!existsSync(join(folder, 'study.json')))
    throw new InputError(`--model goes with a sweep's folder, and ${folder} has no study.json. Leave it out.`);
  const { scenario } = readSweep(folder, model?.scenario);
  const opened = findSubject(model?.target ?? (Object.hasOwn(scenarios, scenario) ? scenario : undefined));
  return { describe: () => ({ session: { ...opened.describe().session, sweep: readSweep(folder, model?.scenario) } }) };
}

/** What `cytoforge view` was asked to show: nothing in particular, a scenario, a model, a project, a run or a sweep. */
export function findSubject(target: string | undefined): Subject {
  if (target === undefined || Object.hasOwn(scenarios, target))
    return { describe: () => ({ session: { version: 1, kind: 'gallery', scenario: target } }) };
  if (existsSync(join(target, 'study.json'))) return sweepSubject(target);
  if (statSync(target, { throwIfNoEntry: false })?.isDirectory()) {
    const holdsProject = readdirSync(target).some((name) => /^config$|\.xml$/i.test(name));
    return holdsProject && !existsSync(join(target, FILES.run)) ? projectSubject(target) : runSubject(target);
  }
  if (isProject(target)) return projectSubject(target);
  if (isModelFile(target)) return modelSubject(target);
  if (/[\\/.]/.test(target))
    throw new InputError(
      `${target} is neither a run's folder nor a .ts model. To start from a table, run "cytoforge view" and drop it on the page.`,
    );
  return findSubject(checkChoice('scenario', target, Object.keys(scenarios)));
}
