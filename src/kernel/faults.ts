import type { Field } from '../core/component.ts';
import type { Node } from './graph.ts';
import { Variable } from './scope.ts';
import { type Tracing, Unsupported } from './values.ts';

/** A fault is reported as slot * FAULT_CODES + code. */
export const FAULT_CODES = 128;

export function badValueFault(field: Field): string {
  const problem = field.type === 'real' ? 'NaN or infinite' : 'NaN or too large for a whole-number field';
  return (
    `"${field.name}" became ${problem}. Check the formula for a division by zero, a root or logarithm of a negative ` +
    'number, or an undefined value such as one from outside a list; or use a smaller dt.'
  );
}

export function badScoreFault(field: Field): string {
  return `the score that chooses "${field.name}" is NaN, or infinitely good. Check its formula.`;
}

export function endlessLoop(maxRounds: number): [problem: string, remedy: string] {
  return [
    `its loops went past the limit of ${maxRounds} rounds`,
    'Check the condition that ends the loop, or raise the option maxRounds of the kernel.',
  ];
}

export const EMPTY_END = [
  'follow() was given an empty reference',
  'Read it with step.target(), which gives undefined then.',
] as const;

/** What can stop a kernel at run time. The first fault that an entity meets is the one reported. */
export class Faults {
  readonly messages: string[] = [];
  readonly #code: Variable;
  readonly #fails: Variable;

  constructor(private readonly tracer: Tracing) {
    this.#code = new Variable(tracer, tracer.graph.constant(0), true);
    this.#fails = new Variable(tracer, tracer.graph.no, true);
  }

  /** 0, or one more than the index of the message. */
  get code(): Node {
    return this.#code.value as Node;
  }

  get fails(): Node {
    return this.#fails.value as Node;
  }

  add(condition: Node, message: string): void {
    const { graph } = this.tracer;
    if (condition === graph.no) return;
    if (!this.messages.includes(message)) this.messages.push(message);
    if (this.messages.length >= FAULT_CODES) throw new Unsupported('It writes too many fields. Split it in two.');
    const code = graph.constant(this.messages.indexOf(message) + 1);
    this.#code.replace(graph.choose(graph.and(condition, graph.not(this.fails)), code, this.code));
    this.#fails.replace(graph.or(this.fails, condition));
  }

  /** Forgets the faults so far, but not their messages. */
  clear(): void {
    this.#code.replace(this.tracer.graph.constant(0));
    this.#fails.replace(this.tracer.graph.no);
  }
}
