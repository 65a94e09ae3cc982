// The page's end of a worker.

import type { Look } from '../../../src/draw/scene.ts';
import type { Command, Outcome, Question, Report, Row, Setup, Update } from '../protocol.ts';

export class Connection {
  /** By `performance.now()`. */
  lastHeard = performance.now();
  readonly #worker = new Worker('worker.js', { type: 'module' });
  #waiting: { ticket: number; resolve(update: Update | undefined): void }[] = [];
  #tickets = 0;
  #isClosed = false;

  constructor(first: Command, receive: (report: Report) => void) {
    const hear = (report: Report): void => {
      if (this.#isClosed) return;
      this.lastHeard = performance.now();
      receive(report);
      if (report.type === 'update') this.#release(report.ticket ?? 0, report);
      if (report.type === 'failed') this.#release(Infinity);
    };
    this.#worker.onmessage = ({ data }: MessageEvent<Report>) => hear(data);
    this.#worker.onerror = ({ message = 'The simulation could not be loaded. Reload the page.' }) =>
      hear({ type: 'failed', problem: { message } });
    this.send(first);
  }

  send(command: Command): void {
    this.#worker.postMessage(command);
  }

  /** Gives the update from that time, or nothing if the run fails or is closed first. */
  goTo(time: number): Promise<Update | undefined> {
    if (this.#isClosed) return Promise.resolve(undefined);
    const ticket = ++this.#tickets;
    this.send({ type: 'seek', time, ticket });
    return new Promise((resolve) => this.#waiting.push({ ticket, resolve }));
  }

  close(): void {
    this.#isClosed = true;
    this.#worker.terminate();
    this.#release(Infinity);
  }

  #release(upTo: number, update?: Update): void {
    for (const { ticket, resolve } of this.#waiting) if (ticket <= upTo) resolve(update);
    this.#waiting = this.#waiting.filter(({ ticket }) => ticket > upTo);
  }
}

/** Starts a worker, and ends it when `receive` gives something, when it fails, or when the signal says so. */
function once<T>(command: Command, receive: (report: Report) => T | undefined, signal?: AbortSignal): Promise<T> {
  signal?.throwIfAborted();
  let connection: Connection;
  return new Promise<T>((resolve, reject) => {
    connection = new Connection(command, (report) => {
      if (report.type === 'failed') reject(new Error(report.problem.message));
      const found = receive(report);
      if (found) resolve(found);
    });
    signal?.addEventListener('abort', () => reject(signal.reason));
  }).finally(() => connection?.close());
}

export function ask<T>(question: Question): Promise<T> {
  return once(question, (report) => (report.type === 'answer' ? (report.answer as T) : undefined));
}

/** Makes a whole run at full speed, on one thread, and gives its series and its last scene. */
export function runUnwatched(setup: Setup, look: Look, signal: AbortSignal) {
  const rows: Row[] = [];
  let last: Update;
  const receive = (report: Report): { rows: Row[]; last: Update; outcome: Outcome } | undefined => {
    if (report.type === 'update') last = report;
    if (report.type === 'update') rows.push(...report.progress.rows);
    return report.type === 'finished' ? { rows, last, outcome: report.outcome } : undefined;
  };
  const pace = { speed: Infinity };
  return once({ type: 'start', setup: { ...setup, threads: 1 }, look, pace, isUnwatched: true }, receive, signal);
}
