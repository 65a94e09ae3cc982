// Control flow becomes conditions: a jump takes the entities that reach it out of `active`, and loops are unrolled.

import type * as syntax from 'acorn';
import { asStruct } from './expressions.ts';
import type { Node } from './graph.ts';
import type { Interpreter } from './interpreter.ts';
import { type Scope, Variable } from './scope.ts';
import { merge, Unsupported, type Value } from './values.ts';

const MAX_ROUNDS = 1000;

/** Where jumps collect the conditions under which they were taken. */
interface Exits {
  readonly returns: { when: Node; value: Value }[];
  readonly breaks: Node[];
  readonly continues: Node[];
}

export function declare(run: Interpreter, pattern: syntax.Pattern, value: Value, scope: Scope, isVar = false): void {
  run.bind(pattern, value, scope, (target, part) => {
    const { name } = target as syntax.Identifier;
    const { variables } = isVar ? scope.functionScope : scope;
    const existing = isVar ? variables.get(name) : undefined;
    if (existing) {
      if (part !== undefined) existing.assign(part);
      return;
    }
    variables.set(name, new Variable(run, part));
  });
}

function rejoin(run: Interpreter, conditions: readonly Node[]): void {
  run.active = conditions.reduce((a, b) => run.graph.apply('or', a, b), run.active);
}

function block(run: Interpreter, statements: readonly syntax.Statement[], scope: Scope, exits: Exits): void {
  for (const statement of statements) {
    if (statement.type === 'FunctionDeclaration') declare(run, statement.id, run.closure(statement, scope), scope);
  }
  for (const statement of statements) execute(run, statement, scope, exits);
}

function branch(
  run: Interpreter,
  { test, consequent, alternate }: syntax.IfStatement,
  scope: Scope,
  exits: Exits,
): void {
  const { graph } = run;
  const condition = run.arithmetic.truth(run.evaluate(test, scope));
  const before = run.active;
  const arm = (taken: Node, statement: syntax.Statement | null | undefined): { after: Node; jumped: boolean } => {
    const entered = graph.apply('and', before, taken);
    run.active = entered;
    if (statement) execute(run, statement, scope, exits);
    return { after: run.active, jumped: run.active !== entered };
  };
  const [first, second] = [arm(condition, consequent), arm(graph.apply('not', condition), alternate)];
  run.active = first.jumped || second.jumped ? graph.apply('or', first.after, second.after) : before;
}

/** Runs a loop or switch, after which everything that entered it goes on, except what returned. */
function breakable(run: Interpreter, exits: Exits, work: (breaks: Node[]) => void): void {
  const [before, returns, continues] = [run.active, exits.returns.length, exits.continues.length];
  const breaks: Node[] = [];
  work(breaks);
  if (exits.returns.length === returns && exits.continues.length === continues) run.active = before;
  else rejoin(run, breaks);
}

function round(run: Interpreter, body: syntax.Statement, scope: Scope, exits: Exits, breaks: Node[]): void {
  const continues: Node[] = [];
  execute(run, body, scope, { returns: exits.returns, breaks, continues });
  rejoin(run, continues);
}

function loop(run: Interpreter, node: syntax.ForStatement | syntax.WhileStatement, outer: Scope, exits: Exits): void {
  const { graph } = run;
  const scope = outer.nested();
  const { init, update } = node.type === 'ForStatement' ? node : { init: null, update: null };
  if (init?.type === 'VariableDeclaration') execute(run, init, scope, exits);
  else if (init) run.evaluate(init, scope);
  breakable(run, exits, (breaks) => {
    for (let rounds = 0; run.active !== graph.no; rounds++) {
      const goesOn = node.test ? run.arithmetic.truth(run.evaluate(node.test, scope)) : graph.yes;
      breaks.push(graph.apply('and', run.active, graph.apply('not', goesOn)));
      run.active = graph.apply('and', run.active, goesOn);
      if (run.active === graph.no) break;
      if (rounds === MAX_ROUNDS) {
        throw new Unsupported(
          `A loop must end within ${MAX_ROUNDS} rounds by a counter with a constant limit, as in ` +
            'for (let k = 0; k < 20; k++). Leave it early with break.',
        );
      }
      round(run, node.body, scope, exits, breaks);
      // Whatever has left the loop never sees its counter again, so the counter can stay a constant.
      for (const variable of scope.variables.values()) variable.visibleWhen = run.active;
      if (update && run.active !== graph.no) run.evaluate(update, scope);
    }
  });
}

function loopOver(run: Interpreter, { left, right, body }: syntax.ForOfStatement, outer: Scope, exits: Exits): void {
  const array = asStruct(run.evaluate(right, outer));
  if (left.type !== 'VariableDeclaration' || !array.isArray)
    throw new Unsupported('Write it as for (const item of array).');
  breakable(run, exits, (breaks) => {
    for (const index of array.keys()) {
      const scope = outer.nested();
      declare(run, left.declarations[0].id, array.get(index), scope);
      round(run, body, scope, exits, breaks);
    }
  });
}

function choose(run: Interpreter, { discriminant, cases }: syntax.SwitchStatement, outer: Scope, exits: Exits): void {
  const { graph } = run;
  const scope = outer.nested();
  const value = run.evaluate(discriminant, scope);
  let unmatched = run.active;
  const matches = cases.map(({ test }) => {
    if (!test) return undefined;
    const isEqual = run.arithmetic.binary('===', value, run.evaluate(test, scope));
    const match = graph.apply('and', unmatched, isEqual);
    unmatched = graph.apply('and', unmatched, graph.apply('not', isEqual));
    return match;
  });
  breakable(run, exits, (breaks) => {
    run.active = graph.no;
    cases.forEach(({ consequent }, index) => {
      rejoin(run, [matches[index] ?? unmatched]);
      block(run, consequent, scope, { ...exits, breaks });
    });
    if (!matches.includes(undefined)) breaks.push(unmatched);
  });
}

function execute(run: Interpreter, node: syntax.Statement, scope: Scope, exits: Exits): void {
  const { graph } = run;
  if (run.active === graph.no) return;
  run.at(node, scope, () => {
    switch (node.type) {
      case 'EmptyStatement':
      case 'DebuggerStatement':
      case 'FunctionDeclaration':
        return;
      case 'ExpressionStatement':
        return run.evaluate(node.expression, scope);
      case 'VariableDeclaration':
        for (const { id, init } of node.declarations) {
          declare(run, id, init ? run.evaluate(init, scope) : undefined, scope, node.kind === 'var');
        }
        return;
      case 'BlockStatement':
        return block(run, node.body, scope.nested(), exits);
      case 'IfStatement':
        return branch(run, node, scope, exits);
      case 'ForStatement':
      case 'WhileStatement':
        return loop(run, node, scope, exits);
      case 'ForOfStatement':
        return loopOver(run, node, scope, exits);
      case 'SwitchStatement':
        return choose(run, node, scope, exits);
      case 'ReturnStatement':
        exits.returns.push({ when: run.active, value: node.argument ? run.evaluate(node.argument, scope) : undefined });
        run.active = graph.no;
        return;
      case 'BreakStatement':
      case 'ContinueStatement':
        (node.type === 'BreakStatement' ? exits.breaks : exits.continues).push(run.active);
        run.active = graph.no;
        return;
      case 'ThrowStatement':
        throw new Unsupported("To stop the run, call fail('why') from a rule's third argument.");
      default:
        throw new Unsupported(
          'Kernels have let, const, if, switch, for, break, continue and return, but not this statement.',
        );
    }
  });
}

/** Traces a function's body and gives what it returns. */
export function executeBody(run: Interpreter, body: syntax.BlockStatement, scope: Scope): Value {
  const before = run.active;
  const exits: Exits = { returns: [], breaks: [], continues: [] };
  block(run, body.body, scope, exits);
  const last = run.active === run.graph.no ? exits.returns.pop()?.value : undefined;
  run.active = before;
  return exits.returns.reduceRight((later, { when, value }) => merge(run.graph, when, value, later), last);
}
