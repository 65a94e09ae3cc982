// The pair loop reads a packed copy of the fields that it needs, in spatial order: one record for each rank.
// Its lanes run across one entity's list, so entities with few and with many neighbours cost what they have.

import type { Field } from '../../core/component.ts';
import { type Node, PER_ENTITY, PER_PAIR } from '../../kernel/graph.ts';
import { OFFSET_PARTS, rootsOfPair, type SumProgram } from '../../kernel/program.ts';
import { type CompiledLoop, Emitter } from './emitter.ts';
import { advance, type Code, i32, type Local, repeatWhile, v128, when } from './encoding.ts';
import { gatherInts, type Lanes } from './lanes.ts';

/** Whole numbers stay in their columns, where they keep all 32 bits. */
export function packedFields(fields: readonly Field[]): string[] {
  return fields.filter(({ type }) => type === 'real').map(({ name }) => name);
}

/** A record is a whole number of vectors. */
export function recordLength(packed: readonly string[], lanes: Lanes): number {
  return Math.ceil(packed.length / lanes.count) * lanes.count;
}

/** Reads the columns in order and writes each record once, which costs one cache miss an entity at most. */
export function compilePack(packed: readonly string[], lanes: Lanes): CompiledLoop {
  const emitter = new Emitter(lanes);
  const { from: slot, to } = emitter;
  const record = emitter.integer();
  const rank = i32.load(i32.at(emitter.word('rank'), slot.get, 4));
  const copies = packed.map((name, index) =>
    lanes.scalar.store(
      record.get,
      lanes.scalar.load(i32.at(emitter.column(name), slot.get, lanes.bytes)),
      index * lanes.bytes,
    ),
  );
  return emitter.finish(
    slot.set(i32.add(slot.get, emitter.word('start'))),
    to.set(i32.add(to.get, emitter.word('start'))),
    repeatWhile(
      i32.lessThan(slot.get, to.get),
      when(
        i32.load(i32.at(emitter.word('flags'), slot.get, 4)),
        record.set(i32.at(emitter.word('records'), rank, recordLength(packed, lanes) * lanes.bytes)),
        copies,
      ),
      advance(slot, 1),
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

/** Padding points at a record of NaN, which is within no range. */
export function compilePairs(program: SumProgram, packed: readonly string[], lanes: Lanes): CompiledLoop {
  const emitter = new Emitter(lanes);
  const { from: rank, to } = emitter;
  const [entry, end, own] = [emitter.integer(), emitter.integer(), emitter.integer()];
  const recordBytes = recordLength(packed, lanes) * lanes.bytes;
  const each = Array.from({ length: lanes.count }, (_, lane) => lane);
  const records = each.map(() => emitter.integer());
  const others = packed.map(() => emitter.vector());
  const pair = Object.fromEntries(OFFSET_PARTS.map((name) => [name, emitter.vector()]));
  const totals = [...program.terms.values()].map((term) => ({ term, total: emitter.vector() }));

  const slotOf = (ranked: Code): Code => i32.load(i32.at(emitter.word('order'), ranked, 4));
  const load = ({ source, name, type }: Node): Code => {
    const isInt = type === 'int';
    const at = (slot: Code): Code => i32.at(emitter.column(name), slot, isInt ? 4 : lanes.bytes);
    if (source === 'pair') return pair[name].get;
    if (source === 'self')
      return isInt ? v128.splat32(at(slotOf(rank.get))) : lanes.loadSplat(own.get, packed.indexOf(name) * lanes.bytes);
    if (source === 'other') {
      return isInt
        ? gatherInts(each.map((lane) => at(slotOf(i32.load(entry.get, 4 * lane)))))
        : others[packed.indexOf(name)].get;
    }
    const link = i32.add(emitter.word('links'), i32.sub(entry.get, emitter.word('entries')));
    return (isInt ? gatherInts : lanes.gather)(each.map((lane) => at(i32.load(link, 4 * lane))));
  };

  const perEntity = emitter.compute(rootsOfPair(program), PER_ENTITY, load);
  const fetch: Code[] = records.map((record, lane) =>
    record.set(i32.at(emitter.word('records'), i32.load(entry.get, 4 * lane), recordBytes)),
  );
  for (let first = 0; first < packed.length; first += lanes.count) {
    fetch.push(transpose(emitter, records, first * lanes.bytes, others.slice(first, first + lanes.count)));
  }
  const measure = [
    emitter.compute([...Object.values(program.offset), program.isCoincident, program.isWithin], PER_PAIR, load),
    OFFSET_PARTS.map((name) => pair[name].set(emitter.value(program.offset[name]))),
  ];
  const coincident = emitter.value(program.isCoincident);
  const part = emitter.aside(() => [
    emitter.compute(Object.values(program.parting), PER_PAIR, load),
    OFFSET_PARTS.map((name) =>
      pair[name].set(v128.bitselect(emitter.value(program.parting[name]), pair[name].get, coincident)),
    ),
  ]);
  const add = [
    emitter.compute([...program.terms.values()], PER_PAIR, load),
    totals.map(({ term, total }) =>
      total.set(lanes.add(total.get, v128.and(emitter.value(term), emitter.value(program.isWithin)))),
    ),
  ];

  const span = (offset: number): Code =>
    i32.at(emitter.word('entries'), i32.load(i32.at(emitter.word('spans'), rank.get, 8), offset), 4);
  const sums = i32.at(emitter.word('sums'), rank.get, totals.length * lanes.bytes);
  return emitter.finish(
    repeatWhile(
      i32.lessThan(rank.get, to.get),
      own.set(i32.at(emitter.word('records'), rank.get, recordBytes)),
      perEntity,
      totals.map(({ total }) => total.set(v128.ints(0, 0, 0, 0))),
      entry.set(span(0)),
      end.set(span(4)),
      repeatWhile(
        i32.lessThan(entry.get, end.get),
        fetch,
        measure,
        when(v128.anyTrue(coincident), part),
        add,
        advance(entry, 4 * lanes.count),
      ),
      totals.map(({ total }, index) => storeTotal(lanes, total, sums, index * lanes.bytes)),
      advance(rank, 1),
    ),
  );
}
