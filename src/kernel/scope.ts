import { describeUnknown } from '../core/errors.ts';
import type { Node } from './graph.ts';
import { merge, type Struct, type Tracing, Unsupported, type Value } from './values.ts';

/** A variable or property. Assignment under a condition becomes a choice between the new value and the old. */
export class Variable {
  /** The condition under which it can be seen at all. An assignment under just that needs no choice. */
  visibleWhen: Node;

  constructor(
    private readonly tracer: Tracing,
    public value: Value,
  ) {
    this.visibleWhen = tracer.active;
  }

  assign(value: Value): void {
    const { graph, active } = this.tracer;
    this.value = active === this.visibleWhen ? value : merge(graph, active, value, this.value);
  }
}

export class Scope {
  readonly variables = new Map<string, Variable>();

  constructor(
    /** The source that this scope's code comes from. */
    readonly text: string,
    readonly parent?: Scope,
    readonly isFunction = false,
  ) {}

  nested(): Scope {
    return new Scope(this.text, this);
  }

  /** Where `var` declares. */
  get functionScope(): Scope {
    return this.isFunction || !this.parent ? this : this.parent.functionScope;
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

export function asArray(tracer: Tracing, struct: Struct): Struct {
  const { length } = struct.keys();
  const get = (name: string, optional?: boolean): Value => {
    if (name === 'length') return tracer.graph.constant(length);
    if (optional || /^-?\d/.test(name)) return struct.get(name, true);
    throw new Unsupported(`Arrays in kernels have indices and a length, but no "${name}". Write a for loop.`);
  };
  return { ...struct, isArray: true, get };
}

/** An object or array written in the kernel. Its members can be assigned, but none can be added. */
export function literalStruct(tracer: Tracing, entries: Iterable<readonly [string, Value]>): Struct {
  const members = new Map([...entries].map(([name, value]) => [name, new Variable(tracer, value)]));
  return {
    ...lazyStruct('property', [...members.keys()], (name) => members.get(name)?.value),
    set(name, value) {
      const member = members.get(name);
      if (!member) throw new Unsupported(`The object has no "${name}". Give it every member where it is made.`);
      member.assign(value);
    },
  };
}
