// Builds dist/: JavaScript with the shaders inlined, a bundle for script tags, and type declarations.
import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { build } from 'vite';

const root = fileURLToPath(new URL('..', import.meta.url));
await build({ root, logLevel: 'warn' });
await build({ root, logLevel: 'warn', configFile: fileURLToPath(new URL('cdn.config.js', import.meta.url)) });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { cwd: root, stdio: 'inherit' });
chmodSync(new URL('../dist/cli/bin.js', import.meta.url), 0o755);
