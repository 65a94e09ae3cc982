import { type Node, nodesUnder, PER_DISPATCH, PER_PAIR, variablesOf } from '../../kernel/graph.ts';
import { type Arm, costlyArms } from './branches.ts';
import {
  type Cell,
  type Code,
  encodeModule,
  FunctionBuilder,
  I32,
  i32,
  type Local,
  repeatWhile,
  V128,
  v128,
  when,
} from './encoding.ts';
import { eachLane, instructionsFor } from './instructions.ts';
import { gatherInts, type Lanes } from './lanes.ts';

/** One 16-byte cell of a loop's argument block. A number fills every lane of its cell. */
export type Argument =
  | { kind: 'constant'; value: number; isInt: boolean }
  | { kind: 'input'; name: string; isInt: boolean }
  /** An address or count, which the caller supplies by name. */
  | { kind: 'word'; name: string };

/** An array that seldom moves: a column by its field's name, the one at a word's address, or a table of constants. */
export interface FixedArray {
  readonly kind: 'column' | 'word' | 'table';
  readonly name: string;
  readonly values?: readonly number[];
}

export interface CompiledLoop {
  /** A module that exports run(arguments, from, to), for as long as `arrays` stay at these addresses. */
  encode(addresses: readonly number[]): Uint8Array<ArrayBuffer>;
  readonly arrays: readonly FixedArray[];
  readonly layout: readonly Argument[];
}

/**
 * Turns graph nodes into SIMD code, one local for each. Constants are loaded from the argument block:
 * V8 rebuilds an inline vector constant at each use, and this way a change of parameter changes no code.
 */
export class Emitter {
  readonly builder = new FunctionBuilder([I32, I32, I32]);
  readonly from: Local = this.builder.params[1];
  readonly to: Local = this.builder.params[2];
  readonly #layout: Argument[] = [];
  readonly #arrays: FixedArray[] = [];
  #addresses: readonly number[] = [];
  readonly #prologue: Code[] = [];
  readonly #loaded = new Map<string, Code>();
  readonly #values = new Map<Node, Code>();
  /** A node that is computed in several places has one local for all of them. */
  readonly #locals = new Map<Node, Local>();
  /** The real loops that the code in hand lies within, as in `Node.loops`. */
  #openLoops = 0;
  /** The mask of the lanes that hold members, if not all do. */
  live: Code | undefined;

  constructor(readonly lanes: Lanes) {}

  word(name: string): Code {
    return this.#argument({ kind: 'word', name });
  }

  /** A field's value at a slot. */
  field(name: string, slot: Code, isInt = false): Cell {
    return this.#cell({ kind: 'column', name }, slot, isInt ? 4 : this.lanes.bytes);
  }

  /** An element of the array at a word's address. The loop is encoded anew when that changes. */
  element(word: string, index: Code, bytes: number): Cell {
    return this.#cell({ kind: 'word', name: word }, index, bytes);
  }

  constant(value: number, isInt = false): Code {
    return this.#argument({ kind: 'constant', value, isInt });
  }

  vector(): Local {
    return this.builder.local(V128);
  }

  integer(): Local {
    return this.builder.local(I32);
  }

  value(node: Node): Code {
    return this.#values.get(node) as Code;
  }

  /** Code that computes what `roots` need and is not yet computed, up to nodes that vary as often as `upTo`. */
  compute(roots: readonly Node[], upTo: number, load: (input: Node) => Code): Code {
    const missing = nodesUnder(roots, (node) => this.#values.has(node));
    const isLater = ({ varies, loops }: Node): boolean => varies > upTo || (loops & ~this.#openLoops) !== 0;
    const later = missing.filter(isLater);
    const nodes = missing.filter((node) => node.varies > PER_DISPATCH && !isLater(node));
    for (const node of missing) if (node.varies === PER_DISPATCH) this.#prologue.push(this.#define(node, load));
    const arms = costlyArms(nodes, [...roots, ...later.flatMap(({ args }) => args)]);
    const waiting = new Map<Arm | undefined, Code[]>();
    const code: Code[] = [];
    for (const node of nodes) {
      const own = arms.get(node);
      if (own) {
        waiting.set(own, [...(waiting.get(own) ?? []), this.#define(node, load)]);
        continue;
      }
      // An arm is computed just before the choice that takes it, and only if some lane does.
      for (const arm of node.args.map((arg) => arms.get(arg))) {
        const body = waiting.get(arm);
        if (!arm || !body) continue;
        const condition = this.value(arm.condition);
        code.push(when(v128.anyTrue(arm.holds ? condition : v128.not(condition)), body));
        waiting.delete(arm);
      }
      code.push(this.#define(node, load));
    }
    for (const node of arms.keys()) this.#values.delete(node);
    return code;
  }

  /** Code in a branch or a loop, after which nothing that it computes can be relied on. */
  inBranch(build: () => Code): Code {
    const before = new Set(this.#values.keys());
    const code = build();
    for (const node of this.#values.keys())
      if (node.varies > PER_DISPATCH && !before.has(node)) this.#values.delete(node);
    return code;
  }

  finish(...body: Code[]): CompiledLoop {
    return {
      encode: (addresses) => {
        this.#addresses = addresses;
        return encodeModule({ run: this.builder.finish(this.#prologue, body, i32.const(-1)) });
      },
      arrays: this.#arrays,
      layout: this.#layout,
    };
  }

  #cell(array: FixedArray, index: Code, bytes: number): Cell {
    const known = this.#arrays.findIndex(({ kind, name }) => kind === array.kind && name === array.name);
    const place = known >= 0 ? known : this.#arrays.push(array) - 1;
    return { bytesFromStart: i32.mul(index, i32.const(bytes)), start: () => this.#addresses[place] };
  }

  #define(node: Node, load: (input: Node) => Code): Code {
    if (node.op === 'const' || node.source === 'step') {
      this.#values.set(node, this.#uniform(node));
      return [];
    }
    if (node.op === 'table' || node.op === 'loop') {
      const code = node.op === 'loop' ? this.#loop(node, load) : [];
      this.#values.set(node, []);
      return code;
    }
    const local = this.#localOf(node);
    const code = local.set(node.source ? load(node) : this.#operation(node));
    this.#values.set(node, local.get);
    return code;
  }

  #localOf(node: Node): Local {
    const local = this.#locals.get(node) ?? this.vector();
    this.#locals.set(node, local);
    return local;
  }

  /** Rounds go on while any lane needs one. What does not change between them has been computed before. */
  #loop(loop: Node, load: (input: Node) => Code): Code {
    const variables = variablesOf(loop).map((variable) => ({ ...variable, local: this.#localOf(variable.carried) }));
    const start = variables.map(({ local, first }) => local.set(this.value(first)));
    const outer = this.#openLoops;
    this.#openLoops |= variables[0].carried.loops;
    const round = this.inBranch(() => {
      for (const { carried, local } of variables) this.#values.set(carried, local.get);
      const nexts = variables.map(({ next }) => next);
      // All new values go on the stack before any is stored, since one may be another's old value.
      return [
        this.compute(nexts, PER_PAIR, load),
        nexts.map((next) => this.value(next)),
        variables.toReversed().map(({ local }) => local.set([])),
      ];
    });
    this.#openLoops = outer;
    return [start, repeatWhile(v128.anyTrue(variables[0].local.get), round)];
  }

  #uniform(node: Node): Code {
    const isInt = node.type === 'int';
    if (node.type === 'bool') return this.constant(-node.value, true);
    return node.source ? this.#argument({ kind: 'input', name: node.name, isInt }) : this.constant(node.value, isInt);
  }

  #argument(argument: Argument): Code {
    const key = Object.values(argument)
      .map((part) => (Object.is(part, -0) ? '-0' : part))
      .join(' ');
    let code = this.#loaded.get(key);
    if (code === undefined) {
      const offset = 16 * (this.#layout.push(argument) - 1);
      const block = this.builder.params[0].get;
      if ('isInt' in argument) {
        code = v128.load(block, offset);
      } else {
        const local = this.integer();
        this.#prologue.push(local.set(i32.load(block, offset)));
        code = local.get;
      }
      this.#loaded.set(key, code);
    }
    return code;
  }

  #operation(node: Node): Code {
    const { lanes } = this;
    const { args } = node;
    const [a, b] = args.map((arg) => this.value(arg));
    switch (node.op) {
      case 'lookup': {
        const table = { kind: 'table', name: String(args[0].id), values: args[0].values } as const;
        return lanes.gather(eachLane(lanes, b).map((index) => this.#cell(table, index, lanes.bytes)));
      }
      case 'isTarget':
        return gatherInts(eachLane(lanes, a).map((slot) => this.element('targets', slot, 4)));
      case 'live':
        return this.live ?? this.constant(-1, true);
      case 'after':
        return this.#localOf(args[1]).get;
      default:
        return instructionsFor(node, this);
    }
  }
}
