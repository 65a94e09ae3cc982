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
const BUILT_IN = 'cytoforge/scenarios';
const RELATIVE_IMPORT = /\b(?:from|import)\s*\(?\s*['"](\.\.?\/[^'"]+)['"]/g;

export function isModelFile(model: string): boolean {
  return /\.m?[jt]s$/i.test(model);
}

async function builtIn(): Promise<Record<string, Scenario>> {
  return (await import(/* @vite-ignore */ BUILT_IN)).scenarios;
}

/** A built-in scenario by its name, or a user's by its file. */
export async function findScenario(model: string): Promise<Scenario> {
  if (isModelFile(model)) return loadScenario(model);
  const scenarios = await builtIn();
  return scenarios[checkChoice('scenario', model, Object.keys(scenarios))];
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

/** A digest of a model's file and of those that it imports by relative path, or of an object's own functions. */
export function modelDigest(model: string | Scenario): string | null {
  if (typeof model !== 'string')
    return digest(JSON.stringify(model, (_, part) => (typeof part === 'function' ? String(part) : part)));
  if (!isModelFile(model)) return null;
  const files = new Set([resolve(model)]);
  const sources: string[] = [];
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
