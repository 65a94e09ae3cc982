// SIMD work on single-precision vectors, shared out by lines. Sums over lines are in double precision.

import {
  type Algebra,
  type Operand,
  type Routine,
  type RoutineCall,
  routine,
  type Task,
  type Workspace,
} from '../../src/engine.ts';
import { chunkOf, total } from './lattice.ts';

type Terms = Record<'out' | 'x' | 'y' | 'z' | 'w' | 'a' | 'b', Operand>;
type Formula = (f: Algebra, terms: Terms) => { out?: Operand; sum?: Operand };

/** A product K x comes in two parts, `out` and `y`. `w` is the inverse diagonal, which is 0 where there is no unknown. */
const FORMULAS = {
  clear: () => ({ out: 0 }),
  add: (f, { x, y, a, b }) => ({ out: f.dot([a, b], [x, y]) }),
  scale: (f, { x, w, a }) => ({ out: f.mul(a, x, w) }),
  dot: (f, { x, y }) => ({ sum: f.mul(x, y) }),
  multiply(f, { out, x, y, w }) {
    const masked = f.ifPositive(w, f.add(out, y), 0);
    return { out: masked, sum: f.mul(x, masked) };
  },
  residual: (f, { out, y, z, w }) => ({ out: f.ifPositive(w, f.sub(z, f.add(out, y)), 0) }),
  relax: (f, { out, x, y, z, w, a }) => ({ out: f.add(x, f.mul(a, w, f.sub(z, f.add(out, y)))) }),
} satisfies Record<string, Formula>;

export type VectorOperation = keyof typeof FORMULAS;
export type Operands = Record<'out' | 'x' | 'y' | 'z' | 'w', Float32Array> & { a: number; b: number };

interface Work extends Operands {
  readonly operation: VectorOperation;
  readonly lineLength: number;
  readonly sums: Float64Array;
  /** For each thread, a cache line with a vector each of a, b and the sum. */
  readonly scalars: Float32Array;
}

function run(
  work: Work,
  from: number,
  to: number,
  thread: number,
  routines: Record<VectorOperation, RoutineCall>,
): number {
  const { out, x, y, z, w, lineLength, scalars } = work;
  const first = 16 * thread;
  scalars.fill(work.a, first, first + 4).fill(work.b, first + 4, first + 8);
  for (let line = from; line < to; line++) {
    const at = 4 * line * lineLength;
    for (let lane = 8; lane < 12; lane++) scalars[first + lane] = 0;
    routines[work.operation](
      lineLength >> 2,
      scalars.byteOffset + 4 * first,
      out.byteOffset + at,
      x.byteOffset + at,
      y.byteOffset + at,
      z.byteOffset + at,
      w.byteOffset + at,
    );
    work.sums[line] = scalars[first + 8] + scalars[first + 9] + scalars[first + 10] + scalars[first + 11];
  }
  return -1;
}

function compile(name: string, formula: Formula): Routine {
  return routine({ name, precision: 'f32', steps: [0, 4, 4, 4, 4, 4] }, (f, scalars, ...arrays) => {
    const [out, x, y, z, w] = arrays.map((array) => array.load(0));
    const results = formula(f, { out, x, y, z, w, a: scalars.load(0), b: scalars.load(4) });
    if (results.out !== undefined) arrays[0].store(0, results.out);
    if (results.sum !== undefined) scalars.add(8, results.sum);
  });
}

/** (out): much faster than `fill`, which is slow on shared memory. */
export function clearRoutine(): Routine {
  return routine({ name: 'clear', precision: 'f32', steps: [4] }, (_, out) => out.store(0, 0));
}

export class Vectors {
  readonly #task: Task<Work>;
  readonly #sums: Float64Array;
  readonly #scalars: Float32Array;

  constructor(workspace: Workspace, threads: number, mostLines: number) {
    const routines = Object.entries(FORMULAS).map(([name, formula]) => [name, compile(name, formula)]);
    this.#task = workspace.task<Work>({ run }, Object.fromEntries(routines));
    this.#sums = workspace.allocate(Float64Array, mostLines);
    this.#scalars = workspace.allocate(Float32Array, 16 * threads);
  }

  /** Gives the operation's sum, if it has one. */
  apply(operation: VectorOperation, lines: number, given: Pick<Operands, 'out'> & Partial<Operands>): number {
    const { out, x = out, y = out, z = out, w = out, a = 0, b = 0 } = given;
    const lineLength = out.length / lines;
    const work = { operation, out, x, y, z, w, a, b, lineLength, sums: this.#sums, scalars: this.#scalars };
    this.#task(work, lines, chunkOf(lineLength / 2));
    return total(this.#sums, lines);
  }
}
