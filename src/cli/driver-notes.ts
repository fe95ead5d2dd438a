// Dawn prints harmless warnings about Mesa's limits as it lists adapters, and has no setting to stop them.
import { closeSync, openSync } from 'node:fs';

/** Node has no dup2, but a file that is opened takes the lowest free number. */
function reopenStandardError(path: string): void {
  closeSync(2);
  openSync(path, 'a');
}

/**
 * Hides what native code prints during `work`. Node has its own handle on a terminal, so our messages still show.
 * A pipe or a file cannot be opened again as it was, and is left alone.
 */
export async function withoutDriverNotes<Result>(work: () => Promise<Result>): Promise<Result> {
  let terminal;
  try {
    if (process.platform === 'linux' && process.stderr.isTTY) terminal = openSync('/proc/self/fd/2', 'a');
  } catch {
    // The terminal is another user's.
  }
  if (terminal === undefined) return work();
  reopenStandardError('/dev/null');
  try {
    return await work();
  } finally {
    reopenStandardError(`/proc/self/fd/${terminal}`);
    closeSync(terminal);
  }
}
