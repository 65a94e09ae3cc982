import type { Term } from '../../core/component.ts';
import type { Selection } from '../../core/selection.ts';
import { AXES } from '../../core/space.ts';
import { nodesUnder } from '../../kernel/graph.ts';
import type { Inputs, Kernel, Range, Reduction, Rule, Sum } from '../../kernel/kernel.ts';
import { checkRange } from '../../kernel/kernel.ts';
import { type RuleProgram, rootsOfRule } from '../../kernel/program.ts';
import { binAlong, onTorus } from '../../spatial/grid.ts';
import { LinkList } from '../../spatial/link-list.ts';
import { NeighbourSearch, type SearchPasses } from '../../spatial/neighbour-search.ts';
import type { PairList } from '../../spatial/pair-list.ts';
import { describeRange } from '../../spatial/reach.ts';
import { assignBins, fillPoints, findStretches, listNeighbours, type Scanner } from '../../spatial/search-tasks.ts';
import { type Backend, type BackendName, faultError, type Host, type Statistics } from '../backend.ts';
import { CrossList } from '../cross-list.ts';
import { compileScanner } from '../wasm/scanner.ts';
import type { Fault, Loops } from './loops.ts';
import { NeighbourList } from './neighbour-list.ts';
import type { Pool } from './pool.ts';

const SEARCH_CHUNKS = { assignBins: 2048, fillPoints: 2048, listNeighbours: 256 };

const NO_INPUTS = {};

type Run = (inputs: Inputs) => Record<string, number> | undefined;

interface Bound {
  readonly run: Run;
  /** For a rule whose outputs follow from other fields alone: a number that moves when any of them may have. */
  readonly stamp: (() => number) | undefined;
  lastStamp: number;
}

/** Runs kernels on the host's own columns. */
export class CpuBackend implements Backend {
  readonly #bound = new WeakMap<Kernel, Bound>();
  /** Finding a list takes longer than a small model's step, so it is remembered for frozen terms and ranges. */
  readonly #asked = new WeakMap<readonly Term[], { range: Range; list: NeighbourList }>();
  readonly #lists = new Map<string, NeighbourList>();
  readonly #listOf = new WeakMap<Kernel, () => PairList>();
  #passes: SearchPasses | undefined;

  constructor(
    readonly name: BackendName,
    private readonly host: Host,
    readonly pool: Pool,
    private readonly loops: Loops,
  ) {}

  get statistics(): Statistics {
    const total = (count: 'builds' | 'patches'): number =>
      [...this.#lists.values()].reduce((sum, list) => sum + list[count], 0);
    return {
      neighbourBuilds: total('builds'),
      neighbourPatches: total('patches'),
      sharedChunks: this.pool.sharedChunks,
    };
  }

  prepare(kernel: Kernel): Bound {
    let bound = this.#bound.get(kernel);
    if (!bound) {
      bound = this.#bind(kernel);
      this.#bound.set(kernel, bound);
    }
    return bound;
  }

  dispatch(kernel: Rule | Sum, inputs: Inputs): void {
    this.prepare(kernel).run(inputs);
  }

  /** A rule that would only write what it wrote last time is skipped. */
  runAsSystem(kernel: Rule | Sum): void {
    const bound = this.prepare(kernel);
    if (bound.stamp && bound.stamp() === bound.lastStamp) return;
    bound.run(NO_INPUTS);
    if (bound.stamp) bound.lastStamp = bound.stamp();
  }

  reduce(kernel: Reduction, inputs: Inputs): Record<string, number> {
    return this.prepare(kernel).run(inputs) as Record<string, number>;
  }

  search(kernel: Kernel): void {
    this.#listOf.get(kernel)?.();
  }

  pairs(over: readonly Term[], range: Range): PairList {
    let known = this.#asked.get(over);
    if (known?.range !== range) {
      known = { range, list: this.#neighbourList(over, checkRange(range, over)) };
      if (Object.isFrozen(over) && Object.isFrozen(range)) this.#asked.set(over, known);
    }
    return known.list.current();
  }

  pace(): undefined {}

  reset(): void {
    for (const list of this.#lists.values()) list.forget();
  }

  dispose(): void {
    this.pool.dispose();
  }

  #bind(kernel: Kernel): Bound {
    const { entities, programs } = this.host;
    const selection = entities.select(kernel.over);
    entities.select(kernel.ends);
    if (kernel.shape === 'reduction') {
      const loop = this.loops.reduction(kernel, programs.reduction(kernel));
      return { run: (inputs) => loop(selection.refresh(), inputs), stamp: undefined, lastStamp: -1 };
    }
    if (kernel.shape === 'rule') {
      const program = programs.rule(kernel);
      const loop = this.loops.rule(kernel, program);
      const run = this.#writer(kernel, program, selection, (inputs) => loop(selection, inputs));
      return { run, stamp: this.#stamper(program, selection), lastStamp: -1 };
    }
    const { links, range = 0, over } = kernel;
    const program = programs.sum(kernel);
    const list = links
      ? new LinkList(entities, selection, links, this.loops.lanes)
      : kernel.among
        ? new CrossList(this.host, selection, entities.select(kernel.among), range, this.loops.lanes)
        : this.#neighbourList(over, range, kernel);
    const loop = this.loops.sum(kernel, program);
    const takesHalf = this.loops.takesHalf?.(kernel, program) ?? false;
    const current = (): PairList => list.current(takesHalf);
    this.#listOf.set(kernel, current);
    const run = this.#writer(kernel, program.store, selection, (inputs) => loop(selection, inputs, current()));
    return { run, stamp: undefined, lastStamp: -1 };
  }

  #stamper(program: RuleProgram, selection: Selection): Bound['stamp'] {
    const inputs = nodesUnder(rootsOfRule(program)).filter(({ source }) => source);
    if (inputs.some(({ source, name }) => source === 'step' || program.writes.has(name))) return undefined;
    const { storage } = this.host.entities;
    const columns = [...inputs.map(({ name }) => name), ...program.writes.keys()].map((name) => storage.column(name));
    return () => {
      let stamp = selection.changes;
      for (const column of columns) stamp += column.version;
      return stamp;
    };
  }

  #writer(kernel: Kernel, program: RuleProgram, selection: Selection, run: (inputs: Inputs) => Fault | undefined): Run {
    const { entities, moment } = this.host;
    const written = [...program.writes.keys()].map((name) => entities.storage.column(name));
    return (inputs) => {
      if (selection.refresh().count === 0) return undefined;
      const fault = run(inputs);
      for (const column of written) column.version++;
      if (fault) throw faultError(kernel.name, fault.message, moment.time, entities.storage.ids.array[fault.slot]);
      return undefined;
    };
  }

  #neighbourList(
    over: readonly Term[],
    range: Range,
    { skin, passive, varying }: Pick<Sum, 'skin' | 'passive' | 'varying'> = {},
  ): NeighbourList {
    const { entities, space } = this.host;
    const options = `${skin === undefined ? '' : ` + ${skin}`}${passive ? ` unless both ${passive.name}` : ''}`;
    // A repeated sum needs both ends of each pair. With a list of its own, it leaves the others their half list.
    const key = `${entities.select(over).key} ${varying ? 'repeated' : 'summed'} within ${describeRange(range)}${options}`;
    let list = this.#lists.get(key);
    if (!list) {
      this.#passes ??= this.#searchPasses();
      const { heap } = entities.storage;
      const search = new NeighbourSearch(heap, space.dimensions, this.loops.lanes, this.pool.threads, this.#passes);
      list = new NeighbourList(this.host, key, over, range, skin, search, this, passive && entities.select([passive]));
      this.#lists.set(key, list);
    }
    return list;
  }

  #searchPasses(): SearchPasses {
    const { pool } = this;
    const { space } = this.host;
    const isScaled = AXES.some((axis) => space[axis].period > 0);
    const jobs = {
      assignBins: pool.job<object>(undefined, { run: assignBins, binAlong, onTorus }),
      fillPoints: pool.job<object>(undefined, { run: fillPoints, onTorus }),
      listNeighbours: pool.job<object>(compileScanner(space.dimensions, isScaled), {
        run: listNeighbours,
        findStretches,
      }),
    };
    return {
      scanner: jobs.listNeighbours.library as unknown as Scanner,
      run: (pass, data, total) => pool.run(jobs[pass], data, total, SEARCH_CHUNKS[pass], 1),
    };
  }
}
