import { DenoiseError, messageOf } from '../errors.js';
import type { Gpu } from '../gpu/gpu.js';

/** Error scopes for calls that cannot wait for them. What a scope catches is kept for a later call to throw. */
export class Faults {
  private checks: Promise<void> = Promise.resolve();
  private fault?: DenoiseError;
  private reported = 0;

  constructor(
    private readonly gpu: Gpu,
    private readonly onReport: () => void,
  ) {}

  /** Runs `commands` now, and returns or throws as they do. */
  watch<Result>(commands: () => Result): Result {
    let outcome!: { result: Result } | { error: unknown };
    const caught = this.gpu
      .scoped(() => {
        try {
          outcome = { result: commands() };
        } catch (error) {
          outcome = { error };
        }
      })
      .catch((cause: unknown) => asFault(cause));
    if ('error' in outcome) throw outcome.error;
    const { reported } = this;
    // In order, since the first fault is the cause. Those of frames that were sent before it was thrown follow from it.
    this.checks = this.checks.then(async () => {
      const fault = await caught;
      if (fault && reported === this.reported) this.fault ??= fault;
    });
    return outcome.result;
  }

  /** Resolves when the GPU has answered for all that was watched. */
  settled(): Promise<void> {
    return this.gpu.wait(this.checks);
  }

  /** Throws the fault that is kept, if there is one, and forgets it. */
  report(): void {
    const { fault } = this;
    if (!fault) return;
    this.fault = undefined;
    this.reported++;
    this.onReport();
    throw fault;
  }
}

/** The scopes' own remedies are for images, which can be tiled or given to the CPU. */
function asFault(cause: unknown): DenoiseError {
  const problem = messageOf(cause).replace(/ (Lower memoryBudget|Try backend: 'cpu')\.$/, '');
  return cause instanceof DenoiseError && cause.code === 'out-of-memory'
    ? new DenoiseError('out-of-memory', `${problem} Scale the video down.`, { cause })
    : new DenoiseError('gpu-error', problem, { cause });
}
