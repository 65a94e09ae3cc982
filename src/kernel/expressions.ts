import type * as syntax from 'acorn';
import { isConstant, type Node } from './graph.ts';
import type { Interpreter } from './interpreter.ts';
import { asArray, literalStruct, type Scope } from './scope.ts';
import { asNode, isCallable, isNode, isStruct, merge, type Struct, Unsupported, type Value } from './values.ts';

/** Something that can be read and assigned, with its object and key evaluated once. */
interface Place {
  read(): Value;
  write(value: Value): void;
}

const OUTSIDE =
  'A kernel is compiled from its own text, so it cannot see variables, imports or functions around it. ' +
  'Pass the value or helper function in params.';

export function asStruct(value: Value): Struct {
  if (isStruct(value)) return value;
  throw new Unsupported(`${isNode(value) ? 'A number' : 'This value'} has no properties in a kernel.`);
}

function constantKey(key: Value): string | undefined {
  return typeof key === 'string' ? key : isNode(key) && isConstant(key) ? String(key.value) : undefined;
}

export function keyOf(run: Interpreter, property: syntax.Property | syntax.AssignmentProperty, scope: Scope): string {
  const { key, computed } = property;
  const name = !computed && key.type === 'Identifier' ? key.name : constantKey(run.evaluate(key, scope));
  if (name === undefined) throw new Unsupported('A key must be a constant.');
  return name;
}

function memberPlace(run: Interpreter, member: syntax.MemberExpression, scope: Scope): Place {
  const { graph } = run;
  const object = asStruct(run.evaluate(member.object, scope));
  const key = member.computed ? run.evaluate(member.property, scope) : (member.property as syntax.Identifier).name;
  const write = (name: string, value: Value): void => {
    if (object.set) object.set(name, value);
    else
      throw new Unsupported("Only a rule's own entity and local objects can be assigned to. A sum returns its terms.");
  };
  const name = constantKey(key);
  if (name !== undefined) return { read: () => object.get(name), write: (value) => write(name, value) };
  if (!object.isArray) throw new Unsupported('Only arrays can be indexed by a value that varies.');
  const isAt = (index: string): Node => graph.apply('eq', graph.real(asNode(key)), graph.constant(Number(index)));
  return {
    read: () =>
      object.keys().reduce<Value>((found, index) => merge(graph, isAt(index), object.get(index), found), undefined),
    write: (value) => {
      for (const index of object.keys()) run.when(isAt(index), () => write(index, value));
    },
  };
}

export function placeOf(run: Interpreter, target: syntax.AnyNode, scope: Scope): Place {
  if (target.type === 'MemberExpression') return memberPlace(run, target, scope);
  const variable = target.type === 'Identifier' ? scope.find(target.name) : undefined;
  if (!variable) throw new Unsupported(OUTSIDE);
  return { read: () => variable.value, write: (value) => variable.assign(value) };
}

/** `&&`, `||` and `??`, whose right side takes effect only where it is reached. */
function logical(run: Interpreter, operator: string, left: Value, right: () => Value): Value {
  const { graph } = run;
  if (operator === '??') return left ?? right();
  const truth = run.arithmetic.truth(left);
  const goesOn = operator === '&&' ? truth : graph.apply('not', truth);
  const value = run.when(goesOn, right);
  if (isNode(left) && left.type === 'bool' && isNode(value) && value.type === 'bool') {
    return graph.apply(operator === '&&' ? 'and' : 'or', left, value);
  }
  return merge(graph, goesOn, value, left);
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
    const array = asStruct(run.evaluate(item.argument, scope));
    return array.keys().map((index) => array.get(index));
  });
}

function call(run: Interpreter, { callee, arguments: args }: syntax.CallExpression, scope: Scope): Value {
  // Bundlers that keep names wrap inner functions as __name(fn, "name"), and may minify that helper's name too.
  const isNameWrapper =
    callee.type === 'Identifier' && !scope.find(callee.name) && args.length === 2 && /Literal$/.test(args[1].type);
  if (isNameWrapper && typeof run.evaluate(args[1], scope) === 'string') {
    const wrapped = run.evaluate(args[0], scope);
    if (isCallable(wrapped)) return wrapped;
  }
  const target = run.evaluate(callee, scope);
  if (!isCallable(target)) throw new Unsupported('This is not a function.');
  return target.call(listOf(run, args, scope));
}

/** The name at the root of `a.b.c`, if the kernel does not define it. */
function isOutside(run: Interpreter, node: syntax.AnyNode, scope: Scope): boolean {
  if (node.type === 'MemberExpression') return isOutside(run, node.object, scope);
  return node.type === 'Identifier' && !scope.find(node.name) && !run.arithmetic.globals.has(node.name);
}

export function evaluateExpression(run: Interpreter, node: syntax.AnyNode, scope: Scope): Value {
  const { graph, arithmetic } = run;
  if (isOutside(run, node, scope)) throw new Unsupported(OUTSIDE);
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
      return memberPlace(run, node, scope).read();
    case 'UnaryExpression':
      return arithmetic.unary(node.operator, run.evaluate(node.argument, scope));
    case 'BinaryExpression': {
      const [left, right] = [run.evaluate(node.left, scope), run.evaluate(node.right, scope)];
      if (node.operator === '+' && typeof left === 'string' && typeof right === 'string') return left + right;
      return arithmetic.binary(node.operator, left, right);
    }
    case 'LogicalExpression':
      return logical(run, node.operator, run.evaluate(node.left, scope), () => run.evaluate(node.right, scope));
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
      const old = place.read();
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
    case 'ArrayExpression':
      return asArray(
        run,
        literalStruct(
          run,
          listOf(run, node.elements, scope).map((item, index) => [String(index), item]),
        ),
      );
    case 'ObjectExpression':
      return literalStruct(
        run,
        node.properties.flatMap((property): [string, Value][] => {
          if (property.type === 'Property') return [[keyOf(run, property, scope), run.evaluate(property.value, scope)]];
          const spread = asStruct(run.evaluate(property.argument, scope));
          return spread.keys().map((name) => [name, spread.get(name)]);
        }),
      );
  }
  throw new Unsupported(
    'Kernels cannot do this. Use numbers, conditions, loops, Math and helpers, or write a plain system.',
  );
}
