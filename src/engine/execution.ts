import { BUFFER } from '../gpu/flags.js';
import type { Gpu } from '../gpu/gpu.js';
import { link } from '../gpu/link.js';
import { bufferOf, type Pool } from '../gpu/pool.js';
import type { BufferSpec, Program } from '../gpu/program.js';
import { readBack, totalBytes, upload } from '../gpu/staging.js';
import type { Copy } from '../gpu/copy.js';
import { submitSteps } from '../gpu/submit.js';
import type { Stopwatch } from './timings.js';

export interface GpuRun {
  readonly gpu: Gpu;
  readonly pool: Pool;
  readonly memoryBudget: number;
  readonly stopwatch: Stopwatch;
}

/** A program with the means to fill its inputs and take its outputs. */
export class Execution {
  private readonly entrance: BufferSpec;
  private readonly exit: BufferSpec;

  constructor(
    readonly program: Program,
    private readonly inputs: readonly Copy<BufferSpec>[],
    private readonly outputs: readonly Copy<BufferSpec>[],
  ) {
    this.entrance = program.buffer(totalBytes(inputs), BUFFER.mapWrite | BUFFER.copySource);
    this.exit = program.buffer(totalBytes(outputs), BUFFER.mapRead | BUFFER.copyTarget);
  }

  /** `checkpoint` hears the fraction done, and stops the run by throwing. */
  async run({ gpu, pool, stopwatch }: GpuRun, checkpoint: (done: number) => void): Promise<void> {
    const { program, inputs, outputs } = this;
    await stopwatch.time('compile', () => gpu.compile(program.dispatches));
    checkpoint(0);
    const { steps, lease } = await stopwatch.time('upload', () => gpu.guard(() => link(gpu, program, pool)));
    const leased = (copies: readonly Copy<BufferSpec>[]): Copy<GPUBuffer>[] =>
      copies.map(([spec, ...rest]) => [bufferOf(lease, spec), ...rest]);
    if (inputs.length > 0)
      await stopwatch.time('upload', () => upload(gpu, bufferOf(lease, this.entrance), leased(inputs)));
    await stopwatch.time('kernel', () => submitSteps(gpu, steps, checkpoint));
    if (outputs.length > 0)
      await stopwatch.time('readback', () => readBack(gpu, bufferOf(lease, this.exit), leased(outputs)));
  }
}
