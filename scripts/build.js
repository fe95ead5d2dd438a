// Builds dist/: JavaScript with the shaders inlined, a bundle for script tags, and type declarations.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'vite';

const root = fileURLToPath(new URL('..', import.meta.url));
await build({ root, logLevel: 'warn' });
await build({ root, logLevel: 'warn', configFile: fileURLToPath(new URL('cdn.config.js', import.meta.url)) });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { cwd: root, stdio: 'inherit' });
chmodSync(new URL('../dist/cli/bin.js', import.meta.url), 0o755);

// From TypeScript 6 the DOM library has WebGPU, and collides with @webgpu/types. Only earlier ones are sent there.
for (const { 'types@<6': older, types } of Object.values(
  JSON.parse(readFileSync(join(root, 'package.json'))).exports,
)) {
  if (older)
    writeFileSync(
      join(root, older),
      `/// <reference types="@webgpu/types" />\nexport * from './${basename(types, '.d.ts')}.js';\n`,
    );
}
