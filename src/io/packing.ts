// Plain data with typed arrays in it, as a JSON tree beside binary blocks. It knows nothing of what the data means.

import { InputError } from '../core/errors.ts';
import { type ArrayTypeName, arrayFrom, bytesOf, type TypedArray, typeNameOf } from './bytes.ts';

/** A list this long is stored by column, which makes a million events a few arrays. */
const LONG_LIST = 64;

/** What JSON cannot hold as it is becomes a list that begins with a tag. */
export type Packed =
  | null
  | boolean
  | number
  | string
  | ['undefined']
  | ['number', string]
  | ['array', type: ArrayTypeName, offset: number, bytes: number]
  | ['list', Packed[]]
  | ['object', [string, Packed][]]
  | ['numbers', Packed]
  | ['choices', distinct: Packed[], indices: Packed]
  | ['rows', length: number, columns: [string, Packed][]];

type Row = Record<string, unknown>;

const isPlain = (value: unknown): value is Row =>
  typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));

function sharedKeys(items: readonly unknown[]): string[] | undefined {
  const keys = isPlain(items[0]) ? Object.keys(items[0]) : [];
  const hasKeys = (item: unknown): boolean => {
    if (!isPlain(item)) return false;
    let count = 0;
    for (const key in item) if (key !== keys[count++]) return false;
    return count === keys.length;
  };
  return keys.length > 0 && !keys.includes('__proto__') && items.every(hasKeys) ? keys : undefined;
}

/** The blocks are views of the data's own arrays. */
export function pack(data: unknown): { tree: Packed; blocks: Uint8Array[] } {
  const blocks: Uint8Array[] = [];
  let size = 0;

  function packLongList(items: readonly unknown[]): Packed {
    if (items.every((item) => typeof item === 'number')) return ['numbers', visit(new Float64Array(items))];
    if (items.every((item) => item === null || typeof item === 'string' || typeof item === 'boolean')) {
      const distinct = new Map<Packed, number>();
      const indices = new Uint32Array(items.length);
      items.forEach((item, k) => {
        if (!distinct.has(item)) distinct.set(item, distinct.size);
        indices[k] = distinct.get(item) as number;
      });
      return ['choices', [...distinct.keys()], visit(indices)];
    }
    const keys = sharedKeys(items);
    if (!keys) return ['list', items.map(visit)];
    return ['rows', items.length, keys.map((key) => [key, visit(items.map((item) => (item as Row)[key]))])];
  }

  function visit(value: unknown): Packed {
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (value === undefined) return ['undefined'];
    if (Object.is(value, -0)) return ['number', '-0'];
    if (typeof value === 'number') return Number.isFinite(value) ? value : ['number', String(value)];
    if (Array.isArray(value)) return value.length < LONG_LIST ? ['list', value.map(visit)] : packLongList(value);
    if (isPlain(value)) return ['object', Object.entries(value).map(([key, part]) => [key, visit(part)])];
    const type = typeNameOf(value);
    if (!type)
      throw new InputError(`A ${Object(value).constructor?.name} cannot be saved. Use plain data and typed arrays.`);
    const block = bytesOf(value as TypedArray);
    blocks.push(block);
    size += block.length;
    return ['array', type, size - block.length, block.length];
  }

  return { tree: visit(data), blocks };
}

/** `blocks` holds them all, end to end. A tree that `pack` did not make throws, with any sort of error. */
export function unpack(tree: Packed, blocks: Uint8Array): unknown {
  if (!Array.isArray(tree)) return tree;
  switch (tree[0]) {
    case 'undefined':
      return undefined;
    case 'number':
      return Number(tree[1]);
    case 'array':
      if (!(tree[2] >= 0 && tree[3] >= 0 && tree[2] + tree[3] <= blocks.length)) throw new RangeError('block');
      return arrayFrom(tree[1], blocks.subarray(tree[2], tree[2] + tree[3]));
    case 'list':
      return tree[1].map((item) => unpack(item, blocks));
    case 'object':
      return Object.fromEntries(tree[1].map(([key, part]) => [key, unpack(part, blocks)]));
    case 'numbers':
      return listOf(unpack(tree[1], blocks) as Float64Array, (value) => value);
    case 'choices':
      return listOf(unpack(tree[2], blocks) as Uint32Array, (index) => tree[1][index]);
    case 'rows': {
      const columns = tree[2].map(([key, column]) => ({ key, values: unpack(column, blocks) as unknown[] }));
      if (columns.length === 0 || !columns.every(({ values }) => Array.isArray(values) && values.length === tree[1]))
        throw new RangeError('rows');
      const blank: Row = Object.fromEntries(columns.map(({ key, values }) => [key, values[0]]));
      return Array.from({ length: tree[1] }, (_, k) => {
        const row = { ...blank };
        for (const { key, values } of columns) row[key] = values[k];
        return row;
      });
    }
    default:
      throw new RangeError('tag');
  }
}

/** Several times quicker than Array.from, which iterates. */
function listOf<T>(values: TypedArray, convert: (value: number) => T): T[] {
  const list = new Array<T>(values.length);
  for (let k = 0; k < values.length; k++) list[k] = convert(values[k]);
  return list;
}
