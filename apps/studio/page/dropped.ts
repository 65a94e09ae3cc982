// Files from the viewer's disk: reading them, and working out what each is for.

import type { InputFile } from '../../../src/engine.ts';
import type { Description } from '../protocol.ts';
import { builtInScenarios } from './library.ts';

const MOST_BYTES = 2 ** 30;
const TABLE = /\.(csv|tsv|txt|dat|xyz)(\.gz)?$/i;
const IMAGE = /\.tiff?$/i;

/** Several files make one folder. */
export async function readInput(files: readonly File[]): Promise<InputFile> {
  const name = files.length === 1 ? files[0].name : `${files.length} files from ${files[0].name}`;
  if (files.reduce((sum, { size }) => sum + size, 0) > MOST_BYTES)
    throw new RangeError(`${name} is over 1 GiB, which is more than the studio takes. Use the command line.`);
  const entries = await Promise.all(
    files.map(async (file) => ({ name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) })),
  );
  return entries.length === 1 ? entries[0] : { name, bytes: new Uint8Array(), entries };
}

/** What built-in scenarios call a parameter that takes a table, an image, or a Sibernetic file, which has no ending. */
const USUAL_NAMES = { cells: TABLE, image: IMAGE, file: /^[^.]+(\.gz)?$/ };

/** A parameter with one of the usual names takes that kind of file, and any other takes whatever it is given. */
function parameterFor({ params }: Description, name: string, isOpen: boolean): string | undefined {
  const offered = Object.keys(params).filter((key) => params[key].type === 'file');
  const isKnown = /\.[ct]sv(\.gz)?$/i.test(name) || IMAGE.test(name);
  const matching = offered.find((key) => Object.hasOwn(USUAL_NAMES, key) && USUAL_NAMES[key as 'cells'].test(name));
  const willing = offered.find((key) => !Object.hasOwn(USUAL_NAMES, key) || (!isKnown && key === 'file'));
  return matching ?? (isOpen ? willing : undefined);
}

/** The open model if it takes the file, and otherwise a built-in scenario that does. */
export async function findUse(
  name: string,
  open: Description | undefined,
): Promise<{ scenario?: string; param: string }> {
  const own = open && parameterFor(open, name, true);
  if (own) return { param: own };
  const candidates = (await builtInScenarios()).sort((a, b) => Number(b.name === 'relax') - Number(a.name === 'relax'));
  for (const description of candidates) {
    const param = parameterFor(description, name, false);
    if (param) return { scenario: description.name, param };
  }
  throw new RangeError(
    `${name} is of no kind that the studio opens. Drop a cell table (.csv), a TIFF stack, a checkpoint or a .ts model.`,
  );
}

export function listenForDrops(onDrop: (files: File[]) => void): void {
  const hint = (isShown: boolean): boolean => document.body.classList.toggle('dropping', isShown);
  const hasFiles = ({ dataTransfer }: DragEvent): boolean => dataTransfer?.types.includes('Files') ?? false;
  addEventListener('dragover', (event) => hasFiles(event) && hint(true) && event.preventDefault());
  addEventListener('dragleave', ({ relatedTarget }) => relatedTarget || hint(false));
  // Caught on the way down, before the editor can take a file for text to insert.
  addEventListener(
    'drop',
    (event) => {
      hint(false);
      if (!event.dataTransfer?.files.length) return;
      event.preventDefault();
      event.stopPropagation();
      onDrop([...event.dataTransfer.files]);
    },
    { capture: true },
  );
}
