import type { Component } from '../../src/core/component.ts';
import { describeAccepted, expandParam, type ParamSpecs } from '../../src/core/params.ts';
import { type Declaration, print } from './declarations.ts';

/** A declaration goes on the last page whose pattern matches its source file. */
const PAGES = [
  { file: 'engine', title: 'Simulations, components and kernels', sources: /^/ },
  { file: 'scenarios', title: 'Scenarios and studies', sources: /^(src\/(scenario|study|node\/study)|scenarios)\// },
  { file: 'files', title: 'Files and runs', sources: /^src\/(io|draw|node(?!\/study))\// },
  { file: 'view', title: 'Views', sources: /^apps\// },
  {
    file: 'motion',
    title: 'Motion and bonds',
    sources: /^(systems\/(motion|bonds)\/|components\/(motion|bond))/,
  },
  { file: 'cells', title: 'Centre-based cells', sources: /^(systems\/cells\/|kits\/colony|components\/cell)/ },
  {
    file: 'tissue',
    title: 'Behaviour and fields',
    sources: /^(systems\/(behaviour|fields|agents|regions|chemistry)\/|components\/(behav|field))/,
  },
  {
    file: 'liquid',
    title: 'Liquid, membranes, geometry and couplings',
    sources: /^(systems\/(liquid|couplings)\/|kits\/sibernetic|src\/geometry|components\/(liquid|membrane))/,
  },
  { file: 'shapes', title: 'Cells with a shape', sources: /^(systems\/shapes\/|components\/(shapes|face))/ },
  { file: 'physicell', title: 'PhysiCell projects', sources: /^kits\/physicell\// },
  { file: 'matrix', title: 'The extracellular matrix', sources: /^(systems|components|kits)\/matrix/ },
  {
    file: 'contact',
    title: 'Contact and bombardment',
    sources: /^(systems\/contact\/|kits\/bombardment|components\/collider)/,
  },
  { file: 'solid', title: 'Images and solids', sources: /^((systems|components)\/solid|kits\/specimen|src\/images\/)/ },
];

const NOTICE = 'Generated from the source by `npm run api`.';

function block(declarations: readonly Declaration[]): string {
  return `\`\`\`ts fragment\n${declarations.map(({ node }) => print(node, false)).join('\n\n')}\n\`\`\``;
}

/** A plugin's maker: its comment, and its options from its schema. */
function pluginSection({ node }: Declaration, options: ParamSpecs): string[] {
  const comment =
    /^\/\*\*(.*?)\*\//s
      .exec(print(node, false))?.[1]
      .replace(/^ *\* ?/gm, '')
      .trim() ?? '';
  const [about, example] = comment.split('@example');
  const rows = Object.entries(options).map(([name, short]) => {
    const spec = expandParam(short);
    const shown =
      typeof spec.default === 'function' ||
      (spec.type === 'value' && typeof spec.default === 'object' && !Array.isArray(spec.default))
        ? 'built in'
        : `\`${typeof spec.default === 'number' ? spec.default : JSON.stringify(spec.default)}\``;
    const usual =
      spec.default === undefined ? (spec.optional ? '' : 'required') : `${shown} ${spec.defaultIn ?? ''}`.trim();
    const cells = [`\`${name}\``, usual, spec.unit ?? '', describeAccepted(spec), spec.about ?? ''];
    return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  });
  const table = ['| Option | Default | Unit | Takes | Meaning |', '| --- | --- | --- | --- | --- |', ...rows].join(
    '\n',
  );
  return [
    `A plugin. ${about.trim()}`,
    ...(rows.length > 0 ? [table] : []),
    ...(example ? [`\`\`\`ts fragment${example}\n\`\`\``] : []),
  ];
}

/** A component's fields, which its declaration only names. */
function fieldTable({ fields }: Component): string[] {
  const rows = fields.map(
    (field) =>
      `| \`${field.name}\` | ${field.type === 'entity' ? '' : field.default} | ${field.unit} | ${field.about.replaceAll('|', '\\|')} |`,
  );
  return rows.length > 0
    ? [['| Field | Default | Unit | Meaning |', '| --- | --- | --- | --- |', ...rows].join('\n')]
    : [];
}

function page(title: string, declarations: readonly Declaration[]): string {
  const exported = declarations.filter(({ entry }) => entry);
  const reached = declarations.filter(({ entry }) => !entry);
  const sections = [...new Set(exported.map(({ name }) => name))].flatMap((name) => {
    const own = exported.filter((declaration) => declaration.name === name);
    const value = own[0].value as Partial<Component & { optionsIn: unknown; options: ParamSpecs }> | undefined;
    const body =
      value?.optionsIn && value.options
        ? pluginSection(own[0], value.options)
        : [block(own), ...(Array.isArray(value?.fields) ? fieldTable(value as Component) : [])];
    return [`## ${name}`, ...(own[0].entry === 'cytoforge' ? [] : [`From \`${own[0].entry}\`.`]), ...body];
  });
  const rest = reached.length > 0 ? ['## Named above, but not exported', block(reached)] : [];
  return `${[`# API: ${title}`, NOTICE, ...sections, ...rest].join('\n\n')}\n`;
}

/** The text of each page, by its path. */
export function reference(declarations: readonly Declaration[]): Record<string, string> {
  const groups = PAGES.map((each) => ({
    ...each,
    own: declarations.filter(
      ({ source }) => source !== 'compat.ts' && PAGES.findLast(({ sources }) => sources.test(source)) === each,
    ),
  }));
  const rows = groups.map(({ file, title, own }) => {
    const named = (isAtRoot: boolean): string => {
      const values = own.filter(({ entry, value }) => value !== undefined && (entry === 'cytoforge') === isAtRoot);
      return [...new Set(values.map(({ name }) => `\`${name}\``))].join(', ');
    };
    return `| [${title}](api/${file}.md) | ${named(true)} | ${named(false)} |`;
  });
  const index = [
    '# API reference',
    `${NOTICE} The table lists functions and constants; the pages also hold the types, and name each one's entry.`,
    'The other entries are `cytoforge/engine`, for authors of plugins; `cytoforge/io` and `cytoforge/node`, for files; ' +
      '`cytoforge/view`; `cytoforge/scenarios`; and `cytoforge/kits/*`, for what serves one paper or one other program. ' +
      'What release 0.1 exported from `cytoforge` can all still be imported from it.',
    ['| Page | From `cytoforge` | From other entries |', '| --- | --- | --- |', ...rows].join('\n'),
  ];
  return {
    'docs/api.md': `${index.join('\n\n')}\n`,
    ...Object.fromEntries(groups.map(({ file, title, own }) => [`docs/api/${file}.md`, page(title, own)])),
  };
}
