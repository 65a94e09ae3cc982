import { describeUnknown } from '../core/errors.ts';
import type { Precision } from '../core/heap.ts';
import { ELEMENTARY, remainder, toolkitConstants } from './elementary.ts';
import { isConstant, type Node, type Operation } from './graph.ts';
import { portableMath } from './portable-math.ts';
import { asNode, callable, isNode, isStruct, type Struct, type Tracing, Unsupported, type Value } from './values.ts';

const PLAIN: Record<string, Operation> = { '+': 'add', '-': 'sub', '*': 'mul', '/': 'div', '<': 'lt', '<=': 'le' };
const MIRRORED: Record<string, Operation> = { '>': 'lt', '>=': 'le' };
const BITWISE: Record<string, Operation> = { '&': 'bitAnd', '|': 'bitOr', '^': 'bitXor' };
const SHIFTS: Record<string, Operation> = { '<<': 'shl', '>>': 'shr', '>>>': 'ushr' };
const DIRECT = ['abs', 'sqrt', 'floor', 'ceil', 'trunc'] as const;
/** Constant powers up to this are multiplied out. */
const LARGEST_EXPANDED_POWER = 64;

/** JavaScript's operators, `Math` and `Number`, as graph nodes. */
export class Arithmetic {
  readonly globals: ReadonlyMap<string, Value>;
  readonly #kit: Struct;

  constructor(
    private readonly tracer: Tracing,
    precision: Precision,
  ) {
    const { graph } = tracer;
    const constants = tracer.lift(toolkitConstants(precision), 'the maths library') as Struct;
    const get = (name: string): Value => {
      if (name === 'math') return this.globals.get('Math');
      return name === 'twoTo' || name === 'exponent'
        ? this.#function((x) => graph.apply(name, x))
        : constants.get(name);
    };
    this.#kit = { ...constants, get };
    this.globals = new Map<string, Value>([
      ['Math', this.#namespace('Math', Math, this.#mathFunctions())],
      ['Number', this.#namespace('Number', Number, this.#numberFunctions())],
      ['Infinity', graph.constant(Infinity)],
      ['NaN', graph.constant(Number.NaN)],
      ['undefined', undefined],
    ]);
  }

  truth(value: Value): Node {
    const { graph } = this.tracer;
    if (isStruct(value)) return value.exists ?? graph.yes;
    return isNode(value) ? graph.bool(value) : value ? graph.yes : graph.no;
  }

  unary(operator: string, value: Value): Value {
    const { graph } = this.tracer;
    if (operator === 'void') return undefined;
    if (operator === '!') return graph.apply('not', this.truth(value));
    if (operator === '-') return graph.apply('neg', graph.real(asNode(value)));
    if (operator === '+') return graph.real(asNode(value));
    if (operator === '~') return this.binary('^', value, graph.constant(-1));
    throw new Unsupported(`Kernels have no "${operator}" operator.`);
  }

  binary(operator: string, left: Value, right: Value): Node {
    const { graph } = this.tracer;
    if (operator === '===' || operator === '==') return this.#equal(left, right, operator === '==');
    if (operator === '!==' || operator === '!=') return graph.apply('not', this.#equal(left, right, operator === '!='));
    const [a, b] = [graph.real(asNode(left)), graph.real(asNode(right))];
    if (operator in PLAIN) return graph.apply(PLAIN[operator], a, b);
    if (operator in MIRRORED) return graph.apply(MIRRORED[operator], b, a);
    if (operator in BITWISE) return graph.real(graph.apply(BITWISE[operator], graph.int(a), graph.int(b)));
    if (operator in SHIFTS) {
      if (!isConstant(b)) throw new Unsupported('A shift must be by a constant. Multiply by 2 ** n instead.');
      const bits = graph.apply(SHIFTS[operator], graph.int(a), graph.constant(b.value & 31, 'int'));
      return graph.apply(operator === '>>>' ? 'fromUint' : 'fromInt', bits);
    }
    if (operator === '**') return this.#power(a, b);
    if (operator !== '%') throw new Unsupported(`Kernels have no "${operator}" operator.`);
    if (isConstant(a) && isConstant(b)) return graph.constant(a.value % b.value);
    return asNode(this.tracer.call(remainder, this.#kit, a, b));
  }

  #equal(left: Value, right: Value, isLoose: boolean): Node {
    const { graph } = this.tracer;
    if (isNode(left) && isNode(right)) {
      if (!isLoose && (left.type === 'bool') !== (right.type === 'bool') && (isConstant(left) || isConstant(right))) {
        throw new Unsupported(
          'This compares a number with true or false, which is never equal. Test the value itself.',
        );
      }
      return graph.apply('eq', graph.real(left), graph.real(right));
    }
    const [present, absent] = isStruct(left) ? [left, right] : [right, left];
    if (isStruct(present) && absent === undefined) return graph.apply('not', this.truth(present));
    return (isLoose ? (left ?? null) === (right ?? null) : left === right) ? graph.yes : graph.no;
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
    return asNode(this.tracer.call(ELEMENTARY[name], this.#kit, ...args));
  }

  #function(body: (...args: Node[]) => Node): Value {
    return callable((args) => {
      if (args.length < body.length) throw new Unsupported('This call needs more arguments.');
      return body(...args.map((arg) => this.tracer.graph.real(asNode(arg))));
    });
  }

  #mathFunctions(): Record<string, (...args: Node[]) => Node> {
    const { graph } = this.tracer;
    const fold = (op: Operation, first: Node, rest: Node[]): Node =>
      rest.reduce((a, b) => graph.apply(op, a, b), first);
    const square = (x: Node): Node => graph.apply('mul', x, x);
    return {
      ...Object.fromEntries(
        Object.keys(ELEMENTARY).map((name) => [name, (...args: Node[]) => this.#elementary(name, args)]),
      ),
      ...Object.fromEntries(DIRECT.map((name) => [name, (x: Node) => graph.apply(name, x)])),
      pow: (base, exponent) => this.#power(base, exponent),
      min: (first, ...rest) => fold('min', first, rest),
      max: (first, ...rest) => fold('max', first, rest),
      hypot: (first, ...rest) => graph.apply('sqrt', fold('add', square(first), rest.map(square))),
      imul: (a, b) => graph.real(graph.apply('imul', graph.int(a), graph.int(b))),
    };
  }

  #numberFunctions(): Record<string, (x: Node) => Node> {
    const { graph } = this.tracer;
    return {
      isFinite: (x) => graph.apply('finite', x),
      isNaN: (x) => graph.apply('not', graph.apply('le', graph.apply('abs', x), graph.constant(Infinity))),
      isInteger: (x) => graph.apply('and', graph.apply('finite', x), graph.apply('eq', x, graph.apply('floor', x))),
    };
  }

  #namespace(label: string, original: object, functions: Record<string, (...args: Node[]) => Node>): Struct {
    return {
      kind: 'struct',
      keys: () => Object.keys(functions),
      get: (name) => {
        if (Object.hasOwn(functions, name)) return this.#function(functions[name]);
        const constant = (original as Record<string, unknown>)[name];
        if (typeof constant === 'number') return this.tracer.graph.constant(constant);
        if (name === 'random') throw new Unsupported("It is not seeded. Use random() from a rule's third argument.");
        throw new Unsupported(describeUnknown(`function of ${label}`, name, Object.keys(functions).sort()));
      },
    };
  }
}
