// dist/cdn: the browser's entry points, bundled, for a script tag with no import map.
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';
import { plugins } from './plugins.js';

const path = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));

const ENTRIES = {
  index: 'index',
  wavelets: 'wavelets',
  video: 'video/index',
  learned: 'learned',
  stats: 'stats/index',
  formats: 'formats/index',
};

const APART =
  /\.safetensors$|mediabunny|src[\\/](index|wavelets|learned)\.ts$|(src|shaders)[\\/](video|stats|formats)[\\/]/;

export default defineConfig({
  plugins: plugins(),
  resolve: {
    alias: {
      '#platform': path('src/gpu/platform.ts'),
      // Its own bundle needs no helpers of ours, which would become one more request for every call.
      mediabunny: path('node_modules/mediabunny/dist/bundles/mediabunny.mjs'),
    },
  },
  build: {
    target: 'es2022',
    outDir: 'dist/cdn',
    lib: {
      formats: ['es'],
      entry: Object.fromEntries(Object.entries(ENTRIES).map(([name, file]) => [name, path(`src/${file}.ts`)])),
    },
    rolldownOptions: {
      checks: { pluginTimings: false, ineffectiveDynamicImport: false },
      preserveEntrySignatures: 'allow-extension',
      output: {
        minify: true,
        // mediabunny's licence asks that its notices stay.
        comments: { legal: true },
        // A request costs more than a few kilobytes, so what the entry points share is one file.
        codeSplitting: {
          includeDependenciesRecursively: false,
          groups: [{ name: 'library', test: (id) => !APART.test(id) }],
        },
      },
    },
  },
});
