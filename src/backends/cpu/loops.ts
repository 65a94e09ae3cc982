import type { Selection } from '../../core/selection.ts';
import type { Inputs, Reduction, Rule, Sum } from '../../kernel/kernel.ts';
import type { ReductionProgram, RuleProgram, SumProgram } from '../../kernel/program.ts';
import type { PairList } from '../../spatial/pair-list.ts';

/** Where a rule or sum stopped: the first slot at fault, and why. */
export interface Fault {
  slot: number;
  message: string;
}

/** The loops of a CPU backend. What they share, such as lists and bookkeeping, is in CpuBackend. */
export interface Loops {
  /** Pair lists are padded to a multiple of this. */
  readonly lanes: number;
  rule(kernel: Rule, program: RuleProgram): (selection: Selection, inputs: Inputs) => Fault | undefined;
  sum(kernel: Sum, program: SumProgram): (selection: Selection, inputs: Inputs, list: PairList) => Fault | undefined;
  reduction(
    kernel: Reduction,
    program: ReductionProgram,
  ): (selection: Selection, inputs: Inputs) => Record<string, number>;
  /** Whether the loop of this sum can be given a half list. */
  takesHalf?(kernel: Sum, program: SumProgram): boolean;
}
