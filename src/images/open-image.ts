import { checkNumber, InputError } from '../core/errors.ts';
import type { InputFile } from '../core/params.ts';
import { omeOf } from './ome.ts';
import { type Layout, layoutOf, type OmeFile, omeLayout } from './tiff-layout.ts';
import { decodePage, type Page, readPages } from './tiff-pages.ts';
import { cropOf, type ImageStack } from './volume.ts';

/** Mixing channels, or closing up a gap, would give a plausible but wrong specimen. */
function checkNumbering(folder: string, files: readonly InputFile[]): void {
  const parts = files.map(({ name }) => name.toLowerCase().split(/(\d+)/));
  const varying = parts[0]
    .map((_, part) => part)
    .filter((part) => parts.some((other) => other[part] !== parts[0][part]));
  if (files.length === 1) return;
  if (varying.length !== 1 || varying[0] % 2 === 0 || parts.some(({ length }) => length !== parts[0].length)) {
    throw new InputError(
      `The TIFF files in ${folder} (${files[0].name} to ${files.at(-1)?.name}) must be named alike but for one ` +
        'number, the slice. Put each channel or specimen in a folder of its own.',
    );
  }
  const steps = parts.slice(1).map((next, index) => Number(next[varying[0]]) - Number(parts[index][varying[0]]));
  const least = steps.reduce((a, b) => Math.min(a, b));
  const gap = steps.findIndex((step) => step !== least || step === 0);
  if (gap >= 0)
    throw new InputError(
      `The slices in ${folder} are not evenly numbered: ${files[gap + 1].name} follows ${files[gap].name}. Add the missing one.`,
    );
}

async function readFile(file: InputFile): Promise<OmeFile> {
  const pages = await readPages(file);
  return { pages, ome: omeOf(pages[0]) };
}

function fileLayout(name: string, read: OmeFile, isSlice: boolean, position?: number): Layout {
  if (read.ome) return omeLayout(name, read, [read], position);
  if (position !== undefined && position !== 1)
    throw new InputError(`${name} has one position. Leave the parameter position out.`);
  return layoutOf(read.pages, isSlice);
}

async function folderLayout(folder: string, entries: readonly InputFile[], position?: number): Promise<Layout> {
  // macOS leaves files named ._* beside those that it copies.
  const files = entries.filter(({ name }) => !/(^|[\\/])\._[^\\/]*$/.test(name));
  if (files.length === 0) throw new InputError(`The folder ${folder} has no TIFF file. Check its name.`);
  const read: OmeFile[] = [];
  for (const file of files) read.push(await readFile(file));
  const home = read.find(({ ome }) =>
    ome?.images.some(({ runs }) => runs.some(({ id }) => id !== undefined && id !== ome.id)),
  );
  const spread = home && omeLayout(folder, home, read, position);
  // Some of the slices of a plain stack still make a stack, if their numbers run on.
  const isPartOfStack =
    spread?.pages.includes(undefined) &&
    spread.counts.C * spread.counts.T === 1 &&
    read.every(({ pages, ome }) => pages.length === 1 && ome?.images.length === 1);
  if (spread && !isPartOfStack) return spread;
  checkNumbering(folder, files);
  const slices: (readonly Page[])[] = [];
  let voxelSize: Layout['voxelSize'] | undefined;
  for (const [k, file] of files.entries()) {
    const [{ pages }, layout] = [read[k], fileLayout(file.name, read[k], true, position)];
    const { C, T } = layout.counts;
    if (pages.length !== C || T !== 1 || C !== (slices[0]?.length ?? C)) {
      throw new InputError(
        `${file.name} has ${pages.length} pages for ${C} channels and ${T} time points, but each file in a folder ` +
          'must be one slice with all its channels. To read a stack, name the file itself.',
      );
    }
    voxelSize ??= layout.voxelSize;
    slices.push(pages);
  }
  const pages = slices[0].flatMap((_, channel) => slices.map((slice) => slice[channel]));
  return { counts: { Z: files.length, C: slices[0].length, T: 1 }, voxelSize: voxelSize ?? [], pages };
}

function choose(name: string, key: string, what: string, count: number, given: number | undefined): number {
  if (given === undefined && count > 1) {
    throw new InputError(
      `${name} has ${count} ${what}. Set ${key} to a number from 1 to ${count}.` +
        (count > 4 ? ' If they are really slices, correct that in Fiji under Image > Properties.' : ''),
    );
  }
  return checkNumber(`For ${name}, ${key}`, given ?? 1, { integer: true, min: 1, max: count }) - 1;
}

/**
 * Reads the directories of a TIFF stack, of a folder of slices or of a multi-file OME-TIFF. Pixels are decoded when
 * they are asked for. `position` chooses, from 1, among the stage positions or series of an OME-TIFF.
 */
export async function openImage(file: InputFile, options: { position?: unknown } = {}): Promise<ImageStack> {
  const { name, entries } = file;
  const position = typeof options.position === 'number' ? options.position : undefined;
  // A file that is read in parts comes as its own only entry.
  const single = entries ? entries.find((entry) => entry.name === name) : file;
  const layout = single
    ? fileLayout(name, await readFile(single), false, position)
    : await folderLayout(name, entries ?? [], position);
  const { Z, C, T } = layout.counts;
  const pages = layout.pages.filter((page) => page !== undefined);
  if (pages.length < Z * C * T) {
    throw new InputError(
      `${name} describes ${Z * C * T} planes but holds ${pages.length} of them. It is truncated, or the rest are in ` +
        'other files. Copy it again, or name the folder of slices.',
    );
  }
  const [{ width, height, samples, type }] = pages;
  const describe = (page: Page): string =>
    `${page.width} x ${page.height} pixels of ${page.samples} ${page.type.name.replace('Array', '')}`;
  const odd = pages.find((page) => describe(page) !== describe(pages[0]));
  if (odd)
    throw new InputError(
      `${odd.file.name} has a page of ${describe(odd)}, but the stack began with ${describe(pages[0])}. Make all pages alike.`,
    );
  return {
    name,
    size: [width, height, Z],
    channels: C * samples,
    frames: T,
    type,
    voxelSize: layout.voxelSize,
    planes(choice = {}) {
      const channel = choose(name, 'channel', 'channels', C * samples, choice.channel);
      const first = Z * (Math.floor(channel / samples) + C * choose(name, 'frame', 'time points', T, choice.frame));
      const { within = cropOf([width, height, Z]) } = choice;
      return (z) =>
        decodePage(
          pages[first + checkNumber('z', z, { integer: true, min: 0, max: Z - 1 })],
          channel % samples,
          within,
        );
    },
  };
}

/** As the `read` of a file parameter, it can be given a large file in parts. */
openImage.readsInParts = true;
