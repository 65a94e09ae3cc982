import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve, sep } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../src/engine.ts';
import { findScenario, isModelFile, isProject } from './find-scenario.ts';

function example(name: string): string {
  const root = dirname(createRequire(import.meta.url).resolve('cytoforge/package.json'));
  return readFileSync(join(root, 'examples', name), 'utf8');
}

/** A model that loads the project, by its path from the model's own folder. */
async function modelOfProject(project: string, file: string): Promise<string> {
  await findScenario(project);
  const parts = relative(dirname(resolve(file)), resolve(project)).split(sep);
  const path = parts.map((part) => encodeURIComponent(part).replaceAll('%20', ' ').replaceAll("'", '%27')).join('/');
  return example('physicell.ts').replace('config/PhysiCell_settings.xml', () => path || '.');
}

async function init(first = 'model.ts', second: string | undefined, flags: { from?: string }): Promise<void> {
  const isFirstProject = !isModelFile(first) && isProject(first);
  const [file = 'model.ts', project = flags.from] = isFirstProject ? [second, first] : [first, second];
  if (!/\.m?ts$/.test(file)) throw new InputError(`A model's file must end in .ts, as in model.ts; got "${file}".`);
  if (project !== undefined && (!isProject(project) || project !== (flags.from ?? project)))
    throw new InputError(`Name one PhysiCell project, by its folder, settings file or zip; got "${project}".`);
  const model = project === undefined ? example('treatment.ts') : await modelOfProject(resolve(project), file);
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, model, { flag: 'wx' });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(
      `${file} ${code === 'EEXIST' ? 'exists already' : `cannot be written (${message})`}. Name another file.`,
    );
  }
  const name = /^[\w./\\-]+$/.test(file) ? file : `"${file}"`;
  const what =
    project === undefined ? 'a colony that is treated with a drug' : `${project}, with room for your own systems`;
  console.log(`Wrote ${file}: ${what}.`);
  console.log(
    `  npx cytoforge view ${name}    watch it, and see each saved change\n  npx cytoforge run ${name}     run it and write its results`,
  );
  if (project === undefined && existsSync('config/PhysiCell_settings.xml'))
    console.log('To start from the PhysiCell project in this folder instead: npx cytoforge init . project.ts');
}

export function addInit(program: Command): void {
  program
    .command('init')
    .description('write a small working model to start from')
    .argument('[file]', 'the file to write', 'model.ts')
    .argument('[project]', 'a PhysiCell project for the model to load. It may also come first, or alone')
    .option('--from <project>', 'the same as [project]')
    .action(init);
}
