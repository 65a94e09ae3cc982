// SIMD loops over plain arrays, which the functions of a workspace task call for their innermost work.

import type { Precision } from '../../core/heap.ts';
import { Algebra, type Operand } from '../../kernel/algebra.ts';
import { type Node, nodesUnder, PER_PAIR } from '../../kernel/graph.ts';
import { Emitter } from './emitter.ts';
import { advance, type Code, FunctionBuilder, I32, i32, i32x4, repeatWhile, v128 } from './encoding.ts';
import { type Lanes, lanesFor } from './lanes.ts';

/**
 * One array of a routine. Offsets count elements from the port's address and may be negative. Each access covers one
 * vector: 2 elements in f64, 4 in f32. Stores happen in order; a load must not depend on one of the same round.
 */
export interface Port {
  load(offset: number): Node;
  store(offset: number, value: Operand): void;
  add(offset: number, value: Operand): void;
}

export interface RoutineOptions {
  name: string;
  precision: Precision;
  /** For each port, the elements by which it moves on after a round. */
  steps: readonly number[];
}

/** A compiled routine, for `workspace.task`. */
export interface Routine {
  readonly type: Code;
  readonly code: Code;
}

/** A routine as a task's functions see it. An address is an array's `byteOffset` plus the bytes to skip. */
export type RoutineCall = (rounds: number, ...addresses: number[]) => number;

class RoutineEmitter extends Emitter {
  override readonly builder: FunctionBuilder;
  readonly constants: Code[] = [];
  readonly #known = new Map<string, Code>();

  constructor(lanes: Lanes, ports: number) {
    super(lanes);
    this.builder = new FunctionBuilder(Array(1 + ports).fill(I32));
  }

  /** Mixed with a zero that V8 cannot foresee, or it would rebuild the constant at each use. */
  override constant(value: number, isInt = false): Code {
    const key = `${Object.is(value, -0) ? '-0' : value} ${isInt}`;
    if (!this.#known.has(key)) {
      const type = isInt ? Int32Array : this.lanes.bytes === 4 ? Float32Array : Float64Array;
      const bits = new Int32Array(4);
      new type(bits.buffer).fill(value);
      const zero = i32x4.splat(i32.shr(this.builder.params[0].get, i32.const(31)));
      const local = this.vector();
      this.constants.push(local.set(v128.xor(v128.ints(...bits), zero)));
      this.#known.set(key, local.get);
    }
    return this.#known.get(key) as Code;
  }
}

/** Compiles one round of a loop, which `build` spells out. It is WASM SIMD on every backend. */
export function routine(options: RoutineOptions, build: (algebra: Algebra, ...ports: Port[]) => void): Routine {
  const { name, precision, steps } = options;
  const algebra = new Algebra(name, precision);
  const lanes = lanesFor(precision);
  // WASM offsets have no sign, so each port's address is first moved to its lowest element.
  const lowest = steps.map(() => 0);
  const locate = (port: number, offset: number): [number, number] => {
    lowest[port] = Math.min(lowest[port], offset);
    return [port, offset];
  };
  const loads = new Map<Node, [number, number]>();
  const stores: { place: [number, number]; value: Node; adds: boolean }[] = [];
  const ports = steps.map(
    (_, port): Port => ({
      load(offset) {
        const node = algebra.variable(`${port} ${offset}`);
        loads.set(node, locate(port, offset));
        return node;
      },
      store: (offset, value) => stores.push({ place: locate(port, offset), value: algebra.node(value), adds: false }),
      add: (offset, value) => stores.push({ place: locate(port, offset), value: algebra.node(value), adds: true }),
    }),
  );
  build(algebra, ...ports);

  const emitter = new RoutineEmitter(lanes, steps.length);
  const [rounds, ...addresses] = emitter.builder.params;
  const bytesAt = ([port, offset]: [number, number]): number => (offset - lowest[port]) * lanes.bytes;
  const read = (place: [number, number]): Code => v128.load(addresses[place[0]].get, bytesAt(place));
  // With every term a root, none is put behind a branch, where later stores could not share it.
  const newTerms = (value: Node): Node[] => nodesUnder([value], (node) => emitter.value(node) !== undefined);
  const round = stores.map(({ place, value, adds }) => [
    emitter.compute(newTerms(value), PER_PAIR, (node) => read(loads.get(node) as [number, number])),
    v128.store(
      addresses[place[0]].get,
      adds ? lanes.add(emitter.value(value), read(place)) : emitter.value(value),
      bytesAt(place),
    ),
  ]);
  const move = (elements: readonly number[]): Code =>
    addresses.map((address, port) => advance(address, elements[port] * lanes.bytes));
  const loop = repeatWhile(rounds.get, round, move(steps), advance(rounds, -1));
  return emitter.builder.finish(emitter.constants, move(lowest), loop, i32.const(-1));
}
