import { awaitSoftware } from '#platform';
import { DenoiseError, messageOf } from '../errors.js';
import { describeAdapter, targetOf, type AdapterInfo } from './device.js';
import { Pipelines, type Kernel } from './pipelines.js';
import type { Target } from './program.js';

const SCOPES = ['validation', 'internal', 'out-of-memory'] as const;

/** A device, its compiled pipelines, and the means to turn its silent failures into errors. */
export class Gpu {
  readonly adapter: AdapterInfo;
  readonly target: Target;
  readonly pipelines: Pipelines;
  lost?: DenoiseError;
  /** The cost that it gets through in a millisecond, as last measured. */
  rate?: number;
  private readonly waiters = new Set<(error: DenoiseError) => void>();

  constructor(
    readonly device: GPUDevice,
    target: Partial<Target> = {},
  ) {
    this.adapter = describeAdapter(device);
    this.target = { ...targetOf(device), ...target };
    this.pipelines = new Pipelines(device);
    void device.lost.then(({ message, reason }) => {
      const remedy = 'Try again: a device of our own is replaced, and one that was passed in needs a new denoiser.';
      this.lost = new DenoiseError('device-lost', `The GPU device was lost (${message || reason}). ${remedy}`);
      for (const reject of this.waiters) reject(this.lost);
    });
  }

  /** Awaits something of the device's. A lost device reports success or never answers, so loss is watched for too. */
  async wait<Result>(work: Promise<Result>): Promise<Result> {
    let onLoss!: (error: DenoiseError) => void;
    const watched = new Promise<Result>((resolve, reject) => {
      this.waiters.add((onLoss = reject));
      work.then(resolve, reject);
      if (this.lost) reject(this.lost);
    });
    try {
      return await (this.adapter.software ? awaitSoftware(watched) : watched);
    } catch (cause) {
      // A RangeError is the host's own memory running out.
      if (cause instanceof DenoiseError || cause instanceof RangeError) throw cause;
      // A map on a dying device can fail just before the loss is announced.
      await new Promise((resolve) => setTimeout(resolve, 20));
      throw (
        this.lost ?? new DenoiseError('gpu-error', `WebGPU failed: ${messageOf(cause)}. Try backend: 'cpu'.`, { cause })
      );
    } finally {
      this.waiters.delete(onLoss);
    }
  }

  /** Runs `commands` and rejects if WebGPU objects. The scopes close before any await, since the device may be shared. */
  guard<Result>(commands: () => Result): Promise<Awaited<Result>> {
    return this.wait(this.scoped(commands));
  }

  /** As `guard`, for a result that is to be waited for later. */
  async scoped<Result>(commands: () => Result): Promise<Awaited<Result>> {
    for (const scope of SCOPES) this.device.pushErrorScope(scope);
    const result = (async () => commands())();
    const errors = Promise.all(SCOPES.map(() => this.device.popErrorScope()));
    // A scope's error is the cause, and says more than the failure that follows from it.
    result.catch(() => {});
    const [memory, internal, validation] = await errors;
    if (memory)
      throw new DenoiseError('out-of-memory', `The GPU ran out of memory (${memory.message}). Lower memoryBudget.`);
    const refusal = internal ?? validation;
    if (refusal)
      throw new DenoiseError('gpu-error', `WebGPU refused the work: ${refusal.message}. Try backend: 'cpu'.`);
    return await result;
  }

  compile(kernels: readonly Kernel[]): Promise<void> {
    return this.guard(() => this.pipelines.compile(kernels));
  }

  idle(): Promise<unknown> {
    return this.wait(this.device.queue.onSubmittedWorkDone());
  }
}
