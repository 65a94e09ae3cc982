// Cell types and tables of rules, found in a model's text and changed in place. The code stays the only truth.

import { javascriptLanguage } from '@codemirror/lang-javascript';

type SyntaxNode = ReturnType<typeof javascriptLanguage.parser.parse>['topNode'];

export interface Edit {
  readonly from: number;
  readonly to: number;
  readonly insert: string;
}

/** A table whose every change is an edit of the text that it was read from. */
export interface Form {
  readonly kind: 'types' | 'rules';
  readonly columns: readonly string[];
  readonly rows: readonly { readonly name: string; readonly cells: readonly string[] }[];
  /** For types, the column may be a new field. An empty value leaves that field out. */
  set(row: number, column: string, value: string): Edit;
  add(name: string): Edit;
  remove(row: number): Edit;
}

export const RULE_COLUMNS = [
  'type',
  'signal',
  'direction',
  'behaviour',
  'saturation',
  'half-max',
  'Hill power',
  'applies to dead',
];
const RULE =
  /(?<=^|table:\s*['"`])[ \t]*(?!\/\/|\s|\*\s)([^,'"`/\n]+,[^,\n]+,\s*(?:in|de)creases\s*(?:,[^,'"`\\\n]*){5})(?=$|['"`])/gim;
const parser = javascriptLanguage.parser.configure({ dialect: 'ts' });

function checkExpression(value: string): string {
  let isSound = !/\/\/|\/\*/.test(value);
  const tree = parser.parse(`({ a: ${value} })`);
  tree.iterate({
    enter({ type }) {
      isSound &&= !type.isError;
    },
  });
  const object = tree.topNode.firstChild?.firstChild?.getChild('ObjectExpression');
  if (isSound && object?.getChildren('Property').length === 1) return value;
  throw new RangeError(
    `"${value}" is not one value. Give a number, true or false, or an expression such as params.speed.`,
  );
}

const keyFor = (name: string): string => (/^[A-Za-z_]\w*$/.test(name) ? name : JSON.stringify(name));

function typesForm(text: string, object: SyntaxNode): Form {
  const source = ({ from, to }: SyntaxNode): string => text.slice(from, to);
  const propertiesOf = (node: SyntaxNode) =>
    (node.name === 'ObjectExpression' ? node.getChildren('Property') : [])
      .filter((each) => each.firstChild?.name !== 'Spread')
      .map((each) => {
        const [key, value] = [each.firstChild, each.lastChild] as SyntaxNode[];
        return { whole: each, value, name: source(key).replace(/^['"]|['"]$/g, ''), isShort: key.from === value.from };
      });
  const append = (node: SyntaxNode, entry: string, gap: string): Edit => {
    const last = node.getChildren('Property').at(-1);
    return last
      ? { from: last.to, to: last.to, insert: `,${gap}${entry}` }
      : { from: node.from, to: node.to, insert: `{ ${entry} }` };
  };
  const without = ({ from, to }: SyntaxNode): Edit => ({
    from,
    to: to + (/^\s*,\s*/.exec(text.slice(to))?.[0].length ?? 0),
    insert: '',
  });
  const types = propertiesOf(object).map((type) => ({ ...type, fields: propertiesOf(type.value) }));
  const columns = [...new Set(types.flatMap(({ fields }) => fields.map(({ name }) => name)))];
  const cellOf = (fields: (typeof types)[0]['fields'], column: string) => fields.find(({ name }) => name === column);
  return {
    kind: 'types',
    columns,
    rows: types.map(({ name, fields }) => {
      return {
        name,
        cells: columns.map((column) => cellOf(fields, column)).map((field) => (field ? source(field.value) : '')),
      };
    }),
    set(row, column, given) {
      const [type, field] = [types[row], cellOf(types[row].fields, column)];
      if (given.trim() === '') return field ? without(field.whole) : { from: 0, to: 0, insert: '' };
      const entry = `${keyFor(column)}: ${checkExpression(given.trim())}`;
      if (field) return { from: field.whole.from, to: field.whole.to, insert: entry };
      if (type.value.name === 'ObjectExpression') return append(type.value, entry, ' ');
      // A type that is given by a variable keeps the rest of what that holds.
      return {
        from: type.whole.from,
        to: type.whole.to,
        insert: `${keyFor(type.name)}: { ...${source(type.value)}, ${entry} }`,
      };
    },
    add(name) {
      if (name.trim() === '' || types.some((type) => type.name === name.trim()))
        throw new RangeError('Give the type a new name.');
      const last = types.at(-1);
      const indent = /\n *$/.exec(text.slice(0, last?.whole.from))?.[0] ?? ' ';
      return append(object, `${keyFor(name.trim())}: ${last ? source(last.value) : '{}'}`, indent);
    },
    remove: (row) => without(types[row].whole),
  };
}

function rulesForm(text: string, matches: RegExpExecArray[]): Form {
  const rules = matches.map((match) => {
    const to = match.index + match[0].length;
    return { from: to - match[1].length, to, cells: match[1].split(',').map((cell) => cell.trim()) };
  });
  const joint = matches[0][1].includes(', ') ? ', ' : ',';
  return {
    kind: 'rules',
    columns: RULE_COLUMNS,
    rows: rules.map(({ cells }, k) => ({ name: `Rule ${k + 1}`, cells })),
    set(row, column, value) {
      if (!/^[^,'"`\\$\n]+$/.test(value.trim()))
        throw new RangeError(`A rule's ${column} cannot be empty, or hold a comma or a quote.`);
      const { from, to, cells } = rules[row];
      return { from, to, insert: cells.with(RULE_COLUMNS.indexOf(column), value.trim()).join(joint) };
    },
    add() {
      const { from, to } = rules[rules.length - 1];
      const line = text.slice(from, to);
      // Only a template can hold several lines.
      if (/['"]/.test(text[to] ?? ''))
        return { from: text.lastIndexOf(text[to], from), to: to + 1, insert: `\`${line}\n${line}\`` };
      return { from: to, to, insert: `${/\n[ \t]*$/.exec(text.slice(0, from))?.[0] ?? '\n'}${line}` };
    },
    remove: (row) => ({
      ...rules[row],
      to: rules[row].to + (/^\n[ \t]*/.exec(text.slice(rules[row].to))?.[0].length ?? 0),
      insert: '',
    }),
  };
}

/** A form for each call of `cellTypes` with an object, and one for the lines that are rules. */
export function formsIn(path: string, text: string): Form[] {
  const forms: Form[] = [];
  const enter = ({ name, node }: { name: string; node: SyntaxNode }): void => {
    const isTypes = name === 'CallExpression' && text.slice(node.from, node.firstChild?.to) === 'cellTypes';
    const first = isTypes ? node.getChild('ArgList')?.firstChild?.nextSibling : undefined;
    if (first?.name === 'ObjectExpression') forms.push(typesForm(text, first));
  };
  if (/\.m?[jt]s$/.test(path) && text.includes('cellTypes')) parser.parse(text).iterate({ enter });
  const rules = /(in|de)creases/i.test(text) ? [...text.matchAll(RULE)] : [];
  return rules.length > 0 ? [...forms, rulesForm(text, rules)] : forms;
}
