// Sums over a half list, in which a pair is computed once for both its ends (Newton's third law, where it holds).
//
// Ranks are cut into blocks, and each block adds its terms to a buffer of its own, which has a cell for each of its
// ranks and for a window beyond them. A second loop adds up each rank's cells in a fixed order, and clears them. So no
// two threads write to one cell, and the sums do not depend on which thread takes which block.

import { COINCIDENT } from '../../kernel/geometry.ts';
import { PER_ENTITY, PER_PAIR } from '../../kernel/graph.ts';
import type { Signed } from '../../kernel/mirror.ts';
import type { PairBody } from '../../kernel/pair-body.ts';
import { type CompiledLoop, Emitter } from './emitter.ts';
import { advance, type Code, either, i32, type Local, repeatWhile, v128, when } from './encoding.ts';
import type { Lanes } from './lanes.ts';
import { PairLoop } from './pair-loops.ts';

/** The opcodes of i32.div_u and select. */
const [DIVIDE, SELECT] = [0x6e, 0x1b];

/** The numbers in a cell: a whole number of vectors. */
export function cellLength(sums: number, lanes: Lanes): number {
  return Math.ceil(sums / lanes.count) * lanes.count;
}

/** The address of a rank's cell in the buffer of its own block. */
function ownCell(emitter: Emitter, rank: Code, cellBytes: number): Code {
  const block = [rank, emitter.word('block'), DIVIDE];
  return i32.at(emitter.word('buffers'), i32.add(rank, i32.mul(block, emitter.word('window'))), cellBytes);
}

/** Turns one vector for each of up to `lanes.count` sums into one for each lane. Lanes with no sum hold rubbish. */
function byLane(emitter: Emitter, sums: readonly Code[]): { code: Code; rows: Code[] } {
  const [LOW, HIGH] = [
    [0, 1, 4, 5],
    [2, 3, 6, 7],
  ];
  const [a, b = a, c = b, d = c] = sums;
  if (emitter.lanes.count === 2)
    return { code: [], rows: [sums.length > 1 ? v128.shuffle(a, b, LOW) : a, v128.shuffle(a, b, HIGH)] };
  const woven = [0, 1, 2, 3].map(() => emitter.vector());
  return {
    code: woven.map((pairs, k) =>
      pairs.set(v128.shuffle(k % 2 ? c : a, k % 2 ? d : b, k < 2 ? [0, 4, 1, 5] : [2, 6, 3, 7])),
    ),
    rows: woven.map((_, k) => v128.shuffle(woven[k & 2].get, woven[(k & 2) + 1].get, k % 2 ? HIGH : LOW)),
  };
}

/**
 * `terms` are those of the list's owner and then those of the other end. Cells hold the other end's without their
 * signs. Unless `isParted`, it gives 0 if it met a coincident pair, and the sums are then wrong.
 */
export function compileHalfSum(
  { squared, isWithin }: PairBody,
  terms: readonly Signed[],
  packed: readonly string[],
  lanes: Lanes,
  { isParted, skipsVectors }: { isParted: boolean; skipsVectors: boolean },
): CompiledLoop {
  const loop = new PairLoop(lanes, packed);
  const { emitter, rank, entry } = loop;
  const count = terms.length / 2;
  const [mine, theirs] = [terms.slice(0, count), terms.slice(count)];
  const nodes = [...new Set(terms.map(({ node }) => node))];
  const cellBytes = cellLength(count, lanes) * lanes.bytes;
  const groups = Array.from({ length: cellBytes / 16 }, (_, group) => group * lanes.count);
  const [own, gap] = [emitter.integer(), emitter.integer()];
  const cells = Array.from({ length: lanes.count }, () => emitter.integer());
  const masked = new Map(nodes.map((node) => [node, emitter.vector()]));
  const termOf = ({ node }: Signed): Code => (masked.get(node) as Local).get;
  const [totals, received, nearest] = [
    mine.map(() => emitter.vector()),
    groups.map(() => emitter.vector()),
    emitter.vector(),
  ];

  // A pair beyond the window is in the other's list too. Its terms for the other go to the own cell, which is overwritten.
  const findCells = cells.map((cell, lane) => [
    gap.set(i32.sub(i32.load(entry.get, 4 * lane), rank.get)),
    cell.set(
      i32.at(own.get, [i32.const(0), gap.get, i32.lessThan(emitter.word('window'), gap.get), SELECT], cellBytes),
    ),
  ]);
  const held = groups.map(() => cells.map(() => emitter.vector()));
  const loads = held.map((row, group) => row.map((vector, lane) => vector.set(v128.load(cells[lane].get, 16 * group))));
  const add = (within: Code): Code => [
    loop.compute(nodes, PER_PAIR),
    nodes.map((node) => masked.get(node)?.set(v128.and(emitter.value(node), within)) as Code),
    totals.map((total, k) => {
      const combine = mine[k].isNegated === theirs[k].isNegated ? lanes.add : lanes.sub;
      return total.set(combine(total.get, termOf(mine[k])));
    }),
    findCells,
    // A load that follows a store is made to wait for it, so all loads come first. The cells that count are distinct.
    loads,
    groups.map((first, group) => {
      const { code, rows } = byLane(emitter, theirs.slice(first, first + lanes.count).map(termOf));
      return [
        code,
        cells.map((cell, lane) => v128.store(cell.get, lanes.add(held[group][lane].get, rows[lane]), 16 * group)),
      ];
    }),
  ];
  const perEntity = loop.compute([squared, isWithin, ...nodes], PER_ENTITY);
  const measure = loop.compute([squared, isWithin], PER_PAIR);
  const within = emitter.value(isWithin);
  const isLast = i32.eqz(i32.sub(i32.add(rank.get, i32.const(1)), emitter.to.get));
  const hasMetCoincident = v128.anyTrue(lanes.lt(nearest.get, emitter.constant(COINCIDENT ** 2)));
  return loop.finish(
    perEntity,
    // A call does one block, whose cells are consecutive.
    either(own.get, advance(own, cellBytes), [
      own.set(ownCell(emitter, rank.get, cellBytes)),
      nearest.set(emitter.constant(Infinity)),
    ]),
    received.map((vector, group) => vector.set(v128.load(own.get, 16 * group))),
    totals.map((total) => total.set(v128.ints(0, 0, 0, 0))),
    loop.eachEntry(
      measure,
      nearest.set(lanes.quickMin(nearest.get, emitter.value(squared))),
      skipsVectors ? when(v128.anyTrue(within), add(within)) : add(within),
    ),
    groups.map((first, group) => {
      const { code, rows } = byLane(
        emitter,
        totals.slice(first, first + lanes.count).map(({ get }) => get),
      );
      const total = rows.reduce((sum, row) => lanes.add(sum, row), received[group].get);
      return [code, v128.store(own.get, total, 16 * group)];
    }),
    isParted ? [] : when(isLast, when(hasMetCoincident, loop.result.set(i32.const(0)))),
  );
}

/** Leaves the sums of one block's ranks at their slots, and their cells empty. `signs` are the other end's terms. */
export function compileMerge(signs: readonly Signed[], lanes: Lanes): CompiledLoop {
  const emitter = new Emitter(lanes);
  const { from: rank, to } = emitter;
  const cellBytes = cellLength(signs.length, lanes) * lanes.bytes;
  const [first, cell, end, shift, distance, sums] = Array.from({ length: 6 }, () => emitter.integer());
  const [block, window, zero] = [emitter.word('block'), emitter.word('window'), emitter.constant(0)];
  const { scalar } = lanes;
  const slot = i32.load(i32.at(emitter.word('order'), rank.get, 4));
  const store = ({ isNegated }: Signed, k: number): Code => {
    const value = scalar.load(cell.get, k * lanes.bytes);
    return scalar.store(sums.get, isNegated ? scalar.sub(lanes.extract(zero, 0), value) : value, k * lanes.bytes);
  };
  const reached = i32.sub(window, distance.get);
  // The buffer of a block that ends `distance` ranks earlier covers the first `window - distance` ranks of this one.
  const addEarlierBuffers = repeatWhile(
    i32.and(i32.lessThan(distance.get, rank.get), i32.lessThan(distance.get, window)),
    shift.set(i32.at(shift.get, window, -cellBytes)),
    end.set(i32.at(first.get, [reached, block, i32.lessThan(reached, block), SELECT], cellBytes)),
    cell.set(first.get),
    repeatWhile(
      i32.lessThan(cell.get, end.get),
      v128.store(cell.get, lanes.add(v128.load(cell.get), v128.load(i32.add(cell.get, shift.get)))),
      v128.store(i32.add(cell.get, shift.get), zero),
      advance(cell, 16),
    ),
    distance.set(i32.add(distance.get, block)),
  );
  return emitter.finish(
    first.set(ownCell(emitter, rank.get, cellBytes)),
    addEarlierBuffers,
    cell.set(first.get),
    repeatWhile(
      i32.lessThan(rank.get, to.get),
      sums.set(i32.at(emitter.word('sums'), slot, signs.length * lanes.bytes)),
      signs.map(store),
      Array.from({ length: cellBytes / 16 }, (_, group) => v128.store(cell.get, zero, 16 * group)),
      advance(cell, cellBytes),
      advance(rank, 1),
    ),
  );
}
