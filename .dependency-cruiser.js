// Imports only point down. Type imports count.

/** From the bottom up. A file may import from its own layer and those below. */
const LAYERS = [
  'src/',
  'components/',
  'systems/(?!behaviour/)',
  'engine[.]ts',
  'systems/behaviour/',
  'kits/',
  '(index|compat|node)[.]ts',
  'scenarios/',
  'apps/',
];

const ENTRIES = '^(index|engine|src/io/index|kits/[^/]+/index)[.]ts$';
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

export default {
  forbidden: [
    forbid('no-cycle', {}, { circular: true }),
    forbid('resolvable', {}, { couldNotResolve: true, path: '^([.]|cytoforge)' }),
    ...LAYERS.slice(0, -1).map((layer, k) =>
      forbid('imports-point-down', { path: `^${layer}` }, { path: LAYERS.slice(k + 1).map((above) => `^${above}`) }),
    ),
    forbid(
      'methods-see-the-engine-as-users-do',
      { path: '^(systems|kits)/' },
      { path: '^src/', pathNot: '^src/(engine|io/index)[.]ts$' },
    ),
    forbid('a-behaviour-can-be-copied', { path: '^systems/behaviour/(?!index)' }, { pathNot: '^engine[.]ts$' }),
    // So that the studio can run a scenario's source.
    forbid(
      'scenarios-use-public-entries',
      { path: '^scenarios/([^/]+)/', pathNot: 'index[.]ts$' },
      { pathNot: [ENTRIES, '^scenarios/$1/(?!index)'] },
    ),
    forbid(
      'browser-entries-need-no-node',
      { pathNot: '^(node[.]ts|src/node/|apps/cli/)' },
      { dependencyTypes: ['core'], dependencyTypesNot: ['dynamic-import', 'type-only', 'type-import'] },
    ),
    forbid('node-code-stays-in-node', { pathNot: '^(node[.]ts|src/node/|apps/cli/)' }, { path: '^src/node/' }),
  ],
  options: {
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    doNotFollow: { path: 'node_modules' },
    skipAnalysisNotInRules: true,
  },
};
