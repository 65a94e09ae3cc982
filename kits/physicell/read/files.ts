// Finds a project's settings file, and the files that it names, on a disk or among files in memory.

import { InputError, type InputFile } from '../../../src/engine.ts';
import { decodeText, readZip } from '../../../src/io/index.ts';

const USUAL_NAME = 'PhysiCell_settings.xml';
const MAX_FILE_BYTES = 500e6;
/** An output folder can hold thousands of XML files, so only this many in a folder are looked into. */
const MAX_CANDIDATES = 50;

/** Paths have "/" between their parts. */
interface Store {
  read(path: string): Uint8Array | undefined;
  /** The names of the files in a folder. */
  list(folder: string): string[];
}

/** The files of one PhysiCell project. Each is read once, when it is first needed. */
export interface ProjectFiles {
  /** The name of the project's folder. */
  readonly name: string;
  readonly settings: InputFile;
  /** The paths of its C++ sources, which are not run. */
  readonly code: readonly string[];
  /** The files that have been read so far, the settings first. */
  readonly used: readonly InputFile[];
  /** The file that the settings name. `isMoved` says that it was not there, but beside the settings. */
  find(folder: string, name: string): (InputFile & { isMoved: boolean }) | undefined;
}

function join(...paths: string[]): string {
  const parts: string[] = [];
  for (const [k, part] of paths.filter(Boolean).join('/').split(/[\\/]/).entries()) {
    if (part === '..' && parts.length > 0 && parts.at(-1) !== '..') parts.pop();
    else if (part !== '.' && (part !== '' || k === 0)) parts.push(part);
  }
  return parts.join('/');
}

const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);
const folderOf = (path: string): string => join(path, '..');

function isSettings(name: string, bytes: Uint8Array | undefined): boolean {
  try {
    return bytes !== undefined && decodeText({ name, bytes }).text.includes('<PhysiCell_settings');
  } catch {
    return false;
  }
}

function onlyOne(found: readonly string[], place: string): string {
  if (found.length === 1) return found[0];
  throw new InputError(
    found.length === 0
      ? `${place} holds no PhysiCell project: it has no config/${USUAL_NAME}. Name the project's folder or its settings file.`
      : `${place} holds several settings files: ${found.slice(0, 10).join(', ')}. Name or keep the one to run.`,
  );
}

function settingsIn(store: Store, folder: string): string {
  const folders = [join(folder, 'config'), folder];
  const paths = folders.map((each) => store.list(each).map((name) => join(each, name)));
  const usual = paths.flat().find((path) => nameOf(path).toLowerCase() === USUAL_NAME.toLowerCase());
  const others = (): string[] =>
    paths
      .flatMap((list) => list.filter((path) => /\.xml$/i.test(path)).slice(0, MAX_CANDIDATES))
      .filter((path) => isSettings(path, store.read(path)));
  return usual ?? onlyOne(others(), folder || 'This folder');
}

/** `whole` is the settings' path from the root of the disk, by which the project is named. */
function projectIn(store: Store, path: string, whole: string): ProjectFiles {
  const bytes = store.read(path);
  if (!bytes) throw new InputError(`There is no file ${path}. Check its name and folder.`);
  const beside = folderOf(path);
  const isInConfig = /^config$/i.test(nameOf(folderOf(whole)));
  const roots = isInConfig ? [folderOf(beside), beside] : [beside, folderOf(beside)];
  const used = new Map<string, InputFile>([[path, { name: path, bytes }]]);
  const open = (name: string): InputFile | undefined => {
    const found = used.get(name)?.bytes ?? store.read(name);
    if (found && !used.has(name)) used.set(name, { name, bytes: found });
    return used.get(name);
  };
  const sources = ['', 'custom_modules'].flatMap((part) =>
    store.list(join(roots[0], part)).map((name) => join(part, name)),
  );
  return {
    name: nameOf(isInConfig ? folderOf(folderOf(whole)) : folderOf(whole)) || 'physicell',
    settings: { name: path, bytes },
    code: sources.filter((name) => /\.(cpp|cc|cxx)$/i.test(name)).sort(),
    get used() {
      return [...used.values()];
    },
    find(folder, name) {
      const given = join(folder, name);
      for (const place of /^([a-z]:)?\//i.test(given) ? [given] : roots.map((root) => join(root, given))) {
        const file = open(place);
        if (file) return { ...file, isMoved: false };
      }
      // PhysiCell Studio can save another machine's full path, and Windows ignores case.
      const moved = store.list(beside).find((other) => other.toLowerCase() === nameOf(given).toLowerCase());
      const file = moved === undefined ? undefined : open(join(beside, moved));
      return file && { ...file, isMoved: true };
    },
  };
}

function inMemory(given: readonly InputFile[], place: string): ProjectFiles {
  const entries = given.flatMap((file) =>
    /\.zip$/i.test(file.name)
      ? readZip(file, (path) => /\.(xml|[ct]sv|txt|mat|gz|cpp|cc|cxx)$/i.test(path) && !/(^|\/)output\d{8}/.test(path))
      : [file],
  );
  const files = new Map(entries.map(({ name, bytes }) => [join(name), bytes]));
  const paths = [...files.keys()];
  const store: Store = {
    read: (path) => files.get(path),
    list: (folder) => paths.filter((path) => folderOf(path) === folder).map(nameOf),
  };
  const candidates = paths.filter((path) => /\.xml$/i.test(path));
  const preferences = [
    (path: string) => `/${path}`.endsWith(`/config/${USUAL_NAME}`),
    (path: string) => nameOf(path) === USUAL_NAME,
    (path: string) => candidates.length === 1 || isSettings(path, files.get(path)),
  ];
  const best = preferences.find((holds) => candidates.some(holds));
  const found = best ? candidates.filter(best) : [];
  const depth = (path: string): number => path.split('/').length;
  const least = found.reduce((most, path) => Math.min(most, depth(path)), Infinity);
  const path = onlyOne(
    found.filter((each) => depth(each) === least),
    place,
  );
  const archive = given.length === 1 && /\.zip$/i.test(place) ? nameOf(join(place)).slice(0, -4) : '';
  return projectIn(store, path, join(archive, path));
}

function onDisk(location: string | URL): ProjectFiles {
  // Fetched at run time, so that this file also loads in a browser.
  const fs = globalThis.process?.getBuiltinModule?.('node:fs');
  if (!fs) throw new InputError(`A page cannot read ${location}. Give openProject the project's files, or its zip.`);
  const [paths, urls] = [process.getBuiltinModule('node:path'), process.getBuiltinModule('node:url')];
  const home = process.cwd();
  const path = join(typeof location === 'string' ? location : paths.relative(home, urls.fileURLToPath(location)));
  const whole = (name: string): string => paths.resolve(home, name);
  const statOf = (name: string): import('node:fs').Stats | undefined =>
    fs.existsSync(whole(name)) ? fs.statSync(whole(name)) : undefined;
  const attempt = <T>(name: string, work: () => T): T => {
    try {
      return work();
    } catch (error) {
      throw new InputError(`Cannot read ${name} (${(error as { code?: string }).code}). Check who owns it.`);
    }
  };
  const store: Store = {
    read(name) {
      const stats = statOf(name);
      if (!stats?.isFile()) return undefined;
      if (stats.size > MAX_FILE_BYTES)
        throw new InputError(`${name} is larger than the limit of ${MAX_FILE_BYTES / 1e6} MB. Make it smaller.`);
      return attempt(name, () => fs.readFileSync(whole(name)));
    },
    list: (folder) => (statOf(folder)?.isDirectory() ? attempt(folder, () => fs.readdirSync(whole(folder))) : []),
  };
  const archive = /\.zip$/i.test(path) && store.read(path);
  if (archive) return inMemory([{ name: path, bytes: archive }], path);
  const settings = statOf(path)?.isDirectory() ? settingsIn(store, path) : path;
  return projectIn(store, settings, join(whole(settings)));
}

/**
 * Opens a PhysiCell project: its folder, its settings file or its zip, or else its files with their paths as names.
 * In a model's file, give the place as a URL, so that the model runs from any folder and in the studio.
 *
 * @example
 * const files = openProject(new URL('config/PhysiCell_settings.xml', import.meta.url));
 */
export function openProject(location: string | URL | readonly InputFile[]): ProjectFiles {
  if (typeof location === 'string' || location instanceof URL) return onDisk(location);
  if (!Array.isArray(location))
    throw new InputError("openProject takes a path, a URL, or a list of the project's files.");
  return inMemory(location, location.length === 1 ? location[0].name : 'This set of files');
}
