// Loops. Rounds are unrolled for as long as that is short and their number does not depend on the data. The rest
// becomes a real loop, whose body is traced again until the layouts of the variables that it assigns stop growing.

import type * as syntax from 'acorn';
import { InputError } from '../core/errors.ts';
import { Layout } from './carried.ts';
import { endlessLoop } from './faults.ts';
import { isConstant, type Node } from './graph.ts';
import type { Interpreter } from './interpreter.ts';
import { ANY } from './ranges.ts';
import { Variable } from './scope.ts';
import { type Assignable, NOTHING, Unsupported, type Value } from './values.ts';

const MAX_UNROLLED_ROUNDS = 1000;
/** Operations that a loop may unroll into: while all entities stay in it, and once some may have left. */
const UNROLLED_OPERATIONS = { together: 4000, apart: 300 };
const MAX_TRACES = 40;
const MAX_DEPTH = 6;

/** A `return`, `break` or `continue` that has been taken and has not yet reached its target. */
export interface Jump {
  readonly target: string;
  readonly when: Node;
  readonly value?: Value;
}

export interface Rounds {
  readonly syntax: { readonly body: syntax.Statement };
  /** The source that `syntax` comes from. */
  readonly text: string;
  /** The target of its own `break`. */
  readonly exit: string;
  /** The condition for the first round. */
  readonly first: Node;
  /** Its test is missing, or is `true` itself. */
  readonly isEndless: boolean;
  /** Traces a round, and gives the condition for another. */
  round(isUnrolled: boolean): Node;
}

/** The jumps that leave a real loop for a target beyond it. Their conditions and values are carried like any variable. */
type Escapes = Map<string, { taken: Variable; value: Variable }>;

/** Traces one round of a real loop. It leaves `run.active` as the condition for another, and gives whether any can end it. */
function traceRound(run: Interpreter, rounds: Rounds, jumps: Jump[], escapes: Escapes): boolean {
  const { graph, maxRounds, roundCount } = run;
  const [earlier, running] = [jumps.length, run.active];
  const count = graph.apply('add', roundCount.value as Node, graph.real(running));
  roundCount.replace(run.arithmetic.integers.declare(count, ANY));
  const goesOn = rounds.round(false);
  const next = graph.and(run.active, goesOn);
  const taken = jumps.splice(earlier);
  for (const { target, when, value } of taken.filter((jump) => jump.target !== rounds.exit)) {
    const known = escapes.get(target) ?? {
      taken: new Variable(run, graph.no, true),
      value: new Variable(run, NOTHING, true),
    };
    escapes.set(target, known);
    run.active = when;
    known.taken.assign(graph.yes);
    known.value.assign(value);
  }
  run.active = next;
  const isSpent = graph.apply('le', graph.constant(maxRounds), roundCount.value as Node);
  run.fail(isSpent, ...endlessLoop(maxRounds));
  run.active = graph.and(next, graph.not(isSpent));
  return goesOn !== graph.yes || taken.some(({ target }) => target === rounds.exit);
}

function realLoop(run: Interpreter, rounds: Rounds, jumps: Jump[]): void {
  const { graph, journals } = run;
  const [entering, depth, earlier] = [run.active, journals.length, jumps.length];
  if (depth === MAX_DEPTH) throw new Unsupported(`At most ${MAX_DEPTH} loops that end by their data can be nested.`);
  const layouts = new Map<Assignable, Layout>();
  const escapes: Escapes = new Map();
  for (let traces = 0; traces < MAX_TRACES; traces++) {
    const journal = new Map<Assignable, Value>();
    const carried = [graph.carried('bool', depth)];
    const lasts = new Map<Assignable, Value>();
    let [goesOn, canEnd] = [graph.no, false];
    journals.push(journal);
    try {
      for (const [variable, layout] of layouts)
        variable.replace(layout.assemble((type) => carried[carried.push(graph.carried(type, depth)) - 1]));
      run.active = carried[0];
      canEnd = traceRound(run, rounds, jumps, escapes);
      goesOn = run.active;
    } finally {
      journals.pop();
      jumps.length = earlier;
      run.active = entering;
      for (const [variable, first] of journal) {
        lasts.set(variable, variable.value);
        variable.value = first;
      }
    }
    let hasGrown = false;
    for (const [variable, last] of lasts) {
      if (!layouts.has(variable)) {
        hasGrown = true;
        layouts.set(variable, new Layout(run, depth)).get(variable)?.widen(variable.value, true);
      }
      if (layouts.get(variable)?.widen(last, false)) hasGrown = true;
    }
    if (hasGrown) continue;

    const flatten = (read: (variable: Assignable) => Value): Node[] =>
      [...layouts].flatMap(([variable, layout]) => layout.flatten(read(variable)));
    const firsts = [graph.and(entering, run.live), ...flatten(({ value }) => value)];
    const nexts = [goesOn, ...flatten((variable) => lasts.get(variable))];
    const loop = graph.apply('loop', ...carried.flatMap((node, k) => [node, firsts[k], nexts[k]]));
    let place = 1;
    for (const [variable, layout] of layouts)
      variable.replace(layout.assemble(() => graph.apply('after', loop, carried[place++])));
    for (const [target, { taken, value }] of escapes) {
      jumps.push({ target, when: taken.value as Node, value: value.value });
      run.active = canEnd ? graph.and(run.active, graph.not(taken.value as Node)) : graph.no;
      // They belong to this loop alone, so an outer one need not carry them.
      for (const outer of journals) for (const variable of [taken, value]) outer.delete(variable);
    }
    run.noteLoop(rounds.text, rounds.syntax.body);
    return;
  }
  throw new Unsupported('What this loop keeps between rounds takes too many forms. Keep numbers, such as an index.');
}

/** Traces a loop. Entities that leave it by its test are added to `jumps`, as if by `break`. */
export function repeat(run: Interpreter, rounds: Rounds, jumps: Jump[]): void {
  const { graph } = run;
  const [entering, start] = [run.active, graph.operations];
  let refusal: unknown =
    run.maxRounds === 0 &&
    new Unsupported(`A loop here must end by a constant limit of at most ${MAX_UNROLLED_ROUNDS}.`);
  for (let count = 0, goesOn = rounds.first; ; count++) {
    jumps.push({ target: rounds.exit, when: graph.and(run.active, graph.not(goesOn)) });
    run.active = graph.and(run.active, goesOn);
    if (run.active === graph.no) return;
    const mustStop = count === MAX_UNROLLED_ROUNDS || !isConstant(goesOn);
    const room = run.active === entering ? UNROLLED_OPERATIONS.together : UNROLLED_OPERATIONS.apart;
    if (!refusal && (mustStop || rounds.isEndless || graph.operations - start > room)) {
      try {
        realLoop(run, rounds, jumps);
        return;
      } catch (error) {
        // Unrolled, with its counter a constant, it may yet be possible.
        if (!(error instanceof Unsupported || error instanceof InputError)) throw error;
        refusal = error;
      }
    }
    if (refusal && (mustStop || (rounds.isEndless && graph.operations - start > UNROLLED_OPERATIONS.together)))
      throw refusal;
    goesOn = rounds.round(true);
  }
}
