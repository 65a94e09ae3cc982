// Control flow becomes conditions: a jump takes the entities that reach it out of `active`, until they reach its target.

import type * as syntax from 'acorn';
import type { Node } from './graph.ts';
import type { Interpreter } from './interpreter.ts';
import { type Jump, repeat } from './loops.ts';
import { readMember } from './members.ts';
import { type Scope, Variable } from './scope.ts';
import { casesOf, isNullish, isStruct, merge, Unsupported, type Value } from './values.ts';

/** The jumps of one call, and the targets that `break`, `continue` and their labelled forms have here. */
interface Flow {
  readonly jumps: Jump[];
  readonly targets: Readonly<Record<string, string>>;
}

type Loop = syntax.ForStatement | syntax.WhileStatement | syntax.DoWhileStatement;

export function declare(run: Interpreter, pattern: syntax.Pattern, value: Value, scope: Scope, isVar = false): void {
  run.bind(pattern, value, scope, (target, part) => {
    const { name } = target as syntax.Identifier;
    if (isVar) scope.find(name)?.assign(part);
    else scope.variables.set(name, new Variable(run, part));
  });
}

/** The names that `var` declares within a piece of syntax, short of inner functions. */
function hoistedNames(node: unknown, isDeclared = false): string[] {
  if (typeof node !== 'object' || node === null) return [];
  const known = node as syntax.AnyNode;
  if (/Function|Expression/.test(known.type)) return [];
  if (known.type === 'Identifier') return isDeclared ? [known.name] : [];
  if (known.type === 'VariableDeclaration')
    return known.kind === 'var' ? known.declarations.flatMap(({ id }) => hoistedNames(id, true)) : [];
  if (known.type === 'Property') return hoistedNames(known.value, isDeclared);
  if (known.type === 'AssignmentPattern') return hoistedNames(known.left, isDeclared);
  return Object.values(node).flatMap((part) => hoistedNames(part, isDeclared));
}

function block(run: Interpreter, statements: readonly syntax.Statement[], scope: Scope, flow: Flow): void {
  for (const statement of statements) {
    if (statement.type === 'FunctionDeclaration') declare(run, statement.id, run.closure(statement, scope), scope);
  }
  for (const statement of statements) execute(run, statement, scope, flow);
}

function branch(run: Interpreter, { test, consequent, alternate }: syntax.IfStatement, scope: Scope, flow: Flow): void {
  const { graph } = run;
  const condition = run.arithmetic.truth(run.evaluate(test, scope));
  const before = run.active;
  const arm = (taken: Node, statement: syntax.Statement | null | undefined): { after: Node; jumped: boolean } => {
    const entered = graph.and(before, taken);
    run.active = entered;
    if (statement) execute(run, statement, scope, flow);
    return { after: run.active, jumped: run.active !== entered };
  };
  const [first, second] = [arm(condition, consequent), arm(graph.not(condition), alternate)];
  run.active = first.jumped || second.jumped ? graph.or(first.after, second.after) : before;
}

/** Runs `work`, at whose end lies `target`. Everything that entered goes on, except what has jumped further. */
function upTo(run: Interpreter, { jumps }: Flow, target: string, work: () => void): void {
  const [before, earlier] = [run.active, jumps.length];
  work();
  const taken = jumps.splice(earlier);
  jumps.push(...taken.filter((jump) => jump.target !== target));
  const arrivals = taken.flatMap((jump) => (jump.target === target ? [jump.when] : []));
  run.active = jumps.length === earlier ? before : run.graph.or(run.active, ...arrivals);
}

/** Runs a loop. `round` is given the way to run the body, and gives the condition for another round. */
function loopWith(
  run: Interpreter,
  node: Loop | syntax.ForOfStatement,
  { text }: Scope,
  flow: Flow,
  first: Node,
  round: (body: (scope: Scope) => void, isUnrolled: boolean) => Node,
): void {
  const [exit, next] = [`break ${node.start}`, `continue ${node.start}`];
  const inner = { ...flow, targets: { ...flow.targets, break: exit, continue: next } };
  const body = (scope: Scope): void => upTo(run, flow, next, () => execute(run, node.body, scope, inner));
  const isEndless =
    node.type !== 'ForOfStatement' && /^(true|1|!0|)$/.test(text.slice(node.test?.start ?? 0, node.test?.end ?? 0));
  const rounds = {
    syntax: node,
    text,
    exit,
    first,
    isEndless,
    round: (isUnrolled: boolean) => round(body, isUnrolled),
  };
  upTo(run, flow, exit, () => repeat(run, rounds, flow.jumps));
}

function loop(run: Interpreter, node: Loop, outer: Scope, flow: Flow): void {
  const { graph } = run;
  let scope = outer.nested();
  const { init, update } = node.type === 'ForStatement' ? node : { init: null, update: null };
  if (init?.type === 'VariableDeclaration') execute(run, init, scope, flow);
  else if (init) run.evaluate(init, scope);
  const test = (): Node => (node.test ? run.arithmetic.truth(run.evaluate(node.test, scope)) : graph.yes);
  loopWith(run, node, outer, flow, node.type === 'DoWhileStatement' ? graph.yes : test(), (body, isUnrolled) => {
    body(scope);
    if (run.active === graph.no) return graph.yes;
    if (isUnrolled) {
      // Each round has its own counter, as in JavaScript. Whatever has left never sees it, so it can stay a constant.
      const { variables } = scope;
      scope = outer.nested();
      for (const [name, { value }] of variables) scope.variables.set(name, new Variable(run, value));
    }
    if (update) run.evaluate(update, scope);
    return test();
  });
}

function loopOver(run: Interpreter, node: syntax.ForOfStatement, outer: Scope, flow: Flow): void {
  const { graph, arithmetic } = run;
  const { left } = node;
  const array = run.evaluate(node.right, outer);
  const isList = casesOf(graph, array).every(({ value }) => isNullish(value) || (isStruct(value) && value.isArray));
  if (left.type !== 'VariableDeclaration' || !isList) throw new Unsupported('Write it as for (const item of array).');
  const length = readMember(run, array, 'length');
  let index = new Variable(run, graph.constant(0));
  const test = (): Node => arithmetic.binary('<', index.value, length);
  loopWith(run, node, outer, flow, test(), (body, isUnrolled) => {
    const scope = outer.nested();
    declare(run, left.declarations[0].id, readMember(run, array, index.value), scope, left.kind === 'var');
    body(scope);
    const next = arithmetic.binary('+', index.value, graph.constant(1));
    if (isUnrolled) index = new Variable(run, next);
    else index.assign(next);
    return test();
  });
}

function choose(run: Interpreter, node: syntax.SwitchStatement, outer: Scope, flow: Flow): void {
  const { graph } = run;
  const scope = outer.nested();
  const value = run.evaluate(node.discriminant, scope);
  const exit = `break ${node.start}`;
  upTo(run, flow, exit, () => {
    const matches = node.cases.map(({ test }) => {
      if (!test) return undefined;
      if (run.active === graph.no) return graph.no;
      const isEqual = run.arithmetic.binary('===', value, run.evaluate(test, scope));
      const match = graph.and(run.active, isEqual);
      run.active = graph.and(run.active, graph.not(isEqual));
      return match;
    });
    const unmatched = run.active;
    run.active = graph.no;
    node.cases.forEach(({ consequent }, index) => {
      run.active = graph.or(run.active, matches[index] ?? unmatched);
      block(run, consequent, scope, { ...flow, targets: { ...flow.targets, break: exit } });
    });
    if (!matches.includes(undefined)) flow.jumps.push({ target: exit, when: unmatched });
  });
}

function labelled(run: Interpreter, { label, body, start }: syntax.LabeledStatement, scope: Scope, flow: Flow): void {
  let inner = body;
  while (inner.type === 'LabeledStatement') inner = inner.body;
  const own = { [`break ${label.name}`]: `break ${start}`, [`continue ${label.name}`]: `continue ${inner.start}` };
  upTo(run, flow, `break ${start}`, () => execute(run, body, scope, { ...flow, targets: { ...flow.targets, ...own } }));
}

function execute(run: Interpreter, node: syntax.Statement, scope: Scope, flow: Flow): void {
  const { graph } = run;
  const jump = (target: string, value?: Value): void => {
    flow.jumps.push({ target, when: run.active, value });
    run.active = graph.no;
  };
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
          const isVar = node.kind === 'var';
          if (init || !isVar) declare(run, id, init ? run.evaluate(init, scope) : undefined, scope, isVar);
        }
        return;
      case 'BlockStatement':
        return block(run, node.body, scope.nested(), flow);
      case 'IfStatement':
        return branch(run, node, scope, flow);
      case 'ForStatement':
      case 'WhileStatement':
      case 'DoWhileStatement':
        return loop(run, node, scope, flow);
      case 'ForOfStatement':
        return loopOver(run, node, scope, flow);
      case 'SwitchStatement':
        return choose(run, node, scope, flow);
      case 'LabeledStatement':
        return labelled(run, node, scope, flow);
      case 'ReturnStatement':
        return jump('return', node.argument ? run.evaluate(node.argument, scope) : undefined);
      case 'BreakStatement':
      case 'ContinueStatement': {
        const kind = node.type === 'BreakStatement' ? 'break' : 'continue';
        return jump(flow.targets[node.label ? `${kind} ${node.label.name}` : kind]);
      }
      case 'ThrowStatement':
        throw new Unsupported("To stop the run, call fail('why') from a rule's third argument.");
      default:
        throw new Unsupported(
          'Kernels have let, const, if, switch, for, while, break, continue and return, but not this statement.',
        );
    }
  });
}

const hoisted = new WeakMap<syntax.BlockStatement, string[]>();

/** Traces a function's body and gives what it returns. */
export function executeBody(run: Interpreter, body: syntax.BlockStatement, scope: Scope): Value {
  const before = run.active;
  if (!hoisted.has(body)) hoisted.set(body, hoistedNames(body));
  for (const name of hoisted.get(body) ?? [])
    if (!scope.variables.has(name)) scope.variables.set(name, new Variable(run, undefined));
  const jumps: Jump[] = [];
  block(run, body.body, scope, { jumps, targets: {} });
  const last = run.active === run.graph.no ? jumps.pop()?.value : undefined;
  run.active = before;
  return jumps.reduceRight((later, { when, value }) => merge(run.graph, when, value, later), last);
}
