// `npm test`: installs what is missing, finds an adapter, runs the suite and prints the tally.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ensureBrowser, ensureFfmpeg, swiftShaderManifest } from './browsers.js';
import { installAndBuild, root } from './setup.js';

/** Asked in a process of its own, since Vulkan reads its list of drivers only once. */
function adapterName(env) {
  const probe = `const { denoise } = await import('./dist/index.js');
    console.log((await denoise(Uint8Array.of(0), { backend: 'gpu' })).adapter.name);`;
  const { status, stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', probe], { cwd: root, env });
  return status === 0 ? stdout.toString().trim() : undefined;
}

installAndBuild();
ensureFfmpeg();
const env = { ...process.env, CHROME_BIN: ensureBrowser('Chromium'), FIREFOX_BIN: ensureBrowser('Firefox') };
let adapter = adapterName(env);
const manifest = swiftShaderManifest(env.CHROME_BIN);
if (!adapter && manifest) {
  Object.assign(env, { VK_ICD_FILENAMES: manifest, VK_DRIVER_FILES: manifest });
  adapter = adapterName(env);
}
console.log(adapter ? `Shaders run in Node on ${adapter}.` : 'Node has no WebGPU adapter, so the GPU tests will fail.');

const report = join(root, 'out/test-report.json');
mkdirSync(join(root, 'out'), { recursive: true });
rmSync(report, { force: true });
const vitest = [
  'node_modules/vitest/vitest.mjs',
  'run',
  '--reporter=default',
  '--reporter=json',
  `--outputFile=${report}`,
];
const { status } = spawnSync(process.execPath, [...vitest, ...process.argv.slice(2)], {
  cwd: root,
  env,
  stdio: 'inherit',
});

const { numPassedTests = 0, numFailedTests = 0 } = existsSync(report) ? JSON.parse(readFileSync(report, 'utf8')) : {};
// A suite that could not even start has failed, though none of its tests did.
console.log(`${numPassedTests} passed, ${Math.max(numFailedTests, status === 0 ? 0 : 1)} failed`);
process.exit(status ?? 1);
