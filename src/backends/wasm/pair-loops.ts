// The pair loop reads a packed copy of the fields that it needs, in spatial order: one record for each rank.
// Its lanes run across one entity's list, so entities with few and with many neighbours cost what they have.

import { COINCIDENT } from '../../kernel/geometry.ts';
import { type Node, PER_ENTITY, PER_PAIR } from '../../kernel/graph.ts';
import { type PairBody, pairFields, rootsOfPair } from '../../kernel/pair-body.ts';
import { type CompiledLoop, Emitter } from './emitter.ts';
import { advance, type Code, give, i32, type Local, repeatWhile, v128, when } from './encoding.ts';
import { gatherInts, type Lanes } from './lanes.ts';

/** Whole numbers stay in their columns, where they keep all 32 bits. */
export function packedFields(body: PairBody): string[] {
  return pairFields(body)
    .filter(({ type }) => type === 'real')
    .map(({ name }) => name);
}

/** A record is a whole number of vectors. */
export function recordLength(packed: readonly string[], lanes: Lanes): number {
  return Math.ceil(packed.length / lanes.count) * lanes.count;
}

/** Fills the records in order of rank, so that no two threads write to one cache line. */
export function compilePack(packed: readonly string[], lanes: Lanes): CompiledLoop {
  const emitter = new Emitter(lanes);
  const { from: rank, to } = emitter;
  const [record, slot] = [emitter.integer(), emitter.integer()];
  const copies = packed.map((name, index) =>
    lanes.scalar.store(
      record.get,
      lanes.scalar.load(i32.at(emitter.column(name), slot.get, lanes.bytes)),
      index * lanes.bytes,
    ),
  );
  return emitter.finish(
    repeatWhile(
      i32.lessThan(rank.get, to.get),
      slot.set(i32.load(i32.at(emitter.word('order'), rank.get, 4))),
      record.set(i32.at(emitter.word('records'), rank.get, recordLength(packed, lanes) * lanes.bytes)),
      copies,
      advance(rank, 1),
    ),
  );
}

/** Loads one vector from each lane's record and turns them so that each holds one field. Unused ones cost nothing. */
function transpose(emitter: Emitter, records: readonly Local[], offset: number, fields: readonly Local[]): Code {
  const rows = records.map(() => emitter.vector());
  const loads = rows.map((row, lane) => row.set(v128.load(records[lane].get, offset)));
  const [LOW, HIGH] = [
    [0, 1, 4, 5],
    [2, 3, 6, 7],
  ];
  if (rows.length === 2)
    return [loads, fields.map((field, k) => field.set(v128.shuffle(rows[0].get, rows[1].get, k ? HIGH : LOW)))];
  const woven = [0, 1, 2, 3].map(() => emitter.vector());
  return [
    loads,
    woven.map((pairs, k) =>
      pairs.set(v128.shuffle(rows[2 * (k % 2)].get, rows[2 * (k % 2) + 1].get, k < 2 ? [0, 4, 1, 5] : [2, 6, 3, 7])),
    ),
    fields.map((field, k) => field.set(v128.shuffle(woven[k & 2].get, woven[(k & 2) + 1].get, k % 2 ? HIGH : LOW))),
  ];
}

function storeTotal(lanes: Lanes, total: Local, address: Code, offset: number): Code {
  const fold = (order: number[]): Code => total.set(lanes.add(total.get, v128.shuffle(total.get, total.get, order)));
  return [
    fold([2, 3, 0, 1]),
    lanes.count === 4 ? fold([1, 0, 3, 2]) : [],
    lanes.storeFirst(address, total.get, offset),
  ];
}

/**
 * Padding points at a record of NaN, which is within no range.
 * A branch for coincident pairs would halve the speed of the usual loop. So that loop only leaves a NaN sum for
 * an entity that has one, and gives 0; a loop whose body `parts` them then does those entities again.
 */
export function compilePairs(body: PairBody, packed: readonly string[], lanes: Lanes, parts: boolean): CompiledLoop {
  const emitter = new Emitter(lanes);
  const { from: rank, to } = emitter;
  const [entry, end, own, sums, result] = Array.from({ length: 5 }, () => emitter.integer());
  const recordBytes = recordLength(packed, lanes) * lanes.bytes;
  const each = Array.from({ length: lanes.count }, (_, lane) => lane);
  const records = each.map(() => emitter.integer());
  const others = packed.map(() => emitter.vector());
  const totals = body.terms.map((term) => ({ term, total: emitter.vector() }));
  const nearest = emitter.vector();

  const slotOf = (ranked: Code): Code => i32.load(i32.at(emitter.word('order'), ranked, 4));
  const load = ({ source, name, type, via }: Node): Code => {
    const isInt = type === 'int';
    const at = (slot: Code): Code => i32.at(emitter.column(name), slot, isInt ? 4 : lanes.bytes);
    const place = packed.indexOf(name);
    if (source === 'self')
      return isInt
        ? v128.splat32(at(slotOf(rank.get)))
        : lanes.loadSplat(i32.at(own.get, i32.const(place), lanes.bytes));
    if (source === 'other') {
      return isInt ? gatherInts(each.map((lane) => at(slotOf(i32.load(entry.get, 4 * lane))))) : others[place].get;
    }
    const link = i32.add(emitter.word('links'), i32.sub(entry.get, emitter.word('entries')));
    const holder = (slot: Code): Code => (via === undefined ? slot : i32.load(i32.at(emitter.column(via), slot, 4)));
    return (isInt ? gatherInts : lanes.gather)(each.map((lane) => at(holder(i32.load(link, 4 * lane)))));
  };

  const perEntity = emitter.compute(rootsOfPair(body), PER_ENTITY, load);
  const fetch: Code[] = records.map((record, lane) =>
    record.set(i32.at(emitter.word('records'), i32.load(entry.get, 4 * lane), recordBytes)),
  );
  for (let first = 0; first < packed.length; first += lanes.count) {
    fetch.push(transpose(emitter, records, first * lanes.bytes, others.slice(first, first + lanes.count)));
  }
  const add = [
    emitter.compute(rootsOfPair(body), PER_PAIR, load),
    nearest.set(lanes.quickMin(nearest.get, emitter.value(body.squared))),
    totals.map(({ term, total }) =>
      total.set(lanes.add(total.get, v128.and(emitter.value(term), emitter.value(body.isWithin)))),
    ),
  ];
  const span = (offset: number): Code =>
    i32.at(emitter.word('entries'), i32.load(i32.at(emitter.word('spans'), rank.get, 8), offset), 4);
  const sumOne = [
    own.set(i32.at(emitter.word('records'), rank.get, recordBytes)),
    perEntity,
    nearest.set(emitter.constant(Infinity)),
    totals.map(({ total }) => total.set(v128.ints(0, 0, 0, 0))),
    entry.set(span(0)),
    end.set(span(4)),
    repeatWhile(i32.lessThan(entry.get, end.get), fetch, add, advance(entry, 4 * lanes.count)),
    totals.map(({ total }, index) => storeTotal(lanes, total, sums.get, index * lanes.bytes)),
  ];
  const mark = when(
    v128.anyTrue(lanes.lt(nearest.get, emitter.constant(COINCIDENT ** 2))),
    lanes.storeFirst(sums.get, emitter.constant(Number.NaN)),
    result.set(i32.const(0)),
  );
  const isMarked = v128.anyTrue(v128.not(lanes.eq(lanes.loadSplat(sums.get), lanes.loadSplat(sums.get))));
  return emitter.finish(
    result.set(i32.const(-1)),
    repeatWhile(
      i32.lessThan(rank.get, to.get),
      // Scattering by slot here hides the cache miss behind the arithmetic.
      sums.set(i32.at(emitter.word('sums'), slotOf(rank.get), totals.length * lanes.bytes)),
      parts ? when(isMarked, sumOne) : [sumOne, mark],
      advance(rank, 1),
    ),
    give(result.get),
  );
}
