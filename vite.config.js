import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';
import { wgsl } from './scripts/wgsl-plugin.js';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

export default defineConfig(({ command }) => ({
  plugins: [wgsl()],
  // Tests and benchmarks run the source in Node. The build leaves the choice to package.json's `imports`.
  resolve: { alias: command === 'serve' ? { '#platform': path('src/node/platform.ts') } : {} },
  build: {
    target: 'es2022',
    minify: false,
    lib: {
      formats: ['es'],
      entry: Object.fromEntries(
        ['index', 'wavelets', 'video/index', 'gpu/platform', 'node/index', 'node/platform', 'node/cli/bin'].map(
          (name) => [name, path(`src/${name}.ts`)],
        ),
      ),
    },
    rolldownOptions: {
      external: ['#platform', /^node:/, 'commander', 'cli-progress', 'sharp'],
      // One file per module lets any bundler drop the methods that an app does not use.
      output: { preserveModules: true, preserveModulesRoot: 'src' },
    },
  },
  test: {
    include: ['test/**/*.test.js'],
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
