/** A worker, as either platform starts one. */
export interface Thread {
  post(message: unknown, transfer: ArrayBuffer[]): void;
  /** Whether it keeps the process alive. */
  hold(isHeld: boolean): void;
  stop(): void;
}

/** Runs a script in a worker. The script finds its end of the channel in a variable, `port`. */
export type StartThread = (script: string, hear: (message: unknown) => void, fail: (error: unknown) => void) => Thread;
