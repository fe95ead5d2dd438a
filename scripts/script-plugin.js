// Turns an import of `file.js?script` into the text of that file's TypeScript, bundled, for a worker to run.
import { dirname, resolve } from 'node:path';
import { build } from 'vite';

const SUFFIX = '.script';

export function script() {
  return {
    name: 'script',
    enforce: 'pre',
    resolveId: (id, importer) =>
      id.endsWith('.js?script') ? resolve(dirname(importer), id.replace('.js?script', SUFFIX)) : null,
    async load(id) {
      if (!id.endsWith(SUFFIX)) return null;
      const lib = { entry: `${id.slice(0, -SUFFIX.length)}.ts`, formats: ['iife'], name: 'script' };
      const [{ output }] = await build({
        configFile: false,
        logLevel: 'warn',
        build: { lib, target: 'es2022', write: false },
      });
      return { code: `export default ${JSON.stringify(output[0].code)};`, moduleType: 'js' };
    },
  };
}
