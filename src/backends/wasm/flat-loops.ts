// Sums over links and over short neighbour lists. Lanes run across pairs, each of which is computed once for both its
// ends, and terms go straight to the columns.

import { type Node, PER_PAIR } from '../../kernel/graph.ts';
import type { Signed } from '../../kernel/mirror.ts';
import type { TwoWayBody } from '../../kernel/pair-body.ts';
import { type CompiledLoop, Emitter } from './emitter.ts';
import { advance, type Code, either, give, i32, type Local, repeatWhile, v128, when } from './encoding.ts';
import { PAIR } from './flat-pairs.ts';
import { gatherInts, type Lanes } from './lanes.ts';

class FlatLoop {
  readonly emitter: Emitter;
  /** The addresses of the records in hand, and of the end of the chunk's. */
  readonly pair: Local;
  readonly end: Local;
  readonly each: number[];
  /** The slots that the loop in hand uses, which it loads once, by their offsets in the records. */
  readonly #slots = new Map<number, Local>();

  constructor(readonly lanes: Lanes) {
    this.emitter = new Emitter(lanes);
    [this.pair, this.end] = [this.emitter.integer(), this.emitter.integer()];
    this.each = Array.from({ length: lanes.count }, (_, lane) => lane);
  }

  part(name: 'self' | 'other' | 'sides' | 'link', lane: number): Code {
    const offset = lane * PAIR.bytes + PAIR[name];
    if (name === 'sides') return i32.load(this.pair.get, offset);
    const slot = this.#slots.get(offset) ?? this.emitter.integer();
    this.#slots.set(offset, slot);
    return slot.get;
  }

  bound(array: string, side: 0 | 1): Code {
    const { emitter } = this;
    return i32.add(emitter.word(array), i32.load(i32.at(emitter.word('bounds'), emitter.from.get, 8), 4 * side));
  }

  compute(roots: readonly Node[]): Code {
    return this.emitter.compute(roots, PER_PAIR, (input) => this.#load(input));
  }

  eachVector(end: Local, build: () => Code): Code {
    const { emitter, pair, lanes } = this;
    const body = emitter.inBranch(build);
    const fetch = [...this.#slots].map(([offset, slot]) => slot.set(i32.load(pair.get, offset)));
    this.#slots.clear();
    return repeatWhile(i32.lessThan(pair.get, end.get), fetch, body, advance(pair, PAIR.bytes * lanes.count));
  }

  #load({ source, name, type, via }: Node): Code {
    const { emitter, lanes } = this;
    const addresses = this.each.map((lane) => {
      const slot = this.part(source as 'self' | 'other' | 'link', lane);
      const holder = via === undefined ? slot : i32.load(emitter.field(via, slot, true));
      return emitter.field(name, holder, type === 'int');
    });
    return (type === 'int' ? gatherInts : lanes.gather)(addresses);
  }
}

/** Copies the pairs within range to the hits, and points the loop at those. */
function filter(loop: FlatLoop, isWithin: Node): Code {
  const { emitter, lanes, pair, each } = loop;
  const [cursor, first, last, bits, shift] = Array.from({ length: 5 }, () => emitter.integer());
  // A store whose address waits on the test would hold up the next loads. So 32 pairs are tested, and then copied.
  const batch = [
    first.set(pair.get),
    last.set(i32.add(pair.get, i32.const(32 * PAIR.bytes))),
    when(i32.lessThan(loop.end.get, last.get), last.set(loop.end.get)),
    [bits, shift].map((local) => local.set(i32.const(0))),
    loop.eachVector(last, () => [
      loop.compute([isWithin]),
      bits.set(i32.or(bits.get, i32.shl(lanes.bitmask(emitter.value(isWithin)), shift.get))),
      advance(shift, lanes.count),
    ]),
    repeatWhile(
      bits.get,
      v128.store(cursor.get, v128.load(i32.at(first.get, i32.trailingZeros(bits.get), PAIR.bytes))),
      advance(cursor, PAIR.bytes),
      bits.set(i32.and(bits.get, i32.sub(bits.get, i32.const(1)))),
    ),
  ];
  const lastHit = v128.load(i32.sub(cursor.get, i32.const(PAIR.bytes)));
  const pad = (lane: number): Code => [
    v128.store(cursor.get, lastHit, lane * PAIR.bytes),
    i32.store(cursor.get, i32.const(0), lane * PAIR.bytes + PAIR.sides),
  ];
  return [
    cursor.set(loop.bound('hits', 0)),
    repeatWhile(i32.lessThan(pair.get, loop.end.get), batch),
    pair.set(loop.bound('hits', 0)),
    loop.end.set(cursor.get),
    when(i32.lessThan(pair.get, cursor.get), each.slice(0, -1).map(pad)),
  ];
}

/** Each call does one chunk. It gives 0 if a term was NaN or infinite. */
export function compileFlatSum(body: TwoWayBody, fields: readonly string[], lanes: Lanes): CompiledLoop {
  const loop = new FlatLoop(lanes);
  const { emitter } = loop;
  const { scalar } = lanes;
  const spoilt = emitter.vector();
  const addTo = (terms: readonly Signed[], side: 0 | 1, lane: number): Code =>
    when(
      i32.lessThan(i32.const(side), loop.part('sides', lane)),
      fields.map((field, k) => {
        const { node, isNegated } = terms[side * fields.length + k];
        const cell = emitter.field(field, loop.part(side === 0 ? 'self' : 'other', lane));
        const combine = isNegated ? scalar.sub : scalar.add;
        return scalar.store(cell, combine(scalar.load(cell), lanes.extract(emitter.value(node), lane)));
      }),
    );
  const scatter = (terms: readonly Signed[]): Code => {
    const nodes = [...new Set(terms.map(({ node }) => node))];
    return emitter.inBranch(() => [
      loop.compute(nodes),
      // A number less itself has no bit set, unless it is NaN or infinite.
      nodes.map((node) => spoilt.set(v128.or(spoilt.get, lanes.sub(emitter.value(node), emitter.value(node))))),
      loop.each.map((lane) => [addTo(terms, 0, lane), body.isPair ? addTo(terms, 1, lane) : []]),
    ]);
  };
  // Each arm holds the whole body. Were they to join before its end, the rare one would cost the usual one its registers.
  const addUp = ({ terms, parting }: TwoWayBody): Code =>
    parting
      ? [
          loop.compute([parting.isNeeded]),
          either(v128.anyTrue(emitter.value(parting.isNeeded)), scatter(parting.terms), scatter(terms)),
        ]
      : scatter(terms);
  return emitter.finish(
    loop.pair.set(loop.bound('pairs', 0)),
    loop.end.set(loop.bound('pairs', 1)),
    body.isWithin ? filter(loop, body.isWithin) : [],
    loop.eachVector(loop.end, () => addUp(body)),
    when(v128.anyTrue(spoilt.get), give(i32.const(0))),
  );
}
