import {
  type Function as FunctionSyntax,
  type ObjectExpression,
  type Property,
  parseExpressionAt,
  type Node as Syntax,
} from 'acorn';
import type { Helper } from './kernel.ts';
import { Unsupported } from './values.ts';

export interface ParsedFunction {
  readonly text: string;
  readonly syntax: FunctionSyntax;
}

function tryParse(text: string): Syntax | undefined {
  try {
    return parseExpressionAt(text, 0, { ecmaVersion: 'latest' });
  } catch {
    return undefined;
  }
}

export function parseFunction(helper: Helper): ParsedFunction {
  const source = Function.prototype.toString.call(helper);
  const expression = tryParse(`(${source})`);
  if (expression?.type.endsWith('FunctionExpression'))
    return { text: `(${source})`, syntax: expression as FunctionSyntax };
  const method = (tryParse(`({${source}})`) as ObjectExpression | undefined)?.properties[0] as Property | undefined;
  if (method) return { text: `({${source}})`, syntax: method.value as FunctionSyntax };
  throw new Unsupported(
    `The source of "${helper.name}" cannot be read. Pass a plain function, not a bound or built-in one.`,
  );
}

/** The names in the object literals of a function's text, on any path, whether or not its params let that be taken. */
export function literalKeys(helper: Helper): Set<string> {
  const keys = new Set<string>();
  const visit = (part: unknown): void => {
    if (typeof part !== 'object' || part === null) return;
    if ((part as Syntax).type === 'ObjectExpression') {
      for (const property of (part as ObjectExpression).properties) {
        const key = property.type === 'Property' && !property.computed ? property.key : undefined;
        if (key?.type === 'Identifier') keys.add(key.name);
        else if (key?.type === 'Literal') keys.add(String(key.value));
      }
    }
    Object.values(part).forEach(visit);
  };
  visit(parseFunction(helper).syntax.body);
  return keys;
}

/** The text of an expression for a message, without the prefixes that test runners put on imports. */
export function excerpt(text: string, syntax: Syntax): string {
  const plain = text
    .slice(syntax.start, syntax.end)
    .replace(/__vi(te_ssr)?_import_\d+__\./g, '')
    .replace(/\(0, ?(\w+)\)/g, '$1')
    .replace(/\s+/g, ' ');
  return plain.length > 120 ? `${plain.slice(0, 117)}...` : plain;
}

/** Names that esbuild, tsc, Babel, SWC and Istanbul put into code that they rewrite. */
const INJECTED =
  /^(__(?!vi(te_ssr)?_import|WEBPACK_IMPORTED)\w+|cov_\w+|tslib\w*|babelHelpers|_(create_?for_?of|sliced_?to_?array|to_?consumable_?array|object_?spread|object_?without|define_?property|extends|type_?of|read_?only_?error)\w*)$/i;

/** Why a kernel cannot use this name, which it does not define. */
export function outsideName(name: string): Unsupported {
  return new Unsupported(
    INJECTED.test(name)
      ? `"${name}" was put into its source by a bundler, transpiler or coverage tool, and a kernel is compiled from its ` +
          'own text. Build for ES2020 or later, and measure coverage with v8 rather than Istanbul.'
      : 'A kernel is compiled from its own text, so it cannot see variables, imports or functions around it. ' +
          'Pass the value or helper function in params.',
  );
}
