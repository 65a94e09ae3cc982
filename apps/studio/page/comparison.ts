import type { Look } from '../../../src/draw/scene.ts';
import type { Ghost } from '../notebook.ts';
import type { Row, Setup, Update } from '../protocol.ts';
import { Connection } from './connection.ts';

/** A second run, which is stepped to whatever time the first is shown at. Its curves lengthen those of its ghost. */
export class Comparison {
  readonly #connection: Connection;
  readonly #rows: Row[] = [];
  #look: string;

  constructor(
    readonly ghost: Ghost,
    look: Look,
    onFailure: (message: string) => void,
  ) {
    this.#look = JSON.stringify(look);
    this.#connection = new Connection({ type: 'start', setup: ghost.setup as Setup, look }, (report) => {
      if (report.type === 'failed') onFailure(report.problem.message);
      if (report.type !== 'update') return;
      this.#rows.push(...report.progress.rows);
      if (this.#rows.length > ghost.rows.length) ghost.rows = this.#rows;
    });
  }

  at(time: number, look: Look): Promise<Update | undefined> {
    if (JSON.stringify(look) !== this.#look) this.#connection.send({ type: 'look', look });
    this.#look = JSON.stringify(look);
    return this.#connection.goTo(time);
  }

  close(): void {
    this.#connection.close();
  }
}
