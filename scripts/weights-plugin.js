// Turns a .safetensors file into a module of base64. Side files break in bundlers, and modules do not.
import { readFileSync } from 'node:fs';

export function weights() {
  return {
    name: 'weights',
    load: (id) =>
      id.endsWith('.safetensors')
        ? { code: `export default "${readFileSync(id).toString('base64')}";`, moduleType: 'js' }
        : null,
  };
}
