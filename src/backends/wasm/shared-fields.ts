import type { Selection } from '../../core/selection.ts';
import type { Column } from '../../core/storage.ts';
import { sharedInput } from '../../kernel/pair-body.ts';
import type { InputReader } from '../step-inputs.ts';

function isUniform({ array }: Column, members: Int32Array): boolean {
  const first = array[members[0]];
  for (let k = 1; k < members.length; k++) if (array[members[k]] !== first) return false;
  // 0 equals -0, yet a formula can tell them apart.
  return first !== 0 || members.every((slot) => Object.is(array[slot], first));
}

/** Finds the fields that all members share, such as one radius. Work on those moves out of the pair loop. */
export class SharedFields {
  names: string[] = [];
  key = '';
  readonly readers: ReadonlyMap<string, InputReader>;
  /** A field once seen to vary is not looked at again, which bounds both the scans and the number of variants. */
  #columns: readonly Column[];
  #version = -1;
  #member = 0;

  constructor(candidates: readonly Column[]) {
    this.#columns = candidates;
    this.readers = new Map(
      candidates.map((column) => [sharedInput(column.field.name), () => column.array[this.#member]]),
    );
  }

  update({ members, version: selectionVersion }: Selection): void {
    let version = selectionVersion;
    for (const column of this.#columns) version += column.version;
    if (version === this.#version) return;
    this.#member = members[0] ?? 0;
    this.#columns = this.#columns.filter((column) => isUniform(column, members));
    this.#version = this.#columns.reduce((total, column) => total + column.version, selectionVersion);
    this.names = this.#columns.map(({ field }) => field.name);
    this.key = this.names.join('\n');
  }
}
