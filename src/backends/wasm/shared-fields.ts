import type { Selection } from '../../core/selection.ts';
import { AXES } from '../../core/space.ts';
import type { Column, Storage } from '../../core/storage.ts';
import { pairBody, pairFields, sharedInput } from '../../kernel/pair-body.ts';
import type { SumProgram } from '../../kernel/program.ts';
import type { InputReader } from '../step-inputs.ts';

function isUniform({ array }: Column, members: Int32Array): boolean {
  const first = array[members[0]];
  for (let k = 1; k < members.length; k++) if (array[members[k]] !== first) return false;
  // 0 equals -0, yet a formula can tell them apart.
  return first !== 0 || members.every((slot) => Object.is(array[slot], first));
}

/** Finds the fields that all members share, such as one radius. Work on those moves out of the pair loop. */
class SharedFields {
  names: string[] = [];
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
  }
}

/** Gives the variant of a sum's loops for the fields that the members now share. Each is made when first needed. */
export function sharedVariants<V>(
  storage: Storage,
  program: SumProgram,
  make: (shared: readonly string[], readers: ReadonlyMap<string, InputReader>) => V,
): (selection: Selection) => V {
  const fields = pairFields(pairBody(program, { shared: [], parts: false })).map(({ name }) => name);
  const sharing = new SharedFields(
    fields.filter((name) => !AXES.includes(name as 'x')).map((name) => storage.column(name)),
  );
  let current: { count: number; variant: V } | undefined;
  return (selection) => {
    sharing.update(selection);
    const { names, readers } = sharing;
    // Fields only ever leave the set.
    if (current?.count !== names.length) current = { count: names.length, variant: make(names, readers) };
    return current.variant;
  };
}
