// A sum that a solver repeats, in two loops. The first lists the pairs within range, each with the values that will not
// change; the second needs only those and the fields that vary.

import { COINCIDENT } from '../../kernel/geometry.ts';
import { type Node, PER_ENTITY, PER_PAIR } from '../../kernel/graph.ts';
import { type PairBody, rootsOfPair } from '../../kernel/pair-body.ts';
import type { CompiledLoop } from './emitter.ts';
import { type Code, i32, i32x4, v128, when } from './encoding.ts';
import type { Lanes } from './lanes.ts';
import { PairLoop } from './pair-loops.ts';

/** Each short list starts where its full list does. Gives 0 if it met a coincident pair. */
export function compileKeep(body: PairBody, packed: readonly string[], lanes: Lanes): CompiledLoop {
  const loop = new PairLoop(lanes, packed);
  const { emitter } = loop;
  const [cursor, bits] = [emitter.integer(), emitter.integer()];
  const each = Array.from({ length: lanes.count }, (_, lane) => lane);
  const list = (rank: Code): Code => i32.store(i32.at(emitter.word('keptEntries'), cursor.get, 4), rank);
  const span = i32.at(emitter.word('keptSpans'), loop.rank.get, 8);
  const perEntity = loop.compute(rootsOfPair(body), PER_ENTITY);
  const perPair = loop.compute(rootsOfPair(body), PER_PAIR);
  // Every lane is written, and the cursor moves past those within range.
  const keep = each.map((lane) => [
    list(i32.load(loop.entry.get, 4 * lane)),
    body.terms.map((term, k) => lanes.storeLane(loop.kept(k, cursor.get), emitter.value(term), lane)),
    cursor.set(i32.add(cursor.get, i32.and(i32.shr(bits.get, i32.const(lane)), i32.const(1)))),
  ]);
  const pad = when(
    i32.and(cursor.get, i32.const(lanes.count - 1)),
    list(emitter.word('count')),
    cursor.set(i32.add(cursor.get, i32.const(1))),
  );
  return loop.finish(
    perEntity,
    cursor.set(loop.span(0)),
    i32.store(span, cursor.get),
    loop.eachEntry(
      perPair,
      when(
        v128.anyTrue(lanes.lt(emitter.value(body.squared), emitter.constant(COINCIDENT ** 2))),
        loop.result.set(i32.const(0)),
      ),
      bits.set(lanes.bitmask(emitter.value(body.isWithin))),
      keep,
    ),
    each.slice(1).map(() => pad),
    i32.store(span, cursor.get, 4),
  );
}

export function compileKeptSum(terms: readonly Node[], packed: readonly string[], lanes: Lanes): CompiledLoop {
  const loop = new PairLoop(lanes, packed);
  const { emitter } = loop;
  const [sums, mask] = [emitter.integer(), emitter.vector()];
  const isListed = lanes.widenMask(i32x4.notEqual(lanes.loadInts(loop.entry.get), i32x4.splat(emitter.word('count'))));
  return loop.finish(
    sums.set(loop.sumsOf(terms.length)),
    loop.total(terms, sums.get, (add) => loop.eachEntry(mask.set(isListed), add(mask.get))),
  );
}
