// The pair loop reads a packed copy of the fields that it needs, in spatial order: one record for each rank.
// Its lanes run across one entity's list, so entities with few and with many neighbours cost what they have.

import { COINCIDENT } from '../../kernel/geometry.ts';
import { type Node, nodesUnder, PER_ENTITY, PER_PAIR } from '../../kernel/graph.ts';
import { type PairBody, pairFields } from '../../kernel/pair-body.ts';
import { isCostly } from './branches.ts';
import { type CompiledLoop, Emitter } from './emitter.ts';
import { advance, type Cell, type Code, give, i32, type Local, repeatWhile, v128, when } from './encoding.ts';
import { gatherInts, type Lanes } from './lanes.ts';
import { LeastTuple } from './least-tuple.ts';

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
    lanes.scalar.store(record.get, lanes.scalar.load(emitter.field(name, slot.get)), index * lanes.bytes),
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
function transpose(emitter: Emitter, records: readonly Cell[], offset: number, fields: readonly Local[]): Code {
  const rows = records.map(() => emitter.vector());
  const loads = rows.map((row, lane) => row.set(v128.load(records[lane], offset)));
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

/** The loops over a chunk's ranks and over each one's entries. Padding points at a record of NaN, which is in no range. */
export class PairLoop {
  readonly emitter: Emitter;
  readonly rank: Local;
  /** The address of the entries in hand. */
  readonly entry: Local;
  /** What the function gives. */
  readonly result: Local;
  readonly #others: Local[];
  readonly #own: Local;
  readonly #recordBytes: number;

  constructor(
    private readonly lanes: Lanes,
    private readonly packed: readonly string[],
  ) {
    const emitter = new Emitter(lanes);
    [this.emitter, this.rank] = [emitter, emitter.from];
    [this.entry, this.result, this.#own] = [emitter.integer(), emitter.integer(), emitter.integer()];
    this.#others = packed.map(() => emitter.vector());
    this.#recordBytes = recordLength(packed, lanes) * lanes.bytes;
  }

  /** The address of the current entity's sums. Scattering by slot here hides the cache miss behind the arithmetic. */
  sumsOf(count: number): Code {
    return i32.at(this.emitter.word('sums'), this.#slotOf(this.rank.get), count * this.lanes.bytes);
  }

  /** The start or end of the current entity's entries, as an index. */
  span(end: 0 | 1): Code {
    return i32.load(i32.at(this.emitter.word('spans'), this.rank.get, 8), 4 * end);
  }

  /** The address of a kept value, at the index of its entry. */
  kept(value: number, index: Code): Code {
    const { emitter, lanes } = this;
    return i32.at(i32.at(emitter.word('kept'), emitter.word('keptBytes'), value), index, lanes.bytes);
  }

  compute(roots: readonly Node[], upTo: number): Code {
    return this.emitter.compute(roots, upTo, (input) => this.#load(input));
  }

  eachEntry(...body: Code[]): Code {
    const { emitter, lanes, entry } = this;
    const end = emitter.integer();
    const ranks = Array.from({ length: lanes.count }, () => emitter.integer());
    const records = ranks.map((rank) => emitter.element('records', rank.get, this.#recordBytes));
    const fetch: Code[] = ranks.map((rank, lane) => rank.set(i32.load(entry.get, 4 * lane)));
    for (let first = 0; first < this.packed.length; first += lanes.count) {
      fetch.push(transpose(emitter, records, first * lanes.bytes, this.#others.slice(first, first + lanes.count)));
    }
    return [
      entry.set(i32.at(emitter.word('entries'), this.span(0), 4)),
      end.set(i32.at(emitter.word('entries'), this.span(1), 4)),
      repeatWhile(i32.lessThan(entry.get, end.get), fetch, body, advance(entry, 4 * lanes.count)),
    ];
  }

  /** Adds up the terms that are within `mask` over the entries, or keeps the `least`, and stores the totals at `sums`. */
  total(
    terms: readonly Node[],
    sums: Code,
    around: (add: (mask: Code) => Code) => Code,
    least: PairBody['least'] = [],
  ): Code {
    const { emitter, lanes } = this;
    const tuples = least.map((places) => ({ places, best: new LeastTuple(emitter, places.length) }));
    const totals = terms
      .map((term, place) => ({ term, place, total: emitter.vector() }))
      .filter(({ place }) => !least.flat().includes(place));
    const add = (mask: Code): Code => [
      this.compute(terms, PER_PAIR),
      totals.map(({ term, total }) => total.set(lanes.add(total.get, v128.and(emitter.value(term), mask)))),
      tuples.map(({ places, best }) =>
        best.offer(
          places.map((place) => emitter.value(terms[place])),
          mask,
        ),
      ),
    ];
    return [
      this.compute(terms, PER_ENTITY),
      totals.map(({ total }) => total.set(v128.ints(0, 0, 0, 0))),
      tuples.map(({ best }) => best.begin()),
      around(add),
      totals.map(({ total, place }) => storeTotal(lanes, total, sums, place * lanes.bytes)),
      tuples.map(({ places, best }) => best.store(sums, places)),
    ];
  }

  finish(...body: Code[]): CompiledLoop {
    const { emitter, rank, result } = this;
    return emitter.finish(
      result.set(i32.const(-1)),
      repeatWhile(
        i32.lessThan(rank.get, emitter.to.get),
        this.#own.set(i32.at(emitter.word('records'), rank.get, this.#recordBytes)),
        body,
        advance(rank, 1),
      ),
      give(result.get),
    );
  }

  #slotOf(rank: Code): Code {
    return i32.load(i32.at(this.emitter.word('order'), rank, 4));
  }

  #load({ source, name, type, via }: Node): Code {
    const { emitter, lanes, entry } = this;
    const isInt = type === 'int';
    const each = Array.from({ length: lanes.count }, (_, lane) => 4 * lane);
    const at = (slot: Code): Cell => emitter.field(name, slot, isInt);
    const place = this.packed.indexOf(name);
    const entryBytes = i32.sub(entry.get, emitter.word('entries'));
    if (source === 'kept') return v128.load(this.kept(Number(name), i32.shr(entryBytes, i32.const(2))));
    // The one input of the pair that is left is the other's slot.
    if (source === 'pair')
      return gatherInts(each.map((lane) => i32.at(emitter.word('order'), i32.load(entry.get, lane), 4)));
    const isPacked = place >= 0 && via === undefined;
    const holder = (slot: Code): Code => (via === undefined ? slot : i32.load(emitter.field(via, slot, true)));
    if (source === 'self') {
      if (isPacked) return lanes.loadSplat(this.#own.get, place * lanes.bytes);
      return (isInt ? v128.splat32 : lanes.loadSplat)(at(holder(this.#slotOf(this.rank.get))));
    }
    if (source === 'other' && isPacked) return this.#others[place].get;
    const slotIn = (lane: number): Code =>
      source === 'other'
        ? this.#slotOf(i32.load(entry.get, lane))
        : i32.load(i32.add(emitter.word('links'), entryBytes), lane);
    return (isInt ? gatherInts : lanes.gather)(each.map((lane) => at(holder(slotIn(lane)))));
  }
}

/** With a thinner skin, a whole vector of pairs is seldom out of range. */
const THICK_SKIN = 0.2;

/** Whether the terms cost enough to be worth a branch that skips them when no lane is within range. */
export function hasCostlyTerms({ terms, isWithin }: PairBody): boolean {
  const measuring = new Set(nodesUnder([isWithin]));
  return isCostly(nodesUnder(terms).filter((node) => node.varies === PER_PAIR && !measuring.has(node)));
}

/**
 * A branch for coincident pairs would halve the speed of the usual loop. So that loop only leaves a NaN sum for
 * an entity that has one, and gives 0; a loop whose body `parts` them then does those entities again.
 */
export function compilePairs(
  body: PairBody,
  packed: readonly string[],
  lanes: Lanes,
  parts: boolean,
  skin: number,
): CompiledLoop {
  const loop = new PairLoop(lanes, packed);
  const { emitter } = loop;
  const [sums, nearest] = [emitter.integer(), emitter.vector()];
  const measures = [body.squared, body.isWithin];
  const sumOne = [
    nearest.set(emitter.constant(Infinity)),
    loop.compute(measures, PER_ENTITY),
    loop.total(
      body.terms,
      sums.get,
      (add) => {
        const measure = loop.compute(measures, PER_PAIR);
        const within = emitter.value(body.isWithin);
        return loop.eachEntry(
          measure,
          nearest.set(lanes.quickMin(nearest.get, emitter.value(body.squared))),
          skin >= THICK_SKIN && hasCostlyTerms(body) ? when(v128.anyTrue(within), add(within)) : add(within),
        );
      },
      body.least,
    ),
  ];
  const mark = when(
    v128.anyTrue(lanes.lt(nearest.get, emitter.constant(COINCIDENT ** 2))),
    lanes.storeFirst(sums.get, emitter.constant(Number.NaN)),
    loop.result.set(i32.const(0)),
  );
  const isMarked = v128.anyTrue(v128.not(lanes.eq(lanes.loadSplat(sums.get), lanes.loadSplat(sums.get))));
  return loop.finish(sums.set(loop.sumsOf(body.terms.length)), parts ? when(isMarked, sumOne) : [sumOne, mark]);
}
