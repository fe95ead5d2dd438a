import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as vite from 'vite';

/** Builds a Vite app, with no plugins, that depends on the built package. Returns its output files. */
export async function buildApp(root, script, { build } = vite) {
  mkdirSync(join(root, 'node_modules'), { recursive: true });
  symlinkSync(process.cwd(), join(root, 'node_modules/webgpu-denoise'), 'junction');
  writeFileSync(
    join(root, 'index.html'),
    '<link rel="icon" href="data:,"><script type="module" src="./main.js"></script>',
  );
  writeFileSync(join(root, 'main.js'), script);
  return (await build({ root, base: './', configFile: false, logLevel: 'error' })).output;
}
