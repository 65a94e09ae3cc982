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
    sources: /^(systems\/(behaviour|fields)\/|components\/(behav|field))/,
  },
  {
    file: 'liquid',
    title: 'Liquid, membranes and shapes',
    sources: /^(systems\/(liquid|couplings)\/|kits\/sibernetic|src\/geometry|components\/(liquid|membrane))/,
  },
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

function page(title: string, declarations: readonly Declaration[]): string {
  const exported = declarations.filter(({ entry }) => entry);
  const reached = declarations.filter(({ entry }) => !entry);
  const sections = [...new Set(exported.map(({ name }) => name))].flatMap((name) => {
    const own = exported.filter((declaration) => declaration.name === name);
    return [`## ${name}`, ...(own[0].entry === 'cytoforge' ? [] : [`From \`${own[0].entry}\`.`]), block(own)];
  });
  const rest = reached.length > 0 ? ['## Named above, but not exported', block(reached)] : [];
  return `${[`# API: ${title}`, NOTICE, ...sections, ...rest].join('\n\n')}\n`;
}

/** The text of each page, by its path. */
export function reference(declarations: readonly Declaration[]): Record<string, string> {
  const groups = PAGES.map((each) => ({
    ...each,
    own: declarations.filter(({ source }) => PAGES.findLast(({ sources }) => sources.test(source)) === each),
  }));
  const rows = groups.map(({ file, title, own }) => {
    const values = own.filter(({ entry, node }) => entry && !/^(interface|type) /.test(print(node, true)));
    return `| [${title}](api/${file}.md) | ${[...new Set(values.map(({ name }) => `\`${name}\``))].join(', ')} |`;
  });
  const index = [
    '# API reference',
    `${NOTICE} Names come from \`cytoforge\` unless their page says otherwise. The pages also hold the types.`,
    ['| Page | Functions and constants |', '| --- | --- |', ...rows].join('\n'),
  ];
  return {
    'docs/api.md': `${index.join('\n\n')}\n`,
    ...Object.fromEntries(groups.map(({ file, title, own }) => [`docs/api/${file}.md`, page(title, own)])),
  };
}
