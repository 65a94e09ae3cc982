// The Scanner of the neighbour search, four candidates at a time.

import {
  advance,
  type Code,
  demoteToLow,
  encodeModule,
  F64,
  FunctionBuilder,
  f32,
  I32,
  i32,
  i32x4,
  type Local,
  repeatWhile,
  V128,
  v128,
} from './encoding.ts';
import { lanesFor } from './lanes.ts';

function gather(): ReturnType<FunctionBuilder['finish']> {
  const wide = lanesFor('f64');
  const builder = new FunctionBuilder([I32, I32, I32, I32, I32, I32, F64, F64, F64]);
  const [points, pointBytes, point, end, to, roomBytes, ...origin] = builder.params;
  const origins = origin.map(() => builder.local(V128));
  const ranks = builder.local(V128);
  const copy = (part: number): Code => {
    const source = i32.at(i32.at(points.get, pointBytes.get, part), point.get, 8);
    const [low, high] = [0, 16].map((offset) => {
      const pair = v128.load(source, offset);
      return demoteToLow(part < 3 ? wide.sub(pair, origins[part].get) : pair);
    });
    return v128.store(i32.at(to.get, roomBytes.get, part), v128.shuffle(low, high, [0, 1, 4, 5]));
  };
  return builder.finish(
    origins.map((splat, axis) => splat.set(wide.splat(origin[axis].get))),
    ranks.set(v128.ints(0, 1, 2, 3)),
    repeatWhile(
      i32.lessThan(point.get, end.get),
      [0, 1, 2, 3].map(copy),
      v128.store(i32.at(to.get, roomBytes.get, 4), i32x4.add(i32x4.splat(point.get), ranks.get)),
      advance(point, 4),
      advance(to, 16),
    ),
    i32.const(0),
  );
}

function select(dimensions: number): ReturnType<FunctionBuilder['finish']> {
  const lanes = lanesFor('f32');
  const builder = new FunctionBuilder([I32, I32, I32, I32, I32, I32, F64, F64, F64, F64]);
  const [candidate, roomBytes, count, self, to, packings, ...point] = builder.params;
  const vector = (): Local => builder.local(V128);
  const own = point.map(vector);
  const [selves, ranks, squared, term] = [vector(), vector(), vector(), vector()];
  const [end, cursor, mask] = [builder.local(I32), builder.local(I32), builder.local(I32)];
  const load = (part: number): Code => v128.load(i32.at(candidate.get, roomBytes.get, part));
  const square = lanes.mul(term.get, term.get);
  const addAxis = (axis: number): Code => [
    term.set(lanes.sub(load(axis), own[axis].get)),
    squared.set(axis === 0 ? square : lanes.add(squared.get, square)),
  ];
  return builder.finish(
    own.map((splat, part) => splat.set(lanes.splat(f32.demote(point[part].get)))),
    selves.set(i32x4.splat(self.get)),
    end.set(i32.at(candidate.get, count.get, 4)),
    cursor.set(to.get),
    repeatWhile(
      i32.lessThan(candidate.get, end.get),
      [0, 1, 2].slice(0, dimensions).map(addAxis),
      term.set(lanes.add(load(3), own[3].get)),
      ranks.set(load(4)),
      mask.set(i32x4.bitmask(v128.and(lanes.lt(squared.get, square), i32x4.notEqual(ranks.get, selves.get)))),
      v128.store(cursor.get, v128.swizzle(ranks.get, v128.load(i32.at(packings.get, mask.get, 16)))),
      cursor.set(i32.at(cursor.get, i32.popcount(mask.get), 4)),
      advance(candidate, 16),
    ),
    i32.shr(i32.sub(cursor.get, to.get), i32.const(2)),
  );
}

export function compileScanner(dimensions: number): Uint8Array<ArrayBuffer> {
  return encodeModule({ gather: gather(), select: select(dimensions) });
}
