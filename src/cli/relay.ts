// Where driver-notes.ts cannot hide Dawn's warnings, the command runs in a second process and this one sifts its errors.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { constants } from 'node:os';
import { createInterface } from 'node:readline';
import { canReopenStandardError } from './driver-notes.js';

export const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const RELAYED = 'WEBGPU_DENOISE_RELAYED';
const DRIVERS = '/usr/share/vulkan/icd.d';
const DRIVER_NOTE = /^Warning: \w+ artificially reduced from /;

/** As a shell reports a process that the signal ended. */
export const exitCodeOf = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];

export const isRelayed = (): boolean => RELAYED in process.env;

/** Only Mesa's software adapter draws the warnings. A path such as /dev/fd/63 would mean nothing to another process. */
export function needsRelay(argv: readonly string[]): boolean {
  if (isRelayed() || !existsSync(DRIVERS) || !readdirSync(DRIVERS).some((name) => name.startsWith('lvp'))) return false;
  return !/--backend[= ](cpu|reference)|\/(dev|proc)\//.test(argv.join(' ')) && !canReopenStandardError();
}

/** Returns the command's exit code. */
export async function relay(): Promise<number> {
  const child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
    env: { ...process.env, [RELAYED]: '1' },
    // The channel tells the child if this process is killed.
    stdio: ['inherit', 'inherit', 'pipe', 'ipc'],
  });
  for (const signal of ENDING_SIGNALS) process.on(signal, () => child.kill(signal));
  createInterface(child.stderr!).on('line', (line) => DRIVER_NOTE.test(line) || console.error(line));
  const [code, signal] = (await once(child, 'close')) as [number | null, NodeJS.Signals];
  return code ?? exitCodeOf(signal);
}
