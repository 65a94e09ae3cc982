import { describeUnknown } from '../core/errors.ts';
import type { Node } from './graph.ts';
import { type Assignable, merge, type Struct, type Tracing, Unsupported, type Value } from './values.ts';

/** A variable or property. Assignment under a condition becomes a choice between the new value and the old. */
export class Variable implements Assignable {
  /** The condition under which it can be seen at all. An assignment under just that needs no choice. */
  readonly #visibleWhen: Node;
  readonly #depth: number;

  /** One that `isGlobal` counts as made before all branches and loops. */
  constructor(
    private readonly tracer: Tracing,
    public value: Value,
    isGlobal = false,
  ) {
    this.#visibleWhen = isGlobal ? tracer.graph.yes : tracer.active;
    this.#depth = isGlobal ? 0 : tracer.journals.length;
  }

  assign(value: Value): void {
    const { graph, active } = this.tracer;
    this.replace(active === this.#visibleWhen ? value : merge(graph, active, value, this.value));
  }

  /** Sets it for all entities, whatever the condition. */
  replace(value: Value): void {
    for (const journal of this.tracer.journals.slice(this.#depth))
      if (!journal.has(this)) journal.set(this, this.value);
    this.value = value;
  }
}

export class Scope {
  readonly variables = new Map<string, Variable>();

  constructor(
    /** The source that this scope's code comes from. */
    readonly text: string,
    readonly parent?: Scope,
  ) {}

  nested(): Scope {
    return new Scope(this.text, this);
  }

  find(name: string): Variable | undefined {
    return this.variables.get(name) ?? this.parent?.find(name);
  }
}

/** A read-only object whose members are made when asked for. `what` names a member in errors. */
export function lazyStruct(what: string, keys: readonly string[], member: (name: string) => Value): Struct {
  return {
    kind: 'struct',
    keys: () => keys,
    get(name, optional) {
      if (keys.includes(name)) return member(name);
      if (!optional) throw new Unsupported(describeUnknown(what, name, keys));
    },
  };
}

/** An array of at most `longest` items. */
export function arrayStruct(length: Node, longest: number, item: (index: number) => Value): Struct {
  return {
    kind: 'struct',
    isArray: true,
    keys: () => Array.from({ length: longest }, (_, index) => String(index)),
    get(name) {
      if (name === 'length') return length;
      if (name in Array.prototype)
        throw new Unsupported(`Arrays in kernels have indices and a length, but no "${name}". Write a for loop.`);
      return /^(0|[1-9]\d*)$/.test(name) && Number(name) < longest ? item(Number(name)) : undefined;
    },
  };
}

/** An object or array written in the kernel. Its members can be assigned, but none can be added. */
export function literalStruct(tracer: Tracing, entries: Iterable<readonly [string, Value]>, isArray = false): Struct {
  const members = new Map([...entries].map(([name, value]) => [name, new Variable(tracer, value)]));
  const read = (name: string | number): Value => members.get(String(name))?.value;
  return {
    ...(isArray
      ? arrayStruct(tracer.graph.constant(members.size), members.size, read)
      : lazyStruct('property', [...members.keys()], read)),
    depth: tracer.journals.length,
    set(name, value) {
      const member = members.get(name);
      if (!member) throw new Unsupported(`The object has no "${name}". Give it every member where it is made.`);
      member.assign(value);
    },
  };
}
