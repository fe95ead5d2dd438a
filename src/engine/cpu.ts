import type { Processor } from '../cpu/processor.js';
import { loadFailure } from '../errors.js';
import type { Gpu } from '../gpu/gpu.js';
import type { Raster } from '../raster/raster.js';
import { drive, type Work } from '../work.js';
import type { Job } from './job.js';
import type { TileLimits } from './run-cpu.js';
import type { DenoiserOptions } from './types.js';

/** An engine's CPU backend. Its WebAssembly and workers are fetched when a call first needs them. */
export class Cpu {
  private processor?: Processor;

  /** `competes` lets it take calls from a software adapter. */
  constructor(
    private readonly options: DenoiserOptions,
    private readonly competes: boolean,
  ) {}

  /** Why it is slower than it could be, if it is. */
  get handicap(): string | undefined {
    return this.processor?.handicap;
  }

  /** Whether a call may be faster here. A software adapter runs on the same cores, and must first compile its shaders. */
  rivals({ adapter }: Gpu): boolean {
    return this.competes && adapter.software;
  }

  /** The processor is absent if the reference forms were asked for. */
  private async use<Result>(call: (processor?: Processor) => Promise<Result>): Promise<Result> {
    if (this.options.backend === 'reference') return call();
    const { Processor } = await import('../cpu/processor.js').catch(loadFailure('the CPU backend'));
    const processor = (this.processor ??= await new Processor(this.options.workers).open());
    return processor.use(() => call(processor));
  }

  async run(job: Job, output: Raster, limits: TileLimits, checkpoint: (done: number) => void): Promise<void> {
    const { runCpu } = await import('./run-cpu.js').catch(loadFailure('the CPU backend'));
    return this.use((processor) => runCpu(job, output, processor, limits, checkpoint));
  }

  /** Runs work on this thread. */
  drive<Result>(work: Work<Result>, checkpoint: (done: number) => void): Promise<Result> {
    return this.use((processor) => drive(work, checkpoint, processor?.local));
  }

  stop(): void {
    this.processor?.stop();
  }
}
