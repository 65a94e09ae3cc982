import { closeSync, fsyncSync, ftruncateSync, openSync, readSync, writeSync } from 'node:fs';
import { bytesOf } from '../io/bytes.ts';
import { BLOCK_BYTES, withFile, writing } from './files.ts';

/** A file that is added to as a run goes. After each flush it is whole, with its `ending` in place. */
export class GrowingFile {
  /** The bytes on the disk, without the ending. */
  length = 0;
  #waiting = '';
  #file: number | undefined;

  constructor(
    readonly path: string,
    private readonly beginning: string,
    private readonly ending = '',
  ) {}

  /** Starts the file, or else cuts it back to `length`. What was added before is kept waiting. */
  open(length = 0): void {
    const file = writing(this.path, () => openSync(this.path, length > 0 ? 'r+' : 'w'));
    [this.#file, this.length] = [file, length];
    if (length === 0) this.#waiting = this.beginning + this.#waiting;
    else writing(this.path, () => this.#cut(file));
    this.flush();
  }

  add(text: string): void {
    this.#waiting += text;
    if (this.#waiting.length >= BLOCK_BYTES) this.flush();
  }

  flush(): void {
    const file = this.#file;
    if (file === undefined || this.#waiting === '') return;
    const bytes = bytesOf(this.#waiting + this.ending);
    this.#waiting = '';
    writing(this.path, () => {
      try {
        this.#write(file, bytes);
      } catch (error) {
        // A full disk must not leave half a row.
        this.#cut(file);
        throw error;
      }
    });
    this.length += bytes.length - this.ending.length;
  }

  /** Waits for the disk. */
  sync(): void {
    this.flush();
    writing(this.path, () => fsyncSync(this.#file as number));
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }

  #write(file: number, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length; ) done += writeSync(file, bytes, done, undefined, this.length + done);
  }

  #cut(file: number): void {
    ftruncateSync(file, this.length);
    this.#write(file, bytesOf(this.ending));
  }
}

/** The lines of an ASCII file from byte `start`, without holding the file in memory. */
export function forEachLine(path: string, start: number, visit: (line: string) => void): void {
  withFile(path, 'r', (file) => {
    const block = Buffer.alloc(BLOCK_BYTES);
    let rest = '';
    for (let at = start, got = 1; got > 0; at += got) {
      got = readSync(file, block, 0, block.length, at);
      const lines = (rest + block.toString('latin1', 0, got)).split('\n');
      rest = lines.pop() as string;
      for (const line of lines) visit(line);
    }
  });
}
