// Which files in a folder are a run's, and the checks that keep a run from harming any other.

import { appendFileSync, copyFileSync, existsSync, mkdirSync, readdirSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '../core/errors.ts';
import { decodeRunDescription, FILES, type RunDescription } from '../io/recording.ts';
import { decodeIndex } from '../io/vtk.ts';
import { readBytes, reading, UNFINISHED, writeAtomically, writing } from './files.ts';
import { checkUnlocked, takeLock } from './lock.ts';

export const FRAME_FOLDER = 'frames';
/** Where a scenario's own saves go, and the file that lists them. */
export const [SAVE_FOLDER, SAVE_LIST] = ['output', 'output-files.txt'];
const LOCK = 'run.lock';
const FRAME_FILE = /^(?:frame|raster-\d+)-(\d{6,})\.vt[ui](?:\.part)?$/;

/** The contents of run.json. */
export interface Manifest extends RunDescription {
  /** The release that began the run. */
  readonly cytoforge: string;
  /** A built-in name or a file as it was given, that file's full path, and a digest of its source. */
  readonly model: { readonly name: string | null; readonly path: string | null; readonly digest: string | null };
  /** By the name that a parameter gives. */
  readonly inputs: Readonly<Record<string, { readonly path: string; readonly digest: string }>>;
  /** The checkpoint file that the run began from, if it did not begin at its set-up. */
  readonly origin: string | null;
  /** Model time between frames (null for none) and between rows of the series, and seconds between checkpoints. */
  readonly every: { readonly frame: number | null; readonly sample: number; readonly checkpoint: number | null };
  /** As asked for; null leaves it to the machine. */
  readonly threads: number | null;
}

export const frameName = (stem: string, index: number, ending: string): string =>
  `${FRAME_FOLDER}/${stem}-${String(index).padStart(6, '0')}.${ending}`;

export const isPlainName = (name: string): boolean => /^[^/\\:]+$/.test(name) && !/^\.+$/.test(name);

export const jsonText = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

export class RunFolder {
  #unlock: (() => void) | undefined;

  constructor(readonly path: string) {}

  file(name: string): string {
    return join(this.path, name);
  }

  has(name: string): boolean {
    return existsSync(this.file(name));
  }

  readManifest(): Manifest {
    const path = this.file(FILES.run);
    const manifest = decodeRunDescription(readBytes(path), path) as Manifest;
    if (!Array.isArray(manifest.files) || !manifest.files.every(isPlainName) || !manifest.every || !manifest.model)
      throw new InputError(`${path} is damaged. Restore it, or run again in another folder.`);
    return manifest;
  }

  writeManifest(manifest: Manifest): void {
    writeAtomically(this.file(FILES.run), [jsonText(manifest)], { durable: true });
  }

  /** Throws unless a new run may go here. It changes nothing. */
  checkFree(overwrite = false): void {
    if (this.path === '') throw new InputError('The name of the output folder is empty. Give one.');
    if (!existsSync(this.path)) return;
    if (!statSync(this.path).isDirectory())
      throw new InputError(`${this.path} is a file. Name a folder for the results.`);
    this.checkIdle();
    if (overwrite || reading(this.path, () => readdirSync(this.path)).length === 0) return;
    const canResume = this.has(FILES.run) && !this.has(FILES.summary);
    throw new InputError(
      `The folder ${this.path} is not empty. Choose another, or add --overwrite.` +
        (canResume ? ' To carry on the run in it, use cytoforge resume.' : ''),
    );
  }

  checkIdle(): void {
    checkUnlocked(this.file(LOCK));
  }

  lock(): void {
    this.#unlock ??= writing(this.path, () => takeLock(this.file(LOCK)));
  }

  unlock(): void {
    this.#unlock?.();
    this.#unlock = undefined;
  }

  /** The files that the run in this folder wrote, with run.json last. */
  owned(): string[] {
    if (!this.has(FILES.run)) return [];
    const { files } = this.readManifest();
    // A frame is written just before it is listed.
    const last = this.has(FILES.frames) ? decodeIndex(readBytes(this.file(FILES.frames))).length : Infinity;
    const frames = files.includes(FILES.frames) ? this.#frames((index) => index <= last) : [];
    // The summary marks a run as finished, so it is the first to go.
    const names = new Set([
      FILES.summary,
      ...frames,
      ...(files.includes(SAVE_LIST) ? this.#saves() : []),
      ...files.flatMap((name) => [name + UNFINISHED, name]),
      FILES.run,
    ]);
    return [...names].filter((name) => this.has(name));
  }

  /** Throws if writing these would replace a file that no run wrote. */
  checkUnclaimed(names: readonly string[], owned: readonly string[] = []): void {
    const known = new Set(owned);
    const foreign = names.find((name) => this.has(name) && !known.has(name));
    if (foreign === undefined) return;
    throw new InputError(
      `${this.file(foreign)} is in the way, and no run wrote it. Move it, or choose another folder.`,
    );
  }

  /** Removes an earlier run's files and begins this one's. */
  claim(manifest: Manifest): void {
    const owned = this.owned();
    const lastFrame = manifest.every.frame === null ? -1 : manifest.duration / manifest.every.frame + 1;
    this.checkUnclaimed([...manifest.files, ...this.#frames((index) => index <= lastFrame)], owned);
    const inputs = manifest.origin === null ? [] : [resolve(manifest.origin)];
    inputs.push(...Object.values(manifest.inputs).map(({ path }) => path));
    const input = owned.find((name) => inputs.includes(resolve(this.file(name))));
    if (input)
      throw new InputError(`${this.file(input)} is an input of this run. Choose another folder for the results.`);
    try {
      writing(this.path, () => mkdirSync(this.path, { recursive: true }));
    } catch (error) {
      throw new InputError((error as Error).message, { cause: error });
    }
    this.lock();
    this.remove(owned.filter((name) => name !== FILES.run));
    const frames = this.file(FRAME_FOLDER);
    if (owned.includes(FILES.frames) && existsSync(frames) && readdirSync(frames).length === 0) rmdirSync(frames);
    this.writeManifest(manifest);
  }

  remove(names: readonly string[]): void {
    for (const name of names) writing(this.file(name), () => rmSync(this.file(name), { force: true }));
  }

  /** Removes this run's frames from `first` on. */
  removeFrames(first: number): void {
    const owned = new Set(this.owned());
    this.remove(this.#frames((index) => index >= first).filter((name) => owned.has(name)));
  }

  /** Lists files as this run's before they are written, unless that would replace someone else's. */
  claimSaves(names: readonly string[]): void {
    const wrong = names.find((name) => !isPlainName(name) || name.includes('\n'));
    if (wrong !== undefined) throw new InputError(`A scenario cannot save "${wrong}". Give it a name with no folder.`);
    const paths = names.map((name) => `${SAVE_FOLDER}/${name}`);
    if (paths.some((path) => this.has(path))) this.checkUnclaimed(paths, this.#saves());
    writing(this.file(SAVE_LIST), () => {
      mkdirSync(this.file(SAVE_FOLDER), { recursive: true });
      appendFileSync(this.file(SAVE_LIST), `${names.join('\n')}\n`);
    });
  }

  makeFrameFolder(): void {
    writing(this.file(FRAME_FOLDER), () => mkdirSync(this.file(FRAME_FOLDER), { recursive: true }));
  }

  /** Copies another folder's run, as far as it is unfinished. */
  copyFrom(source: RunFolder): void {
    const names = source.owned().filter((name) => name !== FILES.run && name !== FILES.summary);
    for (const part of new Set(names.map((name) => dirname(this.file(name)))))
      writing(part, () => mkdirSync(part, { recursive: true }));
    for (const name of names) writing(this.file(name), () => copyFileSync(source.file(name), this.file(name)));
  }

  #saves(): string[] {
    const list = this.has(SAVE_LIST) ? new TextDecoder().decode(readBytes(this.file(SAVE_LIST))) : '';
    return list.split('\n').flatMap((name) => (isPlainName(name) ? [`${SAVE_FOLDER}/${name}`] : []));
  }

  #frames(isWanted: (index: number) => boolean): string[] {
    if (!this.has(FRAME_FOLDER)) return [];
    const folder = this.file(FRAME_FOLDER);
    return reading(folder, () => readdirSync(folder))
      .filter((name) => FRAME_FILE.test(name) && isWanted(Number(FRAME_FILE.exec(name)?.[1])))
      .map((name) => `${FRAME_FOLDER}/${name}`);
  }
}
