import { BUFFER } from '../gpu/flags.js';
import type { Gpu } from '../gpu/gpu.js';
import { link } from '../gpu/link.js';
import { bufferOf, type Pool } from '../gpu/pool.js';
import type { BufferSpec, Program } from '../gpu/program.js';
import { readBack, submitSteps, upload } from '../gpu/submit.js';
import type { Stopwatch } from './timings.js';

export interface GpuRun {
  readonly gpu: Gpu;
  readonly pool: Pool;
  readonly memoryBudget: number;
  readonly stopwatch: Stopwatch;
}

/** A program with the means to fill its inputs and take its outputs. */
export interface Execution {
  readonly program: Program;
  /** The arrays to lay end to end in each buffer. */
  readonly inputs: readonly (readonly [BufferSpec, () => readonly ArrayBufferView[]])[];
  /** The bytes wanted from each buffer, which are lent to the function. */
  readonly outputs: readonly (readonly [BufferSpec, number, (mapped: ArrayBuffer) => void])[];
  readonly staging: BufferSpec;
}

/** Adds the staging buffer through which the outputs leave, one at a time. */
export function execution(program: Program, inputs: Execution['inputs'], outputs: Execution['outputs']): Execution {
  const staging = program.buffer(Math.max(4, ...outputs.map(([, bytes]) => bytes)), BUFFER.mapRead | BUFFER.copyTarget);
  return { program, inputs, outputs, staging };
}

/** `checkpoint` hears the fraction done, and stops the run by throwing. */
export async function execute(
  { gpu, pool, stopwatch }: GpuRun,
  { program, inputs, outputs, staging }: Execution,
  checkpoint: (done: number) => void,
): Promise<void> {
  await stopwatch.time('compile', () => gpu.compile(program.dispatches));
  checkpoint(0);
  const { steps, lease } = await stopwatch.time('upload', async () => {
    const linked = await gpu.guard(() => link(gpu, program, pool));
    await gpu.guard(() => {
      for (const [spec, read] of inputs) {
        let offset = 0;
        for (const part of read()) {
          upload(gpu.device, bufferOf(linked.lease, spec), offset, part);
          offset += part.byteLength;
        }
      }
      return gpu.idle();
    });
    return linked;
  });
  await stopwatch.time('kernel', () => submitSteps(gpu, steps, checkpoint));
  for (const [spec, bytes, take] of outputs) {
    await stopwatch.time('readback', () => readBack(gpu, bufferOf(lease, spec), bufferOf(lease, staging), bytes, take));
  }
}
