// The order of the folders in src/, and no cycle between files. Imports of types count too.

/** From the bottom up. Each may import only from those before it. */
const LAYERS = [
  ...['math', 'raster', 'formats', 'gpu', 'cpu', 'ops', 'graph', 'patches', 'wavelets', 'network', 'noise'],
  ...['metrics', 'methods', 'engine', 'api', 'video', 'stats', 'node', 'cli'],
];
const folders = (names) => `^(src|shaders)/(${names.join('|')})/`;
const ENTRIES = '^src/(index|wavelets|learned)\\.ts$';

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

export default {
  forbidden: [
    forbid('no-cycle', {}, { circular: true }),
    ...LAYERS.slice(0, -1).map((layer, at) =>
      forbid(`${layer}-imports-only-from-below`, { path: folders([layer]) }, { path: folders(LAYERS.slice(at + 1)) }),
    ),
    forbid(
      'helpers-import-no-layer',
      { path: '^src/[^/]+$', pathNot: [ENTRIES, '\\.d\\.ts$'] },
      { path: folders(LAYERS) },
    ),
    forbid('entries-are-not-imported', {}, { path: ENTRIES }),
    forbid('every-folder-is-a-layer', { path: '^src/.+/', pathNot: folders(LAYERS) }, {}),
    forbid('node-only-in-node-and-cli', { pathNot: folders(['node', 'cli']) }, { dependencyTypes: ['core'] }),
  ],
  options: {
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    doNotFollow: { path: '^(node_modules|dist|shaders|weights)/' },
  },
};
