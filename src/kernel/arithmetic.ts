import { describeUnknown } from '../core/errors.ts';
import type { Precision } from '../core/heap.ts';
import { ELEMENTARY, remainder, toolkitConstants } from './elementary.ts';
import { isConstant, type Node, type Operation } from './graph.ts';
import { Integers } from './integers.ts';
import type { Helper } from './kernel.ts';
import { portableMath } from './portable-math.ts';
import {
  asNode,
  callable,
  casesOf,
  isNode,
  isNullish,
  isStruct,
  NOTHING,
  type Plain,
  type Struct,
  type Tracing,
  typeOf,
  Unsupported,
  type Value,
  where,
} from './values.ts';

const ORDERS: Record<string, 'lt' | 'le'> = { '<': 'lt', '<=': 'le', '>': 'lt', '>=': 'le' };
const BITWISE: Record<string, Operation> = { '&': 'bitAnd', '|': 'bitOr', '^': 'bitXor' };
const SHIFTS: Record<string, Operation> = { '<<': 'shl', '>>': 'shr', '>>>': 'ushr' };
const ROUNDINGS = ['floor', 'ceil', 'trunc', 'round'] as const;
/** Constant powers up to this are multiplied out. */
const LARGEST_EXPANDED_POWER = 64;

/** JavaScript's operators, `Math` and `Number`, as graph nodes. */
export class Arithmetic {
  readonly globals: ReadonlyMap<string, Value>;
  readonly integers: Integers;
  readonly #kit: Struct;

  constructor(
    private readonly tracer: Tracing,
    precision: Precision,
  ) {
    const { graph } = tracer;
    this.integers = new Integers(tracer, precision === 'f32');
    const constants = tracer.lift(toolkitConstants(precision), 'the maths library') as Struct;
    const get = (name: string): Value => {
      if (name === 'math') return this.globals.get('Math');
      return name === 'twoTo' || name === 'exponent' || name === 'isSigned'
        ? this.#function((x) => graph.apply(name, x))
        : constants.get(name);
    };
    this.#kit = { ...constants, get };
    this.globals = new Map<string, Value>([
      ['Math', this.#namespace('Math', Math, this.#mathFunctions(), (body) => this.#function(body))],
      ['Number', this.#namespace('Number', Number, this.#numberFunctions(), (body) => this.#numberTest(body))],
      ['Infinity', graph.constant(Infinity)],
      ['NaN', graph.constant(Number.NaN)],
      ['undefined', undefined],
    ]);
  }

  truth(value: Value): Node {
    const { graph } = this.tracer;
    return where(graph, value, (plain) => (isNode(plain) ? graph.bool(plain) : Boolean(plain)));
  }

  /** As JavaScript converts to a number. What is undefined for every entity is taken for a slip, unless `mayBeMissing`. */
  number(value: Value, mayBeMissing = false): Node {
    const { tracer } = this;
    const { graph } = tracer;
    const mayBeNumber = casesOf(graph, value).some((one) => isNode(one.value));
    const converted = tracer.each(value, (plain) => {
      if (plain === null) return graph.constant(0);
      if (plain === undefined && (mayBeMissing || tracer.active !== graph.yes)) return graph.constant(Number.NaN);
      if (isNode(plain) || !mayBeNumber) return graph.real(asNode(plain));
      tracer.fail(graph.yes, 'it uses text, an object or a function as a number', 'Test for that first.');
      return NOTHING;
    });
    return isNode(converted) ? converted : graph.constant(Number.NaN);
  }

  unary(operator: string, value: Value): Value {
    const { graph } = this.tracer;
    if (operator === 'void') return undefined;
    if (operator === 'typeof') return this.tracer.each(value, typeOf);
    if (operator === '!') return graph.not(this.truth(value));
    if (operator === '-') return graph.apply('neg', this.number(value));
    if (operator === '+') return this.number(value);
    if (operator === '~') return this.binary('^', value, graph.constant(-1));
    throw new Unsupported(`Kernels have no "${operator}" operator.`);
  }

  binary(operator: string, left: Value, right: Value): Node {
    const { integers, tracer } = this;
    const { graph } = tracer;
    if (operator === '===' || operator === '==') return this.#equal(left, right, operator === '==');
    if (operator === '!==' || operator === '!=') return graph.not(this.#equal(left, right, operator === '!='));
    if (operator === 'in' || operator === 'instanceof')
      throw new Unsupported(`Kernels have no "${operator}" operator.`);
    const [a, b] = [left, right].map((side) => this.number(side, operator in ORDERS));
    if (operator === '+' || operator === '-') return integers.add(operator === '+' ? 'add' : 'sub', a, b);
    if (operator === '*' || operator === '/') return graph.apply(operator === '*' ? 'mul' : 'div', a, b);
    if (operator in ORDERS)
      return operator[0] === '<' ? integers.compare(ORDERS[operator], a, b) : integers.compare(ORDERS[operator], b, a);
    if (operator in BITWISE) return graph.real(graph.apply(BITWISE[operator], integers.int(a), integers.int(b)));
    if (operator in SHIFTS) {
      const by = graph.apply('bitAnd', integers.int(b), graph.constant(31, 'int'));
      return graph.apply(
        operator === '>>>' ? 'fromUint' : 'fromInt',
        graph.apply(SHIFTS[operator], integers.int(a), by),
      );
    }
    if (operator === '**') return this.#power(a, b);
    if (isConstant(a) && isConstant(b)) return graph.constant(a.value % b.value);
    return integers.remainder(a, b, this.#inReals(remainder, [a, b]));
  }

  #equal(left: Value, right: Value, isLoose: boolean): Node {
    const { graph } = this.tracer;
    const isMixed = (a: Node, b: Node): boolean => !isLoose && typeOf(a) !== typeOf(b);
    if (isNode(left) && isNode(right) && isMixed(left, right) && (isConstant(left) || isConstant(right))) {
      if (this.tracer.active === graph.yes)
        throw new Unsupported(
          'This compares a number with true or false, which is never equal. Test the value itself.',
        );
    }
    const equal = (a: Plain, b: Plain): Node | boolean => {
      if (isNode(a) && isNode(b)) return !isMixed(a, b) && this.integers.compare('eq', graph.real(a), graph.real(b));
      if (isNullish(a) || isNullish(b)) return isLoose ? isNullish(a) && isNullish(b) : a === b;
      if (isLoose && typeOf(a) !== typeOf(b)) throw new Unsupported('== would convert text or an object. Use ===.');
      if (a !== b && isStruct(a) && isStruct(b) && (a.isProxy || b.isProxy))
        throw new Unsupported('Kernels cannot tell whether these are the same object. Compare ids or indices.');
      return a === b;
    };
    return where(graph, left, (a) => where(graph, right, (b) => equal(a, b)));
  }

  /** Traces a function of the maths library, whose steps must not be taken for integer arithmetic. */
  #inReals(helper: Helper, args: Node[]): Node {
    return this.integers.without(() => asNode(this.tracer.call(helper, this.#kit, ...args)));
  }

  #power(base: Node, exponent: Node): Node {
    const { graph } = this.tracer;
    const size = Math.abs(exponent.value);
    const isExpandable = isConstant(exponent) && Number.isInteger(2 * size) && size <= LARGEST_EXPANDED_POWER;
    if (isConstant(base) || !isExpandable) return this.#elementary('pow', [base, exponent]);
    let product = size % 1 === 0 ? graph.constant(1) : graph.apply('sqrt', base);
    for (let rest = Math.floor(size), square = base; rest > 0; rest >>= 1) {
      if (rest & 1) product = graph.apply('mul', product, square);
      square = graph.apply('mul', square, square);
    }
    return exponent.value < 0 ? graph.apply('div', graph.constant(1), product) : product;
  }

  #elementary(name: string, args: Node[]): Node {
    if (args.length < ELEMENTARY[name].length - 1) throw new Unsupported(`Math.${name} needs more arguments.`);
    if (args.every((arg) => isConstant(arg))) {
      return this.tracer.graph.constant(portableMath[name as 'pow'](args[0].value, args[1]?.value));
    }
    return this.#inReals(ELEMENTARY[name], args);
  }

  #function(body: (...args: Node[]) => Node): Value {
    return callable((args) => {
      if (args.length < body.length) throw new Unsupported('This call needs more arguments.');
      return body(...args.map((arg) => this.number(arg)));
    });
  }

  /** The tests of `Number` convert nothing: they are false for whatever is not a number. */
  #numberTest(test: (x: Node) => Node): Value {
    return callable(([value]) => where(this.tracer.graph, value, (x) => typeOf(x) === 'number' && test(x as Node)));
  }

  /** Squares that would overflow or vanish are scaled first, by a power of two. */
  #hypot(parts: Node[]): Node {
    const { graph } = this.tracer;
    const squares = (scale: Node): Node =>
      parts
        .map((part) => graph.apply('mul', part, scale))
        .reduce((sum, part) => graph.apply('add', sum, graph.apply('mul', part, part)), graph.constant(0));
    const [edge, shift] = this.integers.isSingle ? [2 ** 100, 2 ** 80] : [2 ** 900, 2 ** 600];
    const plain = squares(graph.constant(1));
    const scale = (by: number): Node =>
      graph.choose(
        graph.apply('lt', plain, graph.constant(1 / edge)),
        graph.constant(by),
        graph.choose(graph.apply('lt', graph.constant(edge), plain), graph.constant(1 / by), graph.constant(1)),
      );
    return graph.apply('mul', graph.apply('sqrt', squares(scale(shift))), scale(1 / shift));
  }

  #mathFunctions(): Record<string, (...args: Node[]) => Node> {
    const { graph } = this.tracer;
    const fold = (op: Operation, first: Node, rest: Node[]): Node =>
      rest.reduce((a, b) => graph.apply(op, a, b), first);
    return {
      ...Object.fromEntries(
        Object.keys(ELEMENTARY).map((name) => [name, (...args: Node[]) => this.#elementary(name, args)]),
      ),
      ...Object.fromEntries(ROUNDINGS.map((name) => [name, (x: Node) => this.integers.rounded(name, x)])),
      abs: (x) => graph.apply('abs', x),
      sqrt: (x) => graph.apply('sqrt', x),
      pow: (base, exponent) => this.#power(base, exponent),
      min: (first, ...rest) => fold('min', first, rest),
      max: (first, ...rest) => fold('max', first, rest),
      hypot: (first, ...rest) => this.#hypot([first, ...rest]),
      imul: (a, b) => graph.real(graph.apply('imul', this.integers.int(a), this.integers.int(b))),
    };
  }

  #numberFunctions(): Record<string, (x: Node) => Node> {
    const { graph } = this.tracer;
    return {
      isFinite: (x) => graph.apply('finite', x),
      isNaN: (x) => graph.not(graph.apply('eq', x, x)),
      isInteger: (x) =>
        graph.and(
          graph.apply('finite', x),
          this.integers.compare(
            'eq',
            ...((['floor', 'ceil'] as const).map((how) => this.integers.rounded(how, x)) as [Node, Node]),
          ),
        ),
    };
  }

  #namespace(
    label: string,
    original: object,
    bodies: Record<string, (...args: Node[]) => Node>,
    wrap: (body: (...args: Node[]) => Node) => Value,
  ): Struct {
    const functions = Object.fromEntries(Object.entries(bodies).map(([name, body]) => [name, wrap(body)]));
    return {
      kind: 'struct',
      keys: () => Object.keys(functions),
      get: (name) => {
        if (Object.hasOwn(functions, name)) return functions[name];
        const constant = (original as Record<string, unknown>)[name];
        if (typeof constant === 'number') return this.tracer.graph.constant(constant);
        if (name === 'random') throw new Unsupported("It is not seeded. Use random() from a rule's third argument.");
        throw new Unsupported(describeUnknown(`function of ${label}`, name, Object.keys(functions).sort()));
      },
    };
  }
}
