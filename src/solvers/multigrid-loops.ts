// The loops of the scalar multigrid. Each SIMD routine works on the nodes of one colour. Its first port holds a factor,
// its second gathers a sum, and the rest move along the nodes. Task functions reach other threads as text.

import { advance, type Code, FunctionBuilder, f64, I32, i32, repeatWhile } from '../backends/wasm/encoding.ts';
import { type Port, type Routine, type RoutineCall, routine } from '../backends/wasm/routine.ts';
import type { Algebra, Operand } from '../kernel/algebra.ts';

/** Nodes in one round of a routine: two vectors, so that the sum in memory is not what limits it. */
export const ROUND = 4;
/** The most nodes of one colour in a coarse node. */
export const CHILDREN = 4;

/** `body` handles the vector at offset `at`, and gives its term of the sum, if any. */
function loop(
  name: string,
  ports: number,
  body: (algebra: Algebra, at: number, ports: Port[], factor: Operand) => Operand | undefined,
): Routine {
  const steps = [0, 0, ...Array(ports).fill(ROUND)];
  return routine({ name, precision: 'f64', steps }, (algebra, factor, sum, ...rest) => {
    const terms = [0, 2].flatMap((at) => body(algebra, at, rest, factor.load(0)) ?? []);
    if (terms.length > 0) sum.add(0, algebra.add(...terms));
  });
}

/**
 * to[n] = the sum of from[k], or that plus to[n], over the `count` byte offsets k that a table holds for node n.
 * Its ports are `to`, the table, and `from`. Routines have no gather, so this one is spelt out.
 */
function gather(count: number, adds: boolean): Routine {
  const builder = new FunctionBuilder(Array(6).fill(I32));
  const [rounds, , , to, table, from] = builder.params;
  const round = Array.from({ length: ROUND }, (_, n) => {
    const terms = Array.from({ length: count }, (_, k) =>
      f64.load(i32.add(from.get, i32.load(table.get, 4 * (count * n + k)))),
    );
    if (adds) terms.push(f64.load(to.get, 8 * n));
    return f64.store(
      to.get,
      terms.reduce((sum: Code, term) => f64.add(sum, term)),
      8 * n,
    );
  });
  const next = [advance(to, 8 * ROUND), advance(table, 4 * count * ROUND), advance(rounds, -1)];
  return builder.finish(repeatWhile(rounds.get, round, next), i32.const(-1));
}

function pointwiseRoutines(): Record<string, Routine> {
  return {
    restrict: gather(CHILDREN, false),
    restrictMore: gather(CHILDREN, true),
    prolong: gather(1, true),
    add: loop('add', 3, (m, at, [out, a, b]) => void out.store(at, m.add(a.load(at), b.load(at)))),
    divide: loop('divide', 3, (m, at, [u, b, diagonal]) => {
      u.store(at, m.ifPositive(diagonal.load(at), m.div(b.load(at), diagonal.load(at)), 0));
      return undefined;
    }),
    turn: loop('turn', 2, (m, at, [p, z], beta) => void p.store(at, m.add(z.load(at), m.mul(beta, p.load(at))))),
    advance: loop('advance', 4, (m, at, [x, p, r, q], alpha) => {
      const residual = m.sub(r.load(at), m.mul(alpha, q.load(at)));
      x.add(at, m.mul(alpha, p.load(at)));
      r.store(at, residual);
      return m.mul(residual, residual);
    }),
  };
}

/**
 * The routines of one level. Its matrix is the diagonal and then, `length` apart, the conductance of each node's lower
 * face along each axis. `own` and `other` are that matrix at the two colours, and `v` is `u` at the other colour.
 */
function stencilRoutines(strides: readonly number[], length: number): Record<string, Routine> {
  const inflow = (m: Algebra, at: number, [own, other, v]: Port[]): Operand =>
    m.add(
      ...strides.map((stride, axis) => {
        const [faces, upper] = [(axis + 1) * length, at + (stride - 1) / 2];
        return m.dot([own.load(faces + at), other.load(faces + upper)], [v.load(upper - stride), v.load(upper)]);
      }),
    );
  const image = (m: Algebra, at: number, ports: Port[]): Operand =>
    m.sub(m.mul(ports[0].load(at), ports[3].load(at)), inflow(m, at, ports));
  return {
    /** Gauss-Seidel. Sums b u. */
    relax: loop('relax', 5, (m, at, ports) => {
      const [own, , , u, b] = ports;
      const value = m.ifPositive(own.load(at), m.div(m.add(b.load(at), inflow(m, at, ports)), own.load(at)), 0);
      u.store(at, value);
      return m.mul(b.load(at), value);
    }),
    /** out = b - A u. Sums out^2. */
    residual: loop('residual', 6, (m, at, ports) => {
      const [own, , , , b, out] = ports;
      const value = m.ifPositive(own.load(at), m.sub(b.load(at), image(m, at, ports)), 0);
      out.store(at, value);
      return m.mul(value, value);
    }),
    /** out = A u. Sums u out. */
    multiply: loop('multiply', 6, (m, at, ports) => {
      const [own, , , u, , out] = ports;
      const value = m.ifPositive(own.load(at), image(m, at, ports), 0);
      out.store(at, value);
      return m.mul(u.load(at), value);
    }),
  };
}

const compiled = new Map<string, Record<string, Routine>>();
const MOST_KEPT = 256;

/** The routines for a level of this layout. Models and the runs of a sweep tend to repeat layouts. */
export function routinesFor(strides: readonly number[], length: number): Record<string, Routine> {
  const key = `${strides} ${length}`;
  if (compiled.size > MOST_KEPT) compiled.clear();
  if (!compiled.has('')) compiled.set('', pointwiseRoutines());
  if (!compiled.has(key)) compiled.set(key, { ...compiled.get(''), ...stencilRoutines(strides, length) });
  return compiled.get(key) as Record<string, Routine>;
}

export interface Pass {
  name: string;
  /** The address of each moving port. */
  ports: number[];
  /** For a gather, the offsets that its table holds for each node, and else 0. */
  gathers: number;
  chunk: number;
  /** A cache line for the factor, and then one for the sum of each chunk. */
  scalars: Float64Array;
}

export function runPass(
  pass: Pass,
  from: number,
  to: number,
  _thread: number,
  routines: Record<string, RoutineCall>,
): number {
  const { scalars, ports, gathers } = pass;
  const slot = 8 * (from / pass.chunk + 1);
  const skip = 8 * from;
  scalars[slot] = scalars[slot + 1] = 0;
  return routines[pass.name](
    (to - from) / 4,
    scalars.byteOffset,
    scalars.byteOffset + 8 * slot,
    ports[0] + skip,
    ports[1] + (gathers ? 4 * gathers * from : skip),
    ports[2] + (gathers ? 0 : skip),
    ports[3] + skip,
    ports[4] + skip,
    ports[5] + skip,
  );
}
