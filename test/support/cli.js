import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

export const BIN = `${process.cwd()}/${JSON.parse(readFileSync('package.json')).bin['webgpu-denoise']}`;

/** The built command, as a user runs it in a folder. */
export function commandIn(cwd) {
  return (line, options = {}) =>
    spawnSync(process.execPath, [BIN, ...line.split(' ')], { cwd, encoding: 'utf8', maxBuffer: 2 ** 28, ...options });
}
