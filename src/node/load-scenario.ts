import { existsSync } from 'node:fs';
import modules from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError } from '../core/errors.ts';
import type { Scenario } from '../scenario/scenario.ts';

/**
 * A module hook that lets a model lie in any folder: `cytoforge` is the copy that is running, and the model's own files
 * are ES modules if they are written as such, whatever package.json is, or is not, above them. On Node 20 it runs on
 * the loader's thread, so it is kept as source, and must serve both a `next` that returns a promise and one that does not.
 */
const HOOK = `
const { readFileSync } = process.getBuiltinModule('node:fs');
let parentURL;
export function initialize(data) { parentURL = data; }
function withFormat(found) {
  const ending = /^file:(?!.*[/]node_modules[/]).*[.]([jt]s)([?]|$)/.exec(found.url)?.[1];
  if (!ending) return found;
  const source = readFileSync(new URL(found.url), 'utf8');
  const isCommon = ending === 'js' && /\\b(module[.]exports|exports[.[]|require[(])/.test(source) && !/(^|[;}])\\s*(import[\\s{*'"]|export[\\s{*])/m.test(source);
  return { ...found, format: isCommon ? 'commonjs' : 'module' };
}
export function resolve(specifier, context, next) {
  if (/^cytoforge($|[/])/.test(specifier)) return next(specifier, { ...context, parentURL });
  const found = next(specifier, context);
  return found.then ? found.then(withFormat) : withFormat(found);
}`;

const REGISTERED = Symbol.for('cytoforge: module hooks');

async function enableTypeScript(): Promise<void> {
  // Hooks belong to the process and cannot be removed, so they are added once.
  if (REGISTERED in globalThis) return;
  Object.assign(globalThis, { [REGISTERED]: true });
  (await import('tsx/esm/api')).register({ tsconfig: false });
  const url = `data:text/javascript,${encodeURIComponent(HOOK)}`;
  const { registerHooks } = modules as { registerHooks?(hooks: object): void };
  // Node 26 deprecates register. In earlier releases, tsx's hooks may not be of the kind that registerHooks chains with.
  if (registerHooks && Number.parseInt(process.versions.node, 10) >= 25) {
    const { initialize, resolve: hook } = await import(url);
    initialize(import.meta.url);
    registerHooks({ resolve: hook });
  } else modules.register(url, { data: import.meta.url });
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
