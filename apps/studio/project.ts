// A PhysiCell project as a model: its files as text, which can be edited and put in a link, and two lines that load them.

import { strFromU8, strToU8 } from 'fflate';
import { type ProjectFiles, readProject } from '../../kits/physicell/index.ts';
import type { InputFile } from '../../src/engine.ts';
import { decodeText } from '../../src/io/index.ts';
import type { Model } from './protocol.ts';

const ENCODED = '.base64';
const isSource = (path: string): boolean => /\.(m?[jt]s|json)$/.test(path);

/** Its C++ is listed by name alone, so that the run can say that it is left out. */
export function textsOf(project: ProjectFiles): Record<string, string> {
  try {
    readProject(project);
  } catch {
    // The files that were read up to the fault are enough to show it, at its line.
  }
  const root = project.settings.name.replace(/(config\/)?[^/]*$/i, '');
  const texts = project.used.map((file) =>
    /\.(mat|gz)$/i.test(file.name)
      ? [file.name + ENCODED, btoa(strFromU8(file.bytes, true))]
      : [file.name, decodeText(file).text.replace(/\r\n?/g, '\n')],
  );
  return Object.fromEntries([...texts, ...project.code.map((name) => [root + name, ''])]);
}

export function modelOfProject(project: ProjectFiles): Model {
  const [path, name] = [project.settings.name, project.name].map((text) => JSON.stringify(text));
  const source = `import { openProject, physicellScenario } from 'cytoforge/kits/physicell';

export default physicellScenario(openProject(${path}), { name: ${name} });
`;
  return { entry: 'project.ts', files: { 'project.ts': source, ...textsOf(project) } };
}

/** What `textsOf` was made from. */
export function projectFilesIn({ files }: Model): InputFile[] {
  return Object.entries(files)
    .filter(([name]) => !isSource(name))
    .map(([name, text]) =>
      name.endsWith(ENCODED)
        ? { name: name.slice(0, -ENCODED.length), bytes: strToU8(atob(text), true) }
        : { name, bytes: strToU8(text) },
    );
}
