import type { Term } from '../../core/component.ts';
import type { Selection } from '../../core/selection.ts';
import { AXES } from '../../core/space.ts';
import type { Inputs, Kernel, Range, Reduction, Rule, Sum } from '../../kernel/kernel.ts';
import type { RuleProgram } from '../../kernel/program.ts';
import { traitsOf } from '../../kernel/traits.ts';
import { LinkList } from '../../spatial/link-list.ts';
import type { PairList } from '../../spatial/pair-list.ts';
import { describeRange } from '../../spatial/reach.ts';
import type { Backend, Host, Statistics } from '../backend.ts';
import type { Pool } from '../cpu/pool.ts';
import type { Connection } from './adapter.ts';
import { Bins } from './bins.ts';
import { GpuContext } from './context.ts';
import { reductionPasses, rulePass } from './entity-passes.ts';
import { Levels } from './levels.ts';
import { DeviceLinks } from './links.ts';
import type { Pass } from './shader.ts';
import { type Pairing, sumPass } from './sum-passes.ts';

/** A batch is submitted at this many dispatches, or invocations. The host stays at most two batches ahead. */
const BATCH = { dispatches: 512, work: 50_000_000 };

type Bound = (inputs: Inputs) => Promise<Record<string, number>> | undefined;

/** Runs kernels as WGSL on a copy of the columns that stays on the device. */
export class GpuBackend implements Backend {
  readonly name = 'gpu';
  readonly pool: Pool;
  readonly adapter: string;
  readonly #context: GpuContext;
  readonly #bound = new WeakMap<Kernel, Bound>();
  readonly #pairings = new Map<string, Pairing>();
  readonly #searches = new WeakMap<Kernel, () => void>();
  #batchStart = { dispatches: 0, work: 0 };
  #lastBatch: Promise<unknown> | undefined;

  /** `cpu` serves plain systems, which work on the host's columns. */
  constructor(
    private readonly host: Host,
    private readonly connection: Connection,
    private readonly cpu: Backend,
  ) {
    this.pool = cpu.pool;
    this.adapter = connection.name;
    this.#context = new GpuContext(host, connection.device);
    host.entities.storage.mirror = this.#context.mirror;
  }

  get statistics(): Statistics {
    const sorts = [...this.#pairings.values()].map((pairing) => (pairing instanceof Bins ? pairing.sorts : 0));
    return { neighbourBuilds: sorts.reduce((a, b) => a + b, 0), ...this.#context.queue.counts };
  }

  prepare(kernel: Kernel): Bound {
    const bound = this.#bound.get(kernel) ?? (kernel.onHost ? this.#bindToHost(kernel) : this.#bind(kernel));
    this.#bound.set(kernel, bound);
    return bound;
  }

  dispatch(kernel: Rule | Sum, inputs: Inputs): void {
    this.prepare(kernel)(inputs);
  }

  runAsSystem(kernel: Rule | Sum): void {
    this.dispatch(kernel, {});
  }

  reduce(kernel: Reduction, inputs: Inputs): Promise<Record<string, number>> {
    return this.prepare(kernel)(inputs) as Promise<Record<string, number>>;
  }

  search(kernel: Kernel): void {
    this.#searches.get(kernel)?.();
  }

  pairs(over: readonly Term[], range: Range): PairList {
    this.#checkOnHost(over, range);
    return this.cpu.pairs(over, range);
  }

  pace(): Promise<void> | undefined {
    const { queue, faults } = this.#context;
    const now = { dispatches: queue.counts.dispatches, work: queue.counts.invocations };
    const start = this.#batchStart;
    if (now.dispatches - start.dispatches < BATCH.dispatches && now.work - start.work < BATCH.work) return undefined;
    this.#batchStart = now;
    const before = this.#lastBatch;
    this.#lastBatch = faults.read([], 'control', false);
    // Its failure is met when it is awaited, or else by the next read.
    this.#lastBatch.catch(() => {});
    return before?.then(() => {});
  }

  async settle(): Promise<void> {
    await this.#context.faults.read([], 'control');
  }

  reset(): void {
    this.#lastBatch = undefined;
    this.#context.faults.clear();
    this.#context.mirror.forget();
    this.cpu.reset();
  }

  dispose(): void {
    this.#context.queue.dispose();
    this.connection.release();
    this.cpu.dispose();
  }

  #checkOnHost(over: readonly Term[], range: Range): void {
    const { entities } = this.host;
    entities.select(over);
    for (const name of typeof range === 'number' ? AXES : [...AXES, range.field]) {
      const column = entities.storage.find(name);
      if (column) this.#context.mirror.check(column);
    }
  }

  #bindToHost(kernel: Kernel): Bound {
    const { cpu, host } = this;
    const { mirror } = this.#context;
    cpu.prepare(kernel);
    const { reads, writes } = traitsOf(kernel, host.programs);
    const [read, written] = [[...reads], writes].map((names) =>
      names.map((name) => host.entities.storage.column(name)),
    );
    return (inputs) => {
      for (const column of [...read, ...written]) mirror.check(column);
      if (kernel.shape === 'reduction') return Promise.resolve(cpu.reduce(kernel, inputs));
      for (const column of written) mirror.touch(column);
      cpu.dispatch(kernel, inputs);
      return undefined;
    };
  }

  #bind(kernel: Kernel): Bound {
    const context = this.#context;
    const { entities, programs } = this.host;
    const selection = entities.select(kernel.over);
    entities.select(kernel.ends);
    const others = [kernel.targets, (kernel.shape === 'sum' && kernel.among) || []].filter(({ length }) => length > 0);
    const selections = [selection, ...others.map((terms) => entities.select(terms))];
    const refresh = (): void => {
      for (const each of selections) context.refresh(each);
    };
    if (kernel.shape === 'reduction') {
      const reduce = reductionPasses(context, kernel, programs.reduction(kernel), selection);
      return (inputs) => {
        refresh();
        return reduce(inputs);
      };
    }
    if (kernel.shape === 'rule') {
      const program = programs.rule(kernel);
      return this.#writer(kernel, program, refresh, rulePass(context, kernel, program, selection));
    }
    const program = programs.sum(kernel);
    const pairing = this.#pairing(kernel, kernel.among ? entities.select(kernel.among) : selection);
    // The bins check the sizes of their own members alone.
    const sizes =
      kernel.among && typeof kernel.range === 'object' ? new Levels(context, selection, kernel.range) : undefined;
    const search = (): void => {
      refresh();
      sizes?.update();
      pairing.update();
    };
    this.#searches.set(kernel, search);
    return this.#writer(kernel, program.store, search, sumPass(context, kernel, program, selection, pairing));
  }

  #writer(kernel: Kernel, program: RuleProgram, prepare: () => void, pass: Pass): Bound {
    const { faults, mirror } = this.#context;
    const written = [...program.writes.keys()].map((name) => this.host.entities.storage.column(name));
    return (inputs) => {
      prepare();
      faults.watch(kernel.name, program.faults);
      pass(inputs);
      mirror.outdate(written);
      return undefined;
    };
  }

  #pairing({ links, range = 0 }: Sum, selection: Selection): Pairing {
    const context = this.#context;
    const key = `${selection.key} ${links ? `linked by ${links.name}` : `within ${describeRange(range)}`}`;
    const pairing =
      this.#pairings.get(key) ??
      (links
        ? new DeviceLinks(context.queue, new LinkList(this.host.entities, selection, links, 1))
        : new Bins(context, selection, range));
    this.#pairings.set(key, pairing);
    return pairing;
  }
}
