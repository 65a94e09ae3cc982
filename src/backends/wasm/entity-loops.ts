// Loops whose lanes run across consecutive slots.

import { type Node, PER_ENTITY } from '../../kernel/graph.ts';
import { COMBINERS } from '../../kernel/kernel.ts';
import { FAULT_CODES, type ReductionProgram, type RuleProgram } from '../../kernel/program.ts';
import { type CompiledLoop, Emitter } from './emitter.ts';
import {
  advance,
  type Cell,
  type Code,
  give,
  i32,
  i32x4,
  type Local,
  repeat,
  repeatWhile,
  stopIf,
  v128,
  when,
} from './encoding.ts';
import { gatherInts, type Lanes } from './lanes.ts';

/** Slots in a chunk. A reduction adds up within these fixed blocks, and then over them in order. */
export const ENTITY_CHUNK = 2048;

/** Slots whose flags are tested at once. */
const GROUP = 4;

/**
 * The loop over a chunk's slots. The body is emitted twice: with stores masked to the members, and without for groups
 * of slots that are all members, since masking would double the cost of a short body.
 */
class SlotLoop {
  readonly emitter: Emitter;
  readonly slot: Local;
  /** In a mixed group, the members among the lanes: as 32-bit masks, at the lanes' width, and as one bit each. */
  readonly flags: Local;
  readonly mask: Code;
  readonly bits: Local;
  /** For each end of a link that is followed, the slot there in each lane. */
  readonly #ends = new Map<string, Local[]>();

  constructor(readonly lanes: Lanes) {
    this.emitter = new Emitter(lanes);
    [this.slot, this.bits] = [this.emitter.integer(), this.emitter.integer()];
    this.flags = this.emitter.vector();
    this.mask = lanes.widenMask(this.flags.get);
  }

  address(name: string, isInt: boolean): Cell {
    return this.emitter.field(name, this.slot.get, isInt);
  }

  load(name: string, isInt: boolean): Code {
    return (isInt ? this.lanes.loadInts : v128.load)(this.address(name, isInt));
  }

  read({ name, type, via }: Node): Code {
    const { lanes, emitter } = this;
    const isInt = type === 'int';
    if (via === undefined) return this.load(name, isInt);
    const slots = this.#ends.get(via) ?? Array.from({ length: lanes.count }, () => emitter.integer());
    this.#ends.set(via, slots);
    return (isInt ? gatherInts : lanes.gather)(slots.map((slot) => emitter.field(name, slot.get, isInt)));
  }

  /** The unmasked body may `stopIf`, before it has stored anything. The masked one then does that vector instead. */
  around(bodyFor: (isMasked: boolean) => Code): Code {
    const { emitter, slot, flags, bits, lanes } = this;
    const [plain, masked] = [false, true].map((isMasked) => {
      emitter.live = isMasked ? this.mask : undefined;
      return emitter.inBranch(() => bodyFor(isMasked));
    });
    const findEnds = [...this.#ends].map(([via, slots]) =>
      slots.map((end, lane) => end.set(i32.load(this.address(via, true), 4 * lane))),
    );
    const ownFlags = emitter.element('flags', slot.get, 4);
    const isInChunk = i32.lessThan(slot.get, emitter.to.get);
    const wholeGroups = repeat(
      stopIf(i32.notEqual(i32x4.bitmask(v128.load(ownFlags)), i32.const(2 ** GROUP - 1))),
      Array(GROUP / lanes.count).fill([findEnds, plain, advance(slot, lanes.count)]),
      stopIf(i32.eqz(isInChunk)),
    );
    const restOfGroup = repeat(
      flags.set(lanes.loadInts(ownFlags)),
      bits.set(i32x4.bitmask(flags.get)),
      when(bits.get, findEnds, masked),
      advance(slot, lanes.count),
      stopIf(i32.eqz(i32.and(slot.get, i32.const(GROUP - 1)))),
    );
    return [
      slot.set(i32.add(emitter.from.get, emitter.word('start'))),
      emitter.to.set(i32.add(emitter.to.get, emitter.word('start'))),
      repeatWhile(isInChunk, wholeGroups, when(isInChunk, restOfGroup)),
    ];
  }
}

/** `sums` names the values in each record of finished sums, for a program that stores them. */
export function compileRule(program: RuleProgram, lanes: Lanes, sums: readonly string[] = []): CompiledLoop {
  const loop = new SlotLoop(lanes);
  const { emitter, slot, flags, mask } = loop;
  const each = Array.from({ length: lanes.count }, (_, lane) => lane);
  const load = (input: Node): Code =>
    input.source === 'sum'
      ? lanes.gather(
          each.map((lane) => emitter.element('sums', i32.add(slot.get, i32.const(lane)), sums.length * lanes.bytes)),
          sums.indexOf(input.name) * lanes.bytes,
        )
      : loop.read(input);

  const codes = emitter.vector();
  const report = each.map((lane) => {
    const code = i32x4.lane(codes.get, lane);
    return when(code, give(i32.at(code, i32.add(slot.get, i32.const(lane)), FAULT_CODES)));
  });
  const refuse = (isMasked: boolean): Code => {
    const suspects = lanes.bitmask(emitter.value(program.mayFail));
    if (!isMasked) return stopIf(suspects);
    return when(
      i32.and(suspects, loop.bits.get),
      emitter.compute([program.fault], PER_ENTITY, load),
      codes.set(lanes.toInt(v128.and(emitter.value(program.fault), mask))),
      report,
    );
  };
  const body = (isMasked: boolean): Code => [
    emitter.compute([...program.writes.values(), program.mayFail], PER_ENTITY, load),
    program.mayFail === program.graph.no ? [] : refuse(isMasked),
    [...program.writes].map(([name, node]) => {
      const isInt = node.type === 'int';
      const value = emitter.value(node);
      const kept = isMasked ? v128.bitselect(value, loop.load(name, isInt), isInt ? flags.get : mask) : value;
      return (isInt ? lanes.storeInts : v128.store)(loop.address(name, isInt), kept);
    }),
  ];
  return emitter.finish(loop.around(body));
}

/** Leaves one vector for each output and chunk at `partials`. */
export function compileReduction(program: ReductionProgram, lanes: Lanes): CompiledLoop {
  const loop = new SlotLoop(lanes);
  const { emitter } = loop;
  const outputs = [...program.outputs].map(([name, node]) => {
    const how = program.combine[name];
    const identity = emitter.constant(COMBINERS[how].identity);
    const total = emitter.vector();
    const term = emitter.vector();
    const take = (isMasked: boolean): Code =>
      term.set(isMasked ? v128.bitselect(emitter.value(node), identity, loop.mask) : emitter.value(node));
    if (how === 'sum')
      return { begin: total.set(identity), take, update: total.set(lanes.add(total.get, term.get)), result: total.get };
    // The quick forms drop a NaN, so it is carried beside them: all bits set is a NaN too.
    const spoilt = emitter.vector();
    const quick = how === 'min' ? lanes.quickMin : lanes.quickMax;
    return {
      begin: total.set(identity),
      take,
      update: [total.set(quick(total.get, term.get)), spoilt.set(v128.or(spoilt.get, lanes.ne(term.get, term.get)))],
      result: v128.or(total.get, spoilt.get),
    };
  });
  const chunk = i32.shr(emitter.from.get, i32.const(Math.log2(ENTITY_CHUNK)));
  const partials = i32.at(emitter.word('partials'), chunk, 16 * outputs.length);
  return emitter.finish(
    outputs.map(({ begin }) => begin),
    loop.around((isMasked) => [
      emitter.compute([...program.outputs.values()], PER_ENTITY, (input) => loop.read(input)),
      outputs.map(({ take, update }) => [take(isMasked), update]),
    ]),
    outputs.map(({ result }, index) => v128.store(partials, result, 16 * index)),
  );
}
