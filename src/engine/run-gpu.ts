import { Program } from '../gpu/program.js';
import { sizeOf, type Raster, type Tile } from '../raster/raster.js';
import { Execution, type GpuRun } from './execution.js';
import type { Job } from './job.js';
import { stagesOf } from './stages.js';
import { planTiles } from './tiling.js';
import { createTransfer } from './transfer.js';

export async function runGpu(
  { input, units, plan }: Job,
  output: Raster,
  run: GpuRun,
  tileSide: number,
  checkpoint: (done: number) => void,
): Promise<void> {
  const { target, device } = run.gpu;
  const transfer = createTransfer(input, units);
  const record = (tile: Tile, surveying: boolean): Execution => {
    const program = new Program(target);
    const { uploaded, planes } = transfer.recordInput(program, tile.window.size);
    const inputs = [[uploaded, uploaded.bytes, (memory: ArrayBuffer) => transfer.read(tile.window, memory)] as const];
    if (surveying) {
      plan.survey!.gpu(program, planes, tile);
      return new Execution(program, inputs, []);
    }
    const result = transfer.recordOutput(program, plan.gpu(program, planes, tile), uploaded);
    return new Execution(program, inputs, [
      [result, result.bytes, (mapped) => transfer.write(output, tile, mapped)],
      ...program.readings,
    ]);
  };
  const fits = (tile: Tile): boolean =>
    Math.max(...tile.window.size) <= tileSide &&
    stagesOf(plan, [tile]).every(({ surveying }) =>
      record(tile, surveying).program.fits(device.limits, run.memoryBudget),
    );

  for (const { tile, surveying, from, to } of stagesOf(plan, planTiles(sizeOf(input), plan, fits))) {
    await record(tile, surveying).run(run, (done) => checkpoint(from + done * (to - from)));
  }
}
