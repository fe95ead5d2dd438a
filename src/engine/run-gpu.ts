import { BUFFER } from '../gpu/flags.js';
import type { Gpu } from '../gpu/gpu.js';
import { link } from '../gpu/link.js';
import { bufferOf, type Pool } from '../gpu/pool.js';
import { Program, type BufferSpec } from '../gpu/program.js';
import { readBack, submitSteps, upload } from '../gpu/submit.js';
import { sizeOf, type Raster, type Size } from '../raster/raster.js';
import type { Job } from './job.js';
import { planTiles } from './tiling.js';
import type { Stopwatch } from './timings.js';
import { createTransfer } from './transfer.js';

export interface GpuRun {
  readonly gpu: Gpu;
  readonly pool: Pool;
  readonly memoryBudget: number;
  readonly tileSide: number;
  readonly stopwatch: Stopwatch;
  /** Hears the fraction done, and stops the run by throwing. */
  checkpoint(done: number): void;
}

interface TileProgram {
  readonly program: Program;
  readonly uploaded: BufferSpec;
  readonly result: BufferSpec;
  readonly staging: BufferSpec;
}

export async function runGpu({ input, units, plan }: Job, output: Raster, run: GpuRun): Promise<void> {
  const { gpu, pool, stopwatch } = run;
  const transfer = createTransfer(input, units);
  const record = (size: Size): TileProgram => {
    const program = new Program(gpu.target);
    const { uploaded, planes } = transfer.recordInput(program, size);
    const result = transfer.recordOutput(program, plan.gpu(program, planes), uploaded);
    return { program, uploaded, result, staging: program.buffer(result.bytes, BUFFER.mapRead | BUFFER.copyTarget) };
  };
  const fits = (size: Size): boolean =>
    Math.max(...size) <= run.tileSide && record(size).program.fits(gpu.device.limits, run.memoryBudget);

  const tiles = planTiles(sizeOf(input), plan, fits);
  for (const [index, tile] of tiles.entries()) {
    const { program, uploaded, result, staging } = record(tile.window.size);
    await stopwatch.time('compile', () => gpu.compile(program.dispatches));
    run.checkpoint(index / tiles.length);
    const { steps, lease } = await stopwatch.time('upload', async () => {
      const linked = await gpu.guard(() => link(gpu, program, pool));
      await gpu.guard(() => {
        let offset = 0;
        for (const part of transfer.read(tile.window)) {
          upload(gpu.device, bufferOf(linked.lease, uploaded), offset, part);
          offset += part.byteLength;
        }
        return gpu.idle();
      });
      return linked;
    });
    await stopwatch.time('kernel', () =>
      submitSteps(gpu, steps, (done) => run.checkpoint((index + done) / tiles.length)),
    );
    await stopwatch.time('readback', () =>
      readBack(gpu, bufferOf(lease, result), bufferOf(lease, staging), result.bytes, (mapped) =>
        transfer.write(output, tile, mapped),
      ),
    );
  }
}
