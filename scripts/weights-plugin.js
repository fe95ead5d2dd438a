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
