import { closeSync, existsSync, mkdirSync, openSync, readdirSync, readSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { RunRecord } from './job.ts';

const NEWLINE = 10;
const BLOCK_BYTES = 1 << 20;
const MAX_OPEN_FILES = 64;

/** Appends to one log. No two processes share a log, since appending is not atomic on a network file system. */
export class RecordWriter {
  readonly #file: number;

  constructor(folder: string, name: string) {
    mkdirSync(folder, { recursive: true });
    this.#file = openSync(join(folder, `${name}.jsonl`), 'a');
  }

  /** The first newline ends whatever a process that was killed has left half written. */
  add(record: RunRecord): void {
    writeFileSync(this.#file, `\n${JSON.stringify(record)}\n`);
  }

  close(): void {
    closeSync(this.#file);
  }
}

function parseRecord(line: string): RunRecord | undefined {
  try {
    const record = JSON.parse(line);
    return Number.isInteger(record.run) && ('results' in record || 'error' in record) ? record : undefined;
  } catch {
    // A line that was cut short. Its run counts as missing, and is made again.
    return undefined;
  }
}

interface Place {
  log: string;
  start: number;
  length: number;
  failed: boolean;
}

/** The records in all the logs whose names begin with `prefix`. Only their places are kept in memory. */
export class Records {
  readonly #places = new Map<number, Place>();
  readonly #readTo = new Map<string, number>();
  readonly #open = new Map<string, number>();
  #failed = 0;

  constructor(
    readonly folder: string,
    readonly prefix: string,
    private readonly onRecord?: (record: RunRecord) => void,
    /** The version of Cytoforge that began the study. */
    readonly firstVersion?: string,
  ) {}

  get count(): number {
    return this.#places.size;
  }

  get failed(): number {
    return this.#failed;
  }

  has(run: number): boolean {
    return this.#places.has(run);
  }

  /** Takes in what has been added to one log, or to any. */
  refresh(only?: string): void {
    this.close();
    const logs = only ? [`${only}.jsonl`] : existsSync(this.folder) ? readdirSync(this.folder).sort() : [];
    for (const log of logs) if (log.startsWith(this.prefix)) this.#scan(log);
  }

  /** Makes the failed runs count as missing. */
  forgetFailures(): void {
    for (const [run, { failed }] of this.#places) if (failed) this.#places.delete(run);
    this.#failed = 0;
  }

  read(run: number): RunRecord | undefined {
    const place = this.#places.get(run);
    return place && parseRecord(this.#bytes(place.log, place.start, place.length).toString());
  }

  close(): void {
    for (const file of this.#open.values()) closeSync(file);
    this.#open.clear();
  }

  #bytes(log: string, start: number, length: number): Buffer {
    if (!this.#open.has(log)) {
      if (this.#open.size >= MAX_OPEN_FILES) this.close();
      this.#open.set(log, openSync(join(this.folder, log), 'r'));
    }
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(this.#open.get(log) as number, bytes, 0, length, start));
  }

  #scan(log: string): void {
    let start = this.#readTo.get(log) ?? 0;
    for (let size = 1 << 12; ; size = Math.max(BLOCK_BYTES, size)) {
      const block = this.#bytes(log, start, size);
      let from = 0;
      for (let end = block.indexOf(NEWLINE); end >= 0; from = end + 1, end = block.indexOf(NEWLINE, from)) {
        const record = end > from && parseRecord(block.toString('utf8', from, end));
        if (record) this.#note(record, { log, start: start + from, length: end - from, failed: !record.results });
      }
      start += from;
      if (block.length < size) break;
      if (from === 0) size *= 2;
    }
    this.#readTo.set(log, start);
  }

  #note(record: RunRecord, place: Place): void {
    const known = this.#places.get(record.run);
    if (known && !known.failed) return;
    this.#failed += Number(place.failed) - Number(known?.failed ?? false);
    this.#places.set(record.run, place);
    this.onRecord?.(record);
  }
}
