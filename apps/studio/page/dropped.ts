// Files from the viewer's disk: reading them, and working out what each is for.

import type { InputFile } from '../../../src/engine.ts';
import type { Description } from '../protocol.ts';
import { builtInScenarios } from './library.ts';

const [MOST_BYTES, MOST_FILES] = [2 ** 30, 20_000];
const TABLE = /\.(csv|tsv|txt|dat|xyz|xlsx?|parquet|png)(\.gz)?$/i;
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
  const willing = offered.find(
    (key) =>
      (!Object.hasOwn(USUAL_NAMES, key) && (key !== 'rules' || /rule/i.test(name))) || (!isKnown && key === 'file'),
  );
  return matching ?? (isOpen ? willing : undefined);
}

/** The open model if it takes the file, and otherwise a built-in scenario that does. */
export async function findUse(
  name: string,
  open: Description | undefined,
): Promise<{ scenario?: string; param: string }> {
  const own = open && parameterFor(open, name, true);
  if (own) return { param: own };
  const rank = (each: Description): number => Number(['relax', 'tension'].includes(each.name));
  const candidates = (await builtInScenarios()).sort((a, b) => rank(b) - rank(a));
  for (const description of candidates) {
    const param = parameterFor(description, name, false);
    if (param) return { scenario: description.name, param };
  }
  throw new RangeError(
    `${name} is of no kind that the studio opens. Drop a cell table (.csv), a TIFF stack, a PhysiCell project, a checkpoint, saved results or a .ts model.`,
  );
}

/** The files of a dropped folder, with their paths as names. A simulator's `output` folder is passed over. */
async function filesIn(entry: FileSystemEntry, found: File[]): Promise<void> {
  if (found.length >= MOST_FILES)
    throw new RangeError(`That folder has over ${MOST_FILES} files. Drop only what the run needs.`);
  if (entry.name.startsWith('.') || (entry.isDirectory && /^(output|node_modules)$/.test(entry.name))) return;
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    found.push(new File([file], entry.fullPath.slice(1)));
    return;
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const next = (): Promise<FileSystemEntry[]> => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let batch = await next(); batch.length > 0; batch = await next())
    for (const each of batch) await filesIn(each, found);
}

async function filesOf({ items, files }: DataTransfer): Promise<File[]> {
  const entries = [...items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some(({ isDirectory }) => isDirectory)) return [...files];
  const found: File[] = [];
  for (const entry of entries) await filesIn(entry, found);
  if (found.length === 0) throw new RangeError(`The folder ${entries[0].name} has no file to open.`);
  return found;
}

export function listenForDrops(onDrop: (files: Promise<File[]>) => void): void {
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
      onDrop(filesOf(event.dataTransfer));
    },
    { capture: true },
  );
}
