// Runs a model's TypeScript. Sucrase strips the types and keeps every line where it was, so errors point at the source.

import * as cytoforge from 'cytoforge';
import { transform } from 'sucrase';
import { describeUnknown } from '../../../src/core/errors.ts';
import { resolveImport } from '../imports.ts';
import { kitFor } from '../projects.ts';
import type { Model, Problem } from '../protocol.ts';
import { ENTRIES } from './packages.ts';

const SCHEME = 'model:///';

/** Reading a name that a module lacks is an error, as it is in Node, rather than undefined. */
function strictly(exports: object, specifier: string): object {
  return new Proxy(Object.assign(Object.create(null), exports, { __esModule: true }), {
    get(target, name) {
      if (typeof name === 'symbol' || name in target) return target[name];
      const [unknown] = describeUnknown('name', name, Object.keys(exports)).split(' Choose from');
      throw new cytoforge.InputError(`${unknown} "${specifier}" does not export it.`);
    },
  });
}

const PACKAGES = new Map(Object.entries(ENTRIES).map(([name, exports]) => [name, strictly(exports, name)]));

function toScript(path: string, source: string): string {
  try {
    const placed = source.replaceAll('import.meta.url', () => JSON.stringify(SCHEME + encodeURI(path)));
    return transform(placed, { transforms: ['typescript', 'imports'], disableESTransforms: true }).code;
  } catch (error) {
    const { message, loc } = error as Error & { loc?: { line: number } };
    throw Object.assign(new SyntaxError(message.replace(/ \(\d+:\d+\)$/, '')), { file: path, line: loc?.line });
  }
}

export function compile({ entry, files }: Model): cytoforge.Scenario {
  const loaded = new Map<string, object>();
  const kit = 'cytoforge/kits/physicell';
  const packages = new Map(PACKAGES).set(kit, strictly(kitFor({ entry, files }), kit));

  function load(path: string): object {
    if (path.endsWith('.json')) return JSON.parse(files[path]);
    const known = loaded.get(path);
    if (known) return known;
    const exports = {};
    loaded.set(path, exports);
    const require = (specifier: string): object => {
      const found = resolveImport(path, specifier, (candidate) => Object.hasOwn(files, candidate));
      const module = packages.get(specifier) ?? (found && load(found));
      if (module) return module;
      throw new cytoforge.InputError(
        `Cannot import "${specifier}". In the studio a model imports its own files and ${[...PACKAGES.keys()].join(', ')}.`,
      );
    };
    const script = `(function (require, exports) {${toScript(path, files[path])}\n})\n//# sourceURL=${SCHEME}${encodeURI(path)}`;
    // biome-ignore lint/security/noGlobalEval: running the modeller's code is the purpose, and Function would shift its lines
    globalThis.eval(script)(require, exports);
    return exports;
  }

  const exported = (load(entry) as { default?: Partial<cytoforge.Scenario> }).default;
  if (typeof exported?.setup === 'function' && Object.isFrozen(exported)) return exported as cytoforge.Scenario;
  throw new cytoforge.InputError(
    `${entry} has no scenario. End it with: export default scenario({ name, params, setup }).`,
  );
}

/** The kernel compiler quotes the expression that it refuses, which is a better clue than the stack. */
function findQuotation(message: string, files: Model['files']): Pick<Problem, 'file' | 'line'> | undefined {
  const squeeze = (text: string): string => text.replace(/\s+/g, '');
  const quoted = squeeze(message.match(/, at `(.*?)(\.\.\.)?`: /s)?.[1] ?? '');
  for (const [file, source] of quoted ? Object.entries(files) : []) {
    const lines = source.split('\n').map(squeeze);
    const text = lines.join('');
    let offset = text.indexOf(quoted);
    if (offset < 0) continue;
    const index = lines.findIndex(({ length }) => {
      offset -= length;
      return offset < 0;
    });
    return { file, line: index + 1 };
  }
  return undefined;
}

/** An error as a message, with its place in the model if it has one. */
export function locate(error: unknown, model: Model | undefined): Problem {
  const {
    name = 'Error',
    message: raw = String(error),
    stack = '',
    file,
    line,
  } = Object(error) as Partial<Error & Problem>;
  const plain = raw.replace(/\b_cytoforge\d*\./g, '').replace(/\.call\(void 0(, )?/g, '(');
  const message = ['InputError', 'SimulationError', 'Error'].includes(name) ? plain : `${name}: ${plain}`;
  if (file) return { message, file, line };
  const frame = stack.match(/model:\/\/\/(\S+?):(\d+):\d+/);
  const thrownAt = frame ? { file: decodeURI(frame[1]), line: Number(frame[2]) } : undefined;
  return { message, ...(findQuotation(plain, model?.files ?? {}) ?? thrownAt) };
}
