// Dawn prints harmless warnings about Mesa's limits as it lists adapters, and has no setting to stop them.
import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs';

/** Node has no dup2, but a file that is opened takes the lowest free number. */
function reopenStandardError(path: string): void {
  closeSync(2);
  openSync(path, 'a');
}

/** A second handle on standard error, unless it is a socket, or a file whose position others may share. */
function holdStandardError(): number | undefined {
  try {
    const flags = parseInt(/^flags:\s*(\d+)/m.exec(readFileSync('/proc/self/fdinfo/2', 'utf8'))![1], 8);
    if (!process.stderr.isTTY && !fstatSync(2).isFIFO() && !(flags & constants.O_APPEND)) return undefined;
    return openSync('/proc/self/fd/2', constants.O_WRONLY | constants.O_APPEND | constants.O_NONBLOCK);
  } catch {
    // This is not Linux, or it belongs to another user.
    return undefined;
  }
}

export function canReopenStandardError(): boolean {
  const held = holdStandardError();
  if (held !== undefined) closeSync(held);
  return held !== undefined;
}

/** Hides what native code prints during `work`, where standard error can be put back as it was. */
export async function withoutDriverNotes<Result>(work: () => Promise<Result>): Promise<Result> {
  const held = holdStandardError();
  if (held === undefined) return work();
  reopenStandardError('/dev/null');
  try {
    return await work();
  } finally {
    reopenStandardError(`/proc/self/fd/${held}`);
    closeSync(held);
  }
}
