import { existsSync } from 'node:fs';
import { register as registerHooks } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError } from '../core/errors.ts';
import type { Scenario } from '../scenario/scenario.ts';

/**
 * Module hooks, which run on Node's loader thread. They let a model lie in any folder: `cytoforge` is the copy
 * that is running, and the model's own files are ES modules whatever package.json is, or is not, above them.
 */
const HOOKS = `
let parentURL;
export function initialize(data) { parentURL = data; }
export async function resolve(specifier, context, next) {
  if (/^cytoforge($|[/])/.test(specifier)) return next(specifier, { ...context, parentURL });
  const found = await next(specifier, context);
  const isModel = found.url.startsWith('file:') && !found.url.includes('/node_modules/') && /[.][jt]s([?]|$)/.test(found.url);
  return isModel ? { ...found, format: 'module' } : found;
}`;

const REGISTERED = Symbol.for('cytoforge: module hooks');

async function enableTypeScript(): Promise<void> {
  // Hooks belong to the process and cannot be removed, so they are added once.
  if (REGISTERED in globalThis) return;
  Object.assign(globalThis, { [REGISTERED]: true });
  (await import('tsx/esm/api')).register({ tsconfig: false });
  registerHooks(`data:text/javascript,${encodeURIComponent(HOOKS)}`, { data: import.meta.url });
  process.setSourceMapsEnabled(true);
}

/** Imports the scenario that a TypeScript or JavaScript file exports by default. */
export async function loadScenario(file: string): Promise<Scenario> {
  if (!existsSync(file)) throw new InputError(`There is no file ${file}. Check its name and folder.`);
  await enableTypeScript();
  let exported: Partial<Scenario> | undefined;
  try {
    exported = (await import(pathToFileURL(resolve(file)).href)).default;
  } catch (error) {
    const { message = String(error), stack = '' } = error as Partial<Error>;
    const line = stack.split(`${resolve(file)}:`)[1]?.match(/^\d+/)?.[0];
    throw new InputError(`${file}${line ? `, line ${line}` : ''}: ${message}`, { cause: error });
  }
  if (typeof exported?.setup === 'function' && Object.isFrozen(exported)) return exported as Scenario;
  throw new InputError(`${file} has no scenario. End it with: export default scenario({ name, params, setup }).`);
}
