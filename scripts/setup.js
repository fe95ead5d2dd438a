// What `npm start` and `npm test` need on a machine that has only Node. It imports nothing that must be installed.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Runs a command in the project's folder, and ends this process if it fails. */
export function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: 'inherit', ...options });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

export function install() {
  const installed = join(root, 'node_modules/.package-lock.json');
  if (!existsSync(installed) || statSync(installed).mtimeMs < statSync(join(root, 'package-lock.json')).mtimeMs) {
    console.log('Installing dependencies…');
    const flags = ['--include=dev', '--include=optional', '--ignore-scripts', '--no-audit', '--no-fund'];
    // Inside another project's `npm install`, npm's own variables would point this one at that project.
    const env = Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !/^npm_config_(local_)?prefix$/i.test(name)),
    );
    run('npm', ['ci', ...flags], { shell: process.platform === 'win32', env });
    // Dawn's own install step lifts macOS's quarantine from its binary.
    if (process.platform === 'darwin') run('npm', ['rebuild', 'webgpu']);
  }
}

export function installAndBuild() {
  install();
  console.log('Building…');
  run(process.execPath, ['scripts/build.js']);
}
