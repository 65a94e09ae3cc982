import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { checkChoice, InputError, showValue } from '../../core/errors.ts';
import type { GivenParams } from '../../core/params.ts';
import type { FileContents, Scenario } from '../../scenario/scenario.ts';
import { entryOf } from '../../study/table.ts';
import { readInput } from '../files.ts';
import { loadScenario } from '../load-scenario.ts';

/** Loaded by name when needed, as a user's model is, so that the engine does not depend on what is built on it. */
const [BUILT_IN, PHYSICELL] = ['cytoforge/scenarios', 'cytoforge/kits/physicell'];
const RELATIVE_IMPORT = /\b(?:from|import)\s*\(?\s*['"](\.\.?\/[^'"]+)['"]/g;

/** The scenarios that have been loaded from files, with the times at which those files were last changed. */
const loaded = new Map<string, { scenario: Scenario; stamp: string }>();
const keyOf = (model: string): string => `${process.cwd()}\n${model}`;

export const isSourceFile = (model: string): boolean => /\.m?[jt]s$/i.test(model);

/** Whether a name that is not a built-in scenario's means a PhysiCell project: its settings, its zip or its folder. */
export function isProject(model: string): boolean {
  return /\.(xml|zip)$/i.test(model) || (existsSync(model) && statSync(model).isDirectory());
}

/** Whether a model that has been found came from the disk. */
export function isModelFile(model: string): boolean {
  return isSourceFile(model) || loaded.has(keyOf(model));
}

async function builtIn(): Promise<Record<string, Scenario>> {
  return (await import(/* @vite-ignore */ BUILT_IN)).scenarios;
}

function stampOf(model: string, { sources = [] }: Scenario): string {
  const paths = [model, ...sources.map(({ name }) => name)];
  return paths.map((path) => (existsSync(path) ? `${statSync(path).ctimeMs} ${statSync(path).size}` : '')).join();
}

async function loadProject(path: string): Promise<Scenario> {
  const known = loaded.get(keyOf(path));
  if (known && known.stamp === stampOf(path, known.scenario)) return known.scenario;
  const { openProject, physicellScenario } = await import(/* @vite-ignore */ PHYSICELL);
  return physicellScenario(openProject(path));
}

/** A built-in scenario by its name, a user's by its file, or a PhysiCell project by its path. */
export async function findScenario(model: string): Promise<Scenario> {
  const isPath = isSourceFile(model) || (/[\\/.]/.test(model) && isProject(model));
  const scenarios = isPath ? {} : await builtIn();
  if (!isPath && (Object.hasOwn(scenarios, model) || !isProject(model))) {
    if (/[\\/]/.test(model)) throw new InputError(`There is no model or project ${model}. Check its name and folder.`);
    return scenarios[checkChoice('scenario', model, Object.keys(scenarios))];
  }
  const scenario = await (isSourceFile(model) ? loadScenario(model) : loadProject(model));
  loaded.set(keyOf(model), { scenario, stamp: stampOf(model, scenario) });
  return scenario;
}

/** A scenario, and the name or file by which other processes can load it. */
export interface Model {
  readonly scenario: Scenario;
  readonly name?: string;
}

export async function modelOf(given: string | Scenario): Promise<Model> {
  if (typeof given === 'string') return { scenario: await findScenario(given), name: given };
  if (typeof given?.setup !== 'function')
    throw new InputError(`A study needs a scenario, its name or its file; got ${showValue(given)}.`);
  return { scenario: given, name: (await builtIn())[given.name] === given ? given.name : undefined };
}

export function digest(data: string | Uint8Array): string {
  return createHash('sha256').update(data).digest('hex').slice(0, 16);
}

export function digestInput(contents: FileContents): string {
  if (contents instanceof Uint8Array) return digest(contents);
  return digest(JSON.stringify(contents.map(({ name, bytes }) => [basename(name), digest(bytes)]).sort()));
}

/** The digest of each file or folder that a parameter names. */
export function digestFiles({ params: specs }: Scenario, ...lists: Iterable<GivenParams>[]): Record<string, string> {
  const keys = Object.keys(specs).filter((key) => specs[key].type === 'file');
  const digests = new Map<string, string>();
  for (const list of keys.length > 0 ? lists : []) {
    for (const params of list) {
      for (const key of keys) {
        const name = params[key];
        if (typeof name === 'string') entryOf(digests, name, () => digestInput(readInput(name, specs[key].folder)));
      }
    }
  }
  return Object.fromEntries(digests);
}

/**
 * A digest of a model's file, of those that it imports by relative path, and of the sources that its scenario names.
 * For an object, that of its own functions.
 */
export function modelDigest(model: string | Scenario): string | null {
  if (typeof model !== 'string')
    return digest(
      JSON.stringify(model, (_, part) =>
        typeof part === 'function' ? String(part) : part?.bytes instanceof Uint8Array ? digest(part.bytes) : part,
      ),
    );
  if (!isModelFile(model)) return null;
  const files = new Set(isSourceFile(model) ? [resolve(model)] : []);
  const sources = loaded.get(keyOf(model))?.scenario.sources?.map(({ bytes }) => digest(bytes)) ?? [];
  for (const file of files) {
    sources.push(readFileSync(file, 'utf8').replaceAll('\r\n', '\n'));
    for (const [, specifier] of sources[sources.length - 1].matchAll(RELATIVE_IMPORT)) {
      const path = resolve(dirname(file), specifier);
      const spellings = [path, path.replace(/js$/, 'ts'), `${path}.ts`, `${path}.js`, join(path, 'index.ts')];
      const found = spellings.find((spelling) => existsSync(spelling) && statSync(spelling).isFile());
      if (found) files.add(found);
    }
  }
  return digest(JSON.stringify(sources));
}

/** This copy of Cytoforge: its version, and the script of its command. */
export function installation(): { version: string; command: string } {
  const manifest = createRequire(import.meta.url).resolve('cytoforge/package.json');
  const { version, bin } = JSON.parse(readFileSync(manifest, 'utf8'));
  return { version, command: join(dirname(manifest), bin.cytoforge) };
}
