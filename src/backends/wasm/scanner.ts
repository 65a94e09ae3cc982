// The inner loops of the neighbour search, four candidates at a time. `Scanner` in search-tasks.ts documents them.

import {
  advance,
  type Code,
  encodeModule,
  FunctionBuilder,
  I32,
  i32,
  i32x4,
  type Local,
  repeatWhile,
  simd,
  V128,
  v128,
} from './encoding.ts';
import { lanesFor } from './lanes.ts';

type Finished = ReturnType<FunctionBuilder['finish']>;

const [subtractInts, isBelow, isAboveUnsigned] = [simd(177), simd(57), simd(60)];
const reals = lanesFor('f32');
/** The parts of a point. */
const [REACH, RANK] = [3, 4];
/** The constants are 16 byte shuffles, which pack the lanes of each mask to the front, and then the axes' scales. */
const SCALES = 256;

interface ScannerSpace {
  readonly dimensions: number;
  /** Whether the quanta of the axes can differ. */
  readonly isScaled: boolean;
}

/** A function that tests candidates against points, and packs the ranks that it chooses at a cursor. */
class Scan {
  readonly builder: FunctionBuilder;
  readonly #cursor: Local;
  readonly #scales: Local[];

  constructor(
    private readonly space: ScannerSpace,
    params: number,
  ) {
    this.builder = new FunctionBuilder(Array(params).fill(I32));
    this.#cursor = this.builder.local(I32);
    this.#scales = this.vectors(3);
  }

  vectors(count: number): Local[] {
    return Array.from({ length: count }, () => this.builder.local(V128));
  }

  /** The same arithmetic serves a build and a patch, so they agree on every pair. */
  isWithin(candidate: readonly Local[], point: readonly Local[]): Code {
    const [term] = this.vectors(1);
    const square = (value: Code): Code => [term.set(value), reals.mul(term.get, term.get)];
    const squares = this.#scales.slice(0, this.space.dimensions).map((scale, axis) => {
      const quanta = reals.fromInt(subtractInts(candidate[axis].get, point[axis].get));
      return square(this.space.isScaled ? reals.mul(quanta, scale.get) : quanta);
    });
    const squared = squares.reduce((total, next) => reals.add(total, next));
    return reals.lt(squared, square(reals.add(candidate[REACH].get, point[REACH].get)));
  }

  keep(values: Code, isKept: Code): Code {
    const [cursor, mask] = [this.#cursor, this.builder.local(I32)];
    const shuffle = v128.load(i32.at(this.builder.params.at(-1)?.get as Code, mask.get, 16));
    return [
      mask.set(i32x4.bitmask(isKept)),
      v128.store(cursor.get, v128.swizzle(values, shuffle)),
      cursor.set(i32.at(cursor.get, i32.popcount(mask.get), 4)),
    ];
  }

  /** The last two parameters are the output's address and the constants'. */
  finish(...body: Code[]): Finished {
    const [to, constants] = this.builder.params.slice(-2);
    return this.builder.finish(
      this.#scales.map((scale, axis) => scale.set(v128.splat32(constants.get, SCALES + 4 * axis))),
      this.#cursor.set(to.get),
      body,
      i32.shr(i32.sub(this.#cursor.get, to.get), i32.const(2)),
    );
  }
}

function gather(): Finished {
  const builder = new FunctionBuilder(Array(6).fill(I32));
  const [stretch, stretchesEnd, points, pointBytes, to, roomBytes] = builder.params;
  const [source, end] = [builder.local(I32), builder.local(I32)];
  const copy = (part: number): Code =>
    v128.store(i32.at(to.get, roomBytes.get, part), v128.load(i32.at(source.get, pointBytes.get, part)));
  return builder.finish(
    repeatWhile(
      i32.lessThan(stretch.get, stretchesEnd.get),
      source.set(i32.at(points.get, i32.load(stretch.get), 4)),
      end.set(i32.at(points.get, i32.load(stretch.get, 4), 4)),
      repeatWhile(i32.lessThan(source.get, end.get), [0, 1, 2, 3, 4].map(copy), advance(source, 16), advance(to, 16)),
      to.set(i32.sub(to.get, i32.sub(source.get, end.get))),
      advance(stretch, 8),
    ),
    // A reach with all bits set is NaN, so the lanes after the last candidate are within reach of nothing.
    v128.store(i32.at(to.get, roomBytes.get, REACH), v128.ints(-1, -1, -1, -1)),
    i32.const(0),
  );
}

function select(space: ScannerSpace): Finished {
  const scan = new Scan(space, 8);
  const [candidate, roomBytes, count, point, pointBytes, window] = scan.builder.params;
  const [own, other, [windows]] = [scan.vectors(5), scan.vectors(5), scan.vectors(1)];
  const end = scan.builder.local(I32);
  // This leaves out the point itself, and those up to a window before it, whose own lists hold the pair.
  const isListed = isAboveUnsigned(subtractInts(own[RANK].get, other[RANK].get), windows.get);
  return scan.finish(
    own.map((vector, part) => vector.set(v128.splat32(i32.at(point.get, pointBytes.get, part)))),
    windows.set(i32x4.splat(window.get)),
    end.set(i32.at(candidate.get, count.get, 4)),
    repeatWhile(
      i32.lessThan(candidate.get, end.get),
      other.map((vector, part) => vector.set(v128.load(i32.at(candidate.get, roomBytes.get, part)))),
      scan.keep(other[RANK].get, v128.and(scan.isWithin(other, own), isListed)),
      advance(candidate, 16),
    ),
  );
}

function differ(space: ScannerSpace): Finished {
  const scan = new Scan(space, 7);
  const [stretch, stretchesEnd, points, pointBytes, probe] = scan.builder.params;
  const [before, after, other] = [scan.vectors(4), scan.vectors(4), scan.vectors(5)];
  const [wasWithin, laneBytes] = scan.vectors(2);
  const [source, end] = [scan.builder.local(I32), scan.builder.local(I32)];
  const isInStretch = isBelow(laneBytes.get, i32x4.splat(i32.sub(end.get, source.get)));
  return scan.finish(
    [...before, ...after].map((vector, part) => vector.set(v128.splat32(probe.get, 4 * part))),
    laneBytes.set(v128.ints(0, 4, 8, 12)),
    repeatWhile(
      i32.lessThan(stretch.get, stretchesEnd.get),
      source.set(i32.at(points.get, i32.load(stretch.get), 4)),
      end.set(i32.at(points.get, i32.load(stretch.get, 4), 4)),
      repeatWhile(
        i32.lessThan(source.get, end.get),
        other.map((vector, part) => vector.set(v128.load(i32.at(source.get, pointBytes.get, part)))),
        wasWithin.set(scan.isWithin(other, before)),
        scan.keep(
          v128.xor(other[RANK].get, wasWithin.get),
          v128.and(v128.xor(wasWithin.get, scan.isWithin(other, after)), isInStretch),
        ),
        advance(source, 16),
      ),
      advance(stretch, 8),
    ),
  );
}

export function compileScanner(dimensions: number, isScaled = false): Uint8Array<ArrayBuffer> {
  const space = { dimensions, isScaled };
  return encodeModule({ gather: gather(), select: select(space), differ: differ(space) });
}
