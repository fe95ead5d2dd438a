// `npm run test:wgpu`: the tests that run shaders, under Deno, whose WebGPU is Firefox's: wgpu, with the naga compiler.
import { tmpdir } from 'node:os';
import { installAndBuild, run } from './setup.js';

installAndBuild();
const vitest = ['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)];
const env = { XDG_RUNTIME_DIR: tmpdir(), ...process.env };
run(process.execPath, ['node_modules/deno/bin.cjs', 'run', '--allow-all', '--no-lock', ...vitest], { env });
