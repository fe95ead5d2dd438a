// Turns a .safetensors file into a module of base64. Side files break in bundlers, and modules do not.
// The bytes are deflated first, since a server's gzip finds next to nothing to save in base64.
import { readFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';

export function weights() {
  return {
    name: 'weights',
    load: (id) =>
      id.endsWith('.safetensors')
        ? {
            code: `export default "${deflateSync(readFileSync(id), { level: 9 }).toString('base64')}";`,
            moduleType: 'js',
          }
        : null,
  };
}

/**
 * Has one module fetch its weights by URL. Vite and webpack then copy them as assets, and no bundler joins them to the code.
 * The try block keeps esbuild from warning that a classic script has no `import.meta`.
 */
export function weightsByUrl(file) {
  const byUrl = (path) =>
    `(async () => { try { return await import(/* @vite-ignore */ /* webpackIgnore: true */ new URL(${path}, import.meta.url).href); } catch (error) { throw error; } })()`;
  return {
    name: 'weights-by-url',
    generateBundle(_, bundle) {
      bundle[file].code = bundle[file].code.replace(/import\(("[^"]*\.safetensors\.js")\)/g, (_, path) => byUrl(path));
    },
  };
}
