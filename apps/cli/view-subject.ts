import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { scenarios } from '../../scenarios/index.ts';
import { checkChoice, InputError } from '../../src/engine.ts';
import { FILES } from '../../src/io/recording.ts';
import { gatherModel } from '../studio/imports.ts';
import { isModelFile } from './find-scenario.ts';
import type { Subject } from './view-server.ts';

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
      const model = gatherModel(basename(file), read);
      return {
        session: { version: 1, kind: 'model', model },
        watched: Object.keys(model.files).map((path) => join(folder, path)),
      };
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

/** What `cytoforge view` was asked to show: nothing in particular, a scenario, a model's file or a run's folder. */
export function findSubject(target: string | undefined): Subject {
  if (target === undefined || Object.hasOwn(scenarios, target))
    return { describe: () => ({ session: { version: 1, kind: 'gallery', scenario: target } }) };
  if (statSync(target, { throwIfNoEntry: false })?.isDirectory()) return runSubject(target);
  if (isModelFile(target)) return modelSubject(target);
  if (/[\\/.]/.test(target))
    throw new InputError(
      `${target} is neither a run's folder nor a .ts model. To start from a table, run "cytoforge view" and drop it on the page.`,
    );
  return findSubject(checkChoice('scenario', target, Object.keys(scenarios)));
}
