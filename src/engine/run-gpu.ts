import type { Gpu } from '../gpu/gpu.js';
import { specialise } from '../gpu/shader.js';
import { keyOf } from '../gpu/pipelines.js';
import { sum } from '../math/statistics.js';
import { Program, type BufferSpec } from '../gpu/program.js';
import { sizeOf, volumeOf, type Raster, type Tile } from '../raster/raster.js';
import { Conveyor, Execution, type GpuRun } from './execution.js';
import type { Job } from './job.js';
import { stagesOf } from './stages.js';
import { planTiles } from './tiling.js';
import { createTransfer } from './transfer.js';

type Recorder = (tile: Tile, surveying: boolean, exits: readonly BufferSpec[] | number) => Execution;

function recorder({ input, units, plan }: Omit<Job, 'restore'>, output: Raster, gpu: Gpu): Recorder {
  const transfer = createTransfer(input, units);
  return (tile, surveying, exits) => {
    const program = new Program(gpu.target);
    const { uploaded, planes } = transfer.recordInput(program, tile.window.size);
    const inputs = [[uploaded, uploaded.bytes, (memory: ArrayBuffer) => transfer.read(tile.window, memory)] as const];
    if (surveying) {
      plan.survey!.gpu(program, planes, tile);
      return new Execution(program, inputs, [], 0);
    }
    const result = transfer.recordOutput(program, plan.gpu(program, planes, tile), uploaded);
    const picture = [result, result.bytes, (mapped: ArrayBuffer) => transfer.write(output, tile, mapped)] as const;
    return new Execution(program, inputs, [picture, ...program.readings], exits);
  };
}

/** Starts to compile a job's kernels. A failure is left for the job itself to meet. */
export function compileAhead(job: Omit<Job, 'restore'>, gpu: Gpu): void {
  const box = { corner: [0, 0, 0], size: job.plan.alignment } as const;
  const { dispatches } = recorder(job, job.input, gpu)({ window: box, core: box }, false, 0).program;
  if (!gpu.pipelines.has(dispatches)) gpu.compile(dispatches).catch(() => {});
}

/** In seconds: a software adapter's to compile a character of unrolled WGSL and to do an operation, and plain JavaScript's. */
const [PER_CHARACTER, PER_OPERATION, PER_PLAIN_OPERATION] = [6e-5, 1e-10, 7e-10];

/** Whether a software adapter would end the job sooner than the CPU backend. */
export function beatsCpu(job: Omit<Job, 'restore'>, gpu: Gpu): boolean {
  if (job.plan.hasSimd) return false;
  const box = { corner: [0, 0, 0], size: sizeOf(job.input) } as const;
  const { dispatches } = recorder(job, job.input, gpu)({ window: box, core: box }, false, 0).program;
  const uncompiled = new Map(
    dispatches.filter((each) => !gpu.pipelines.has([each])).map((each) => [keyOf(each), each]),
  );
  const characters = sum([...uncompiled.values()].map(({ shader, constants }) => specialise(shader, constants).length));
  const cost = sum(dispatches.map((each) => each.cost));
  return characters * PER_CHARACTER + cost * PER_OPERATION < cost * PER_PLAIN_OPERATION;
}

export async function runGpu(
  job: Job,
  output: Raster,
  run: GpuRun,
  tileSide: number,
  checkpoint: (done: number) => void,
): Promise<void> {
  const { plan } = job;
  const size = sizeOf(job.input);
  const record = recorder(job, output, run.gpu);
  // One tile's result leaves while the next is computed.
  const exitsFor = ({ window }: Tile): number => (volumeOf(window.size) < volumeOf(size) ? 2 : 1);
  const fits = (tile: Tile): boolean =>
    Math.max(...tile.window.size) <= tileSide &&
    stagesOf(plan, [tile]).every(({ surveying }) =>
      record(tile, surveying, exitsFor(tile)).program.fits(run.gpu.device.limits, run.memoryBudget),
    );

  const conveyor = new Conveyor(run);
  // The first tile is the largest, so its exits suit the rest.
  let exits: readonly BufferSpec[] | undefined;
  for (const { tile, surveying, from, to } of stagesOf(plan, planTiles(size, plan, fits))) {
    const execution = record(tile, surveying, exits ?? exitsFor(tile));
    if (!surveying) exits = execution.exits;
    await conveyor.start(execution, (done) => checkpoint(from + done * (to - from)));
  }
  await conveyor.finish();
}
