// A PhysiCell project as one of the studio's models. Its files travel as text beside the model's source.

import * as physicell from '../../kits/physicell/index.ts';
import { InputError, type InputFile } from '../../src/engine.ts';
import { decodeText } from '../../src/io/index.ts';
import type { Model } from './protocol.ts';

/** What `import.meta.url` is for a model in the page. */
const MODEL_URL = 'model:///';
const NAMED_PROJECT = /\bopenProject\(\s*new URL\(\s*(['"])(.+?)\1/g;

/** These are binary, and so travel in base 64. */
const isMatrix = (path: string): boolean => /\.mat$/i.test(path);
const textOf = (file: InputFile): string =>
  isMatrix(file.name)
    ? btoa(Array.from(file.bytes, (byte) => String.fromCharCode(byte)).join(''))
    : decodeText(file).text;
const bytesOf = (path: string, text: string): Uint8Array =>
  isMatrix(path) ? Uint8Array.from(atob(text), (each) => each.charCodeAt(0)) : new TextEncoder().encode(text);

/** The folder among a model's files that holds the project at this place. */
function folderFor(location: string | URL): string {
  const path = decodeURIComponent(new URL(location, MODEL_URL).pathname);
  return path.replace(/(config\/)?[^/]*\.xml$/i, '').replace(/^\/|\/$/g, '') || 'project';
}

function textsOf(files: physicell.ProjectFiles, location: string): Record<string, string> {
  try {
    physicell.readProject(files);
  } catch {
    // The run will meet the same fault, and the page then shows it.
  }
  const [outer, root] = [folderFor(location), files.settings.name.replace(/(config\/)?[^/]*$/i, '')];
  const folder = `/${outer}`.endsWith(`/${files.name}`) ? outer : `${outer}/${files.name}`;
  const pathOf = ({ name }: InputFile): string => {
    const isWithin = name.startsWith(root) && !/^(\.\.|[a-z]:)?\//i.test(name.slice(root.length));
    return isWithin ? name.slice(root.length) : `config/${name.split('/').at(-1)}`;
  };
  return Object.fromEntries([
    ...files.used.map((file) => [`${folder}/${pathOf(file)}`, textOf(file)]),
    ...files.code.map((path) => [`${folder}/${path}`, '// This file is not run, so it is not shown.\n']),
  ]);
}

/** The model with the files of each project that its entry names. `open` gets the text of that URL. */
export function withProjects(model: Model, open: (location: string) => physicell.ProjectFiles): Model {
  const source = model.files[model.entry].replace(/^\s*\/\/.*$/gm, '');
  const texts = Array.from(source.matchAll(NAMED_PROJECT), ([, , location]) => textsOf(open(location), location));
  return { ...model, files: Object.assign({}, model.files, ...texts) };
}

export function projectModel(files: physicell.ProjectFiles): Model {
  const source = [
    "import { openProject, physicellScenario } from 'cytoforge/kits/physicell';",
    '',
    "// The project's own files are in the list of files, and can be edited here too.",
    `export default physicellScenario(openProject(new URL("${encodeURIComponent(files.name)}", import.meta.url)));\n`,
  ];
  return withProjects({ entry: 'model.ts', files: { 'model.ts': source.join('\n') } }, () => files);
}

/** The model for files that hold a project: a folder, a zip, or settings with their tables. */
export const droppedProject = (input: InputFile): Model =>
  projectModel(physicell.openProject(input.entries ?? [input]));

/** The kit for a model in the page, whose `openProject` looks among the model's own files. */
export function kitFor({ files }: Model): object {
  function openProject(location: string | URL | readonly InputFile[]): physicell.ProjectFiles {
    if (Array.isArray(location)) return physicell.openProject(location);
    const paths = Object.keys(files).filter((path) => path.startsWith(`${folderFor(location as URL)}/`));
    if (paths.length > 0)
      return physicell.openProject(paths.map((name) => ({ name, bytes: bytesOf(name, files[name]) })));
    throw new InputError(
      "The page does not have this project. Name it as new URL('path', import.meta.url) in the model's first file, " +
        'and open that with "cytoforge view".',
    );
  }
  return { ...physicell, openProject };
}
