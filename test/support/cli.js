import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { vi } from 'vitest';

export const BIN = `${process.cwd()}/${JSON.parse(readFileSync('package.json')).bin['webgpu-denoise']}`;

/** The built command, as a user runs it in a folder. */
export function commandIn(cwd) {
  return (line, options = {}) =>
    spawnSync(process.execPath, [BIN, ...line.split(' ')], { cwd, encoding: 'utf8', maxBuffer: 2 ** 28, ...options });
}

/** The same within this process, which is quicker where the process is not what is tested. It takes a list too. */
export function mainIn(cwd) {
  return async (line) => {
    const { main } = await import('../../src/cli/main.js');
    const [home, printed] = [process.cwd(), { stdout: '', stderr: '' }];
    const spies = Object.entries({ stdout: 'log', stderr: 'error' }).flatMap(([stream, method]) => [
      vi.spyOn(process[stream], 'write').mockImplementation((text) => Boolean((printed[stream] += text))),
      vi.spyOn(console, method).mockImplementation((text) => (printed[stream] += `${text}\n`)),
    ]);
    process.chdir(cwd);
    try {
      const status = await main(Array.isArray(line) ? line : line.split(' '), '');
      return { status, ...printed };
    } finally {
      process.chdir(home);
      for (const spy of spies) spy.mockRestore();
    }
  };
}
