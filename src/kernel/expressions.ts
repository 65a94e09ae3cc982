import type * as syntax from 'acorn';
import type { Node } from './graph.ts';
import type { Interpreter } from './interpreter.ts';
import { constantKey, hasMember, itemsOf, keysOf, readMember, writeMember } from './members.ts';
import { literalStruct, type Scope } from './scope.ts';
import { outsideName } from './source.ts';
import {
  casesOf,
  isCallable,
  isNode,
  isNullish,
  join,
  merge,
  NOTHING,
  type Plain,
  Unsupported,
  type Value,
  where,
} from './values.ts';

/** Something that can be read and assigned, with its object and key evaluated once. */
interface Place {
  read(optional?: boolean): Value;
  write(value: Value): void;
}

export function keyOf(run: Interpreter, property: syntax.Property | syntax.AssignmentProperty, scope: Scope): string {
  const { key, computed } = property;
  const name = !computed && key.type === 'Identifier' ? key.name : constantKey(run.evaluate(key, scope));
  if (name === undefined) throw new Unsupported('A key must be a constant.');
  return name;
}

/** The cases of a value that pass a test. */
function narrowed({ graph }: Interpreter, value: Value, test: (value: Plain) => Node | boolean): Value {
  return join(
    graph,
    casesOf(graph, value).filter((one) => where(graph, one.value, test) !== graph.no),
  );
}

/** What stands before `.` or `(`. With `?.`, the entities for which it is undefined or null leave the chain. */
function chainLink(run: Interpreter, node: syntax.AnyNode, isOptional: boolean, scope: Scope): Value {
  const { graph } = run;
  const value = run.evaluate(node, scope, isOptional);
  if (!isOptional) return value;
  const isPresent = graph.not(where(graph, value, isNullish));
  [run.active, run.inChain] = [graph.and(run.active, isPresent), graph.and(run.inChain, isPresent)];
  return narrowed(run, value, (plain) => !isNullish(plain));
}

function chain(run: Interpreter, { expression }: syntax.ChainExpression, scope: Scope): Value {
  const [active, outer] = [run.active, run.inChain];
  run.inChain = run.graph.yes;
  const value = run.evaluate(expression, scope, true);
  const result = merge(run.graph, run.inChain, value, undefined);
  [run.active, run.inChain] = [active, outer];
  return result;
}

function memberPlace(run: Interpreter, member: syntax.MemberExpression, scope: Scope): Place {
  const object = chainLink(run, member.object, member.optional, scope);
  const key = member.computed ? run.evaluate(member.property, scope) : (member.property as syntax.Identifier).name;
  return {
    read: (optional) => readMember(run, object, key, optional),
    write: (value) => writeMember(run, object, key, value),
  };
}

export function placeOf(run: Interpreter, target: syntax.AnyNode, scope: Scope): Place {
  if (target.type === 'MemberExpression') return memberPlace(run, target, scope);
  const { name = '' } = target as syntax.Identifier;
  const variable = scope.find(name);
  if (!variable) throw outsideName(name);
  return { read: () => variable.value, write: (value) => variable.assign(value) };
}

/** `&&`, `||` and `??`, whose right side takes effect only where it is reached. A default is `orElse`, for undefined. */
export function logical(run: Interpreter, operator: string, left: Value, right: () => Value): Value {
  const { graph, arithmetic } = run;
  const stays = (value: Plain): Node | boolean => {
    if (operator === '??' || operator === 'orElse') return operator === '??' ? !isNullish(value) : value !== undefined;
    return operator === '||' ? arithmetic.truth(value) : graph.not(arithmetic.truth(value));
  };
  const goesOn = graph.not(where(graph, left, stays));
  const value = run.when(goesOn, right);
  if ((operator === '&&' || operator === '||') && [left, value].every((side) => isNode(side) && side.type === 'bool'))
    return graph.apply(operator === '&&' ? 'and' : 'or', left as Node, value as Node);
  return merge(graph, goesOn, value, narrowed(run, left, stays));
}

function assignment(run: Interpreter, { operator, left, right }: syntax.AssignmentExpression, scope: Scope): Value {
  if (left.type === 'ArrayPattern' || left.type === 'ObjectPattern') {
    const value = run.evaluate(right, scope);
    run.bind(left, value, scope, (target, part) => placeOf(run, target, scope).write(part));
    return value;
  }
  const place = placeOf(run, left, scope);
  const store = (value: Value): Value => {
    place.write(value);
    return value;
  };
  const operation = operator.slice(0, -1);
  if (operation === '') return store(run.evaluate(right, scope));
  if (['&&', '||', '??'].includes(operation))
    return logical(run, operation, place.read(), () => store(run.evaluate(right, scope)));
  return store(run.arithmetic.binary(operation, place.read(), run.evaluate(right, scope)));
}

function listOf(run: Interpreter, items: readonly (syntax.AnyNode | null)[], scope: Scope): Value[] {
  return items.flatMap((item) => {
    if (item?.type !== 'SpreadElement') return [item ? run.evaluate(item, scope) : undefined];
    return itemsOf(run, run.evaluate(item.argument, scope));
  });
}

function objectOf(run: Interpreter, { properties }: syntax.ObjectExpression, scope: Scope): Value {
  const members = new Map<string, Value>();
  for (const property of properties) {
    if (property.type === 'Property') {
      if (property.kind !== 'init') throw new Unsupported('Kernels have no getters or setters. Write a function.');
      members.set(keyOf(run, property, scope), run.evaluate(property.value, scope));
      continue;
    }
    const spread = run.evaluate(property.argument, scope);
    for (const name of keysOf(run, spread)) {
      const has = hasMember(run, spread, name);
      const objects = narrowed(run, spread, (plain) => !isNullish(plain));
      members.set(name, merge(run.graph, has, readMember(run, objects, name, true), members.get(name)));
    }
  }
  return literalStruct(run, members);
}

function call(run: Interpreter, { callee, arguments: args, optional }: syntax.CallExpression, scope: Scope): Value {
  // Bundlers that keep names wrap inner functions as __name(fn, "name"), and may minify that helper's name too.
  const isNameWrapper =
    callee.type === 'Identifier' && !scope.find(callee.name) && args.length === 2 && /Literal$/.test(args[1].type);
  if (isNameWrapper && typeof run.evaluate(args[1], scope) === 'string') {
    const wrapped = run.evaluate(args[0], scope);
    if (isCallable(wrapped)) {
      run.nameWrappers.add(callee.name);
      return wrapped;
    }
  }
  const target = chainLink(run, callee, optional, scope);
  const values = listOf(run, args, scope);
  return run.each(target, (plain) => {
    if (isCallable(plain)) return plain.call(values);
    if (plain === target) throw new Unsupported('This is not a function.');
    run.fail(run.graph.yes, 'it calls what is not a function', 'Test for that first, or use ?.().');
    return NOTHING;
  });
}

/** Whether this is `undefined` or `null`, as written or as a minifier leaves it. */
function isNullishLiteral({ start, end }: syntax.AnyNode, { text }: Scope): boolean {
  return /^(undefined|null|void 0)$/.test(text.slice(start, end));
}

/** The name at the root of `a.b.c`, if the kernel does not define it. */
function outsideRoot(run: Interpreter, node: syntax.AnyNode, scope: Scope): string | undefined {
  if (node.type === 'MemberExpression') return outsideRoot(run, node.object, scope);
  if (node.type !== 'Identifier' || scope.find(node.name) || run.arithmetic.globals.has(node.name)) return undefined;
  return node.name;
}

/** With `optional`, the code allows for a member that is missing, as it does to the left of `??`. */
export function evaluateExpression(run: Interpreter, node: syntax.AnyNode, scope: Scope, optional: boolean): Value {
  const { graph, arithmetic } = run;
  const outside = outsideRoot(run, node, scope);
  if (outside !== undefined) throw outsideName(outside);
  switch (node.type) {
    case 'Literal':
      if (node.regex || node.bigint) break;
      return run.lift(node.value, 'a literal');
    case 'TemplateLiteral':
      if (node.expressions.length > 0) throw new Unsupported('Text in a kernel must be constant.');
      return node.quasis[0].value.cooked;
    case 'Identifier': {
      const variable = scope.find(node.name);
      return variable ? variable.value : arithmetic.globals.get(node.name);
    }
    case 'MemberExpression':
      return memberPlace(run, node, scope).read(optional);
    case 'ChainExpression':
      return chain(run, node, scope);
    case 'UnaryExpression':
      return arithmetic.unary(node.operator, run.evaluate(node.argument, scope, node.operator === 'typeof'));
    case 'BinaryExpression': {
      const left = run.evaluate(node.left, scope, isNullishLiteral(node.right, scope));
      const right = run.evaluate(node.right, scope, isNullishLiteral(node.left, scope));
      if (node.operator === '+' && typeof left === 'string' && typeof right === 'string') return left + right;
      return arithmetic.binary(node.operator, left, right);
    }
    case 'LogicalExpression': {
      const left = run.evaluate(node.left, scope, node.operator === '??');
      return logical(run, node.operator, left, () => run.evaluate(node.right, scope, optional));
    }
    case 'ConditionalExpression': {
      const condition = arithmetic.truth(run.evaluate(node.test, scope));
      const consequent = run.when(condition, () => run.evaluate(node.consequent, scope));
      const alternate = run.when(graph.apply('not', condition), () => run.evaluate(node.alternate, scope));
      return merge(graph, condition, consequent, alternate);
    }
    case 'AssignmentExpression':
      return assignment(run, node, scope);
    case 'UpdateExpression': {
      const place = placeOf(run, node.argument, scope);
      const old = arithmetic.number(place.read());
      const updated = arithmetic.binary(node.operator[0], old, graph.constant(1));
      place.write(updated);
      return node.prefix ? updated : old;
    }
    case 'SequenceExpression':
      return node.expressions.map((part) => run.evaluate(part, scope)).at(-1);
    case 'CallExpression':
      return call(run, node, scope);
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
      return run.closure(node, scope);
    case 'ArrayExpression': {
      const items = listOf(run, node.elements, scope).map((item, index) => [String(index), item] as const);
      return literalStruct(run, items, true);
    }
    case 'ObjectExpression':
      return objectOf(run, node, scope);
  }
  throw new Unsupported(
    'Kernels cannot do this. Use numbers, conditions, loops, Math and helpers, or write a plain system.',
  );
}
