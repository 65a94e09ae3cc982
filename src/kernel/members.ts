// Reading and assigning properties, where the object, the key or both may vary between entities.

import { isConstant, type Node } from './graph.ts';
import type { Interpreter } from './interpreter.ts';
import {
  asNode,
  type Case,
  casesOf,
  isChoice,
  isNode,
  isNullish,
  isStruct,
  join,
  NOTHING,
  type Plain,
  type Struct,
  typeOf,
  Unsupported,
  type Value,
  where,
} from './values.ts';

function asStruct(value: Value): Struct {
  if (isStruct(value)) return value;
  throw new Unsupported(`${isNode(value) ? 'A number' : 'This value'} has no properties in a kernel.`);
}

export function constantKey(key: Value): string | undefined {
  if (typeof key === 'string' || isNullish(key)) return String(key);
  return isNode(key) && isConstant(key) && key.type !== 'bool' ? String(key.value) : undefined;
}

/** The keys that any of a value's cases has. */
export function keysOf({ graph }: Interpreter, object: Value): string[] {
  return [...new Set(casesOf(graph, object).flatMap(({ value }) => (isStruct(value) ? value.keys() : [])))];
}

export function hasMember({ graph }: Interpreter, object: Value, name: string): Node {
  return where(graph, object, (value) => isStruct(value) && (value.has?.(name) ?? value.keys().includes(name)));
}

/** The object's keys that a number can be, each with the condition under which it is. */
function numberedKeys({ arithmetic, graph }: Interpreter, struct: Struct, key: Plain): Case<string>[] {
  if (asNode(key).type === 'bool') throw new Unsupported('An index is true or false. Write it as condition ? 1 : 0.');
  const numbered = struct.keys().filter((name) => String(Number(name)) === name);
  if (numbered.length === 0 && !struct.isArray)
    throw new Unsupported('Only arrays can be indexed by a number that varies.');
  return numbered.map((name) => ({ when: arithmetic.binary('===', key, graph.constant(Number(name))), value: name }));
}

/** Runs `work` for each object that a value can be. Where it is undefined or null, the run stops, as JavaScript's would. */
function eachObject(run: Interpreter, object: Value, work: (struct: Struct) => Value): Value {
  return run.each(object, (value) => {
    if (isNullish(value) && run.active !== run.graph.yes) {
      run.fail(run.graph.yes, `it uses a property of ${value}`, 'Test for that first, or use ?. and ??.');
      return NOTHING;
    }
    return isNode(value) && isChoice(object) ? undefined : work(asStruct(value));
  });
}

/** For an object that was read from an array at a constant index: that array. */
const arrayOf = new WeakMap<Struct, Struct>();

function isInSibling(run: Interpreter, struct: Struct, name: string): boolean {
  const array = struct.keys().includes(name) ? undefined : arrayOf.get(struct);
  return array?.keys().some((index) => keysOf(run, array.get(index)).includes(name)) ?? false;
}

/** A name that neither the object nor its like ever has is taken for a slip, unless the code allows for that by being `optional`. */
export function readMember(run: Interpreter, object: Value, key: Value, optional = false): Value {
  const { graph } = run;
  return eachObject(run, object, (struct) =>
    run.each(key, (plain) => {
      const name = constantKey(plain);
      if (name !== undefined) {
        const isKnown = (): boolean => isChoice(key) || (isChoice(object) && keysOf(run, object).includes(name));
        const member = struct.get(name, optional || isKnown() || isInSibling(run, struct, name));
        if (struct.isArray && isStruct(member)) arrayOf.set(member, struct);
        return member;
      }
      if (isChoice(key) && typeOf(plain) !== 'number') return undefined;
      if (struct.at && asNode(plain).type !== 'bool') return struct.at(asNode(plain));
      const keys = numberedKeys(run, struct, plain);
      const cases = keys.map(({ when, value }) => ({ when, value: struct.get(value) }));
      return join(graph, [...cases, { when: graph.not(graph.or(...keys.map(({ when }) => when))), value: undefined }]);
    }),
  );
}

export function writeMember(run: Interpreter, object: Value, key: Value, value: Value): void {
  const { graph } = run;
  eachObject(run, object, (struct) => {
    const { set } = struct;
    if (!set) {
      throw new Unsupported(
        "Only a rule's own entity and local objects can be assigned to, and no object that was made in an earlier " +
          'round of a loop. A sum returns its terms.',
      );
    }
    return run.each(key, (plain) => {
      const name = constantKey(plain);
      const isMissing = isChoice(key) && isNullish(plain);
      if (name !== undefined && !isMissing) return void set(name, value);
      const keys = isMissing ? [] : numberedKeys(run, struct, plain);
      for (const { when, value: index } of keys) run.when(when, () => set(index, value));
      const isOutside = graph.not(graph.or(...keys.map(({ when }) => when)));
      return void run.fail(
        isOutside,
        'it assigns outside an array',
        'Give the array its full length where it is made.',
      );
    });
  });
}

/** The items of an array that is spread. */
export function itemsOf(run: Interpreter, array: Value): Value[] {
  const length = run.each(array, (value) => (isStruct(value) && value.isArray ? value.get('length') : NOTHING));
  if (!isNode(length) || !isConstant(length))
    throw new Unsupported('Only an array of fixed length can be spread. Write a for loop.');
  return Array.from({ length: length.value }, (_, index) => readMember(run, array, String(index)));
}
