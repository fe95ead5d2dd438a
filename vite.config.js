import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';
import { plugins } from './scripts/plugins.js';
import { staticTwins } from './scripts/static-twins-plugin.js';
import { weightsByUrl } from './scripts/weights-plugin.js';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

const manifest = JSON.parse(readFileSync(path('package.json')));
const DEPENDENCIES = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies });

/** These would prove nothing more under wgpu. */
const NOT_ABOUT_SHADERS = [
  ...['formats', 'node', 'package', 'docs', 'examples', 'cli', 'cpu'].map((folder) => `${folder}/*`),
  ...['browser', 'faults', 'video/file'].map((name) => `${name}.test.js`),
];

/** The package, the site and the docs' samples in each browser and bundler; each container; each network on each route. `npm run test:matrix` has these. */
const MATRICES = [
  'package/{package,firefox,no-gpu,photographs}',
  'docs/{code,recipes,commands,readme}',
  'cli/{video-files,video-kinds}',
  'network/{networks,vectors}',
  'examples/demo',
  'video/{browser,file}',
].map((name) => `test/${name}.test.js`);

/** An import whose constants were inlined is left bare. It does nothing, and esbuild warns of each in a linked clone. */
const noBareImports = {
  name: 'no-bare-imports',
  generateBundle(_, bundle) {
    for (const chunk of Object.values(bundle)) chunk.code &&= chunk.code.replace(/^import "\.[^"]*";\n/gm, '');
  },
};

export default defineConfig(({ command, mode }) => ({
  plugins: [...plugins(), noBareImports, weightsByUrl('methods/auto/larger-network.js'), staticTwins(manifest.browser)],
  // Tests and benchmarks run the source in Node. The build leaves the choice to package.json's `imports`.
  resolve: command === 'serve' ? { alias: { '#platform': path('src/node/platform.ts') } } : { preserveSymlinks: true },
  build: {
    target: 'es2022',
    minify: false,
    lib: {
      formats: ['es'],
      entry: Object.fromEntries(
        [
          'index',
          'wavelets',
          'video/index',
          'learned',
          'stats/index',
          'formats/index',
          'gpu/platform',
          'node/index',
          'node/platform',
          'cli/bin',
        ].map((name) => [name, path(`src/${name}.ts`)]),
      ),
    },
    rolldownOptions: {
      checks: { pluginTimings: false },
      external: ['#platform', /^node:/, ...DEPENDENCIES.map((name) => new RegExp(`^${name}(/|$)`))],
      // One file per module lets any bundler drop the methods that an app does not use.
      output: {
        preserveModules: true,
        preserveModulesRoot: 'src',
        // mediabunny is copied in. As a dependency it would bring global types that collide with TypeScript's own.
        entryFileNames: ({ name }) => `${name.replace(/^node_modules\/(.*?)\/dist\/modules/, 'vendor/$1')}.js`,
      },
    },
  },
  test: {
    include: mode === 'matrix' ? ['test/methods/conformance/*.test.js', ...MATRICES] : ['test/**/*.test.js'],
    // Files then share their modules, their device and its compiled pipelines.
    isolate: false,
    setupFiles: ['test/support/setup.js'],
    unstubGlobals: true,
    restoreMocks: true,
    exclude: globalThis.Deno ? NOT_ABOUT_SHADERS.map((name) => `test/**/${name}`) : mode === 'matrix' ? [] : MATRICES,
    // Deno polls for the GPU's answers, so its workers spend most of their time asleep.
    maxWorkers: globalThis.Deno ? 6 : 2,
    testTimeout: globalThis.Deno ? 600_000 : 120_000,
    hookTimeout: 120_000,
  },
}));
