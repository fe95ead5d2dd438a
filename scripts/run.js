// Runs a TypeScript file that imports the source and its shaders: node scripts/run.js FILE [ARG...]
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'vite';
import { plugins } from './plugins.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const [entry] = process.argv.splice(2, 1);
const outDir = resolve(root, 'node_modules/.cache/run', entry.replace(/\W/g, '-'));

// Bundled rather than interpreted by a module runner, whose indirect imports would distort timings.
await build({
  root,
  configFile: false,
  logLevel: 'warn',
  plugins: plugins(),
  resolve: { alias: { '#platform': resolve(root, 'src/node/platform.ts') } },
  build: {
    ssr: resolve(entry),
    outDir,
    target: 'node20',
    rolldownOptions: { checks: { pluginTimings: false }, output: { entryFileNames: 'main.mjs' } },
  },
});
await import(pathToFileURL(resolve(outDir, 'main.mjs')).href);
