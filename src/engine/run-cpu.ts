import type { Processor } from '../cpu/processor.js';
import { sum } from '../math/statistics.js';
import { readPlanes, writePlanes } from '../raster/planes.js';
import { bandsOf, sizeOf, volumeOf, type Raster, type Tile } from '../raster/raster.js';
import { drive, type Work } from '../work.js';
import type { Job } from './job.js';
import { stagesOf, type Stage } from './stages.js';
import { planTiles } from './tiling.js';

export interface TileLimits {
  readonly memoryBudget: number;
  readonly tileSide: number;
}

/** A tile of this many samples stays in cache, and keeps each step of work short. */
const TILE_SAMPLES = 400_000;
/** What the hungriest methods hold for each sample of a tile. */
const SAMPLE_BYTES = 64;

function* runStage({ input, units, plan }: Job, output: Raster, { tile, surveying }: Stage): Work {
  const planes = readPlanes(input, tile.window, units);
  yield 0;
  if (surveying) yield* plan.survey!.cpu(planes, tile);
  else {
    const result = yield* plan.cpu(planes, tile);
    yield 1;
    writePlanes(output, result, tile.window, tile.core, units);
  }
}

/**
 * Tiles are cut without regard to the number of workers, which therefore cannot affect the result. Each worker has a tile
 * whose light steps run on this thread, and whose kernels run there.
 * With no processor, the reference forms run. Alpha is not written to `output`.
 */
export async function runCpu(
  job: Job,
  output: Raster,
  processor: Processor | undefined,
  { memoryBudget, tileSide }: TileLimits,
  checkpoint: (done: number) => void,
): Promise<void> {
  const { input, plan } = job;
  const bytesOf = ({ window }: Tile): number => SAMPLE_BYTES * bandsOf(input) * volumeOf(window.size);
  // The budget gives way once a tile is mostly margin.
  const isLeast = ({ window }: Tile): boolean =>
    window.size.every((length, axis) => length <= 4 * plan.reach[axis] + 2 * plan.alignment[axis] + 32);
  const fits = (tile: Tile): boolean =>
    Math.max(...tile.window.size) <= tileSide && (bytesOf(tile) <= memoryBudget || isLeast(tile));
  const tiles = planTiles(sizeOf(input), plan, fits, TILE_SAMPLES / bandsOf(input));
  const affordable = Math.max(Math.floor(memoryBudget / bytesOf(tiles[0])), 1);
  const lanes = (await processor?.lanes(tiles.length > 1 ? Math.min(tiles.length, affordable) : 0)) ?? [undefined];

  const stages = stagesOf(plan, tiles);
  const progress = stages.map(() => 0);
  let failure: { reason: unknown } | undefined;
  const work = async (lane: (typeof lanes)[number], pending: Stage[]): Promise<void> => {
    for (let stage; (stage = pending.shift());) {
      const [at, share] = [stages.indexOf(stage), stage.to - stage.from];
      const report = (done: number): void => {
        if (failure) throw failure.reason;
        progress[at] = Math.max(progress[at], share * done);
        checkpoint(sum(progress));
      };
      await drive(runStage(job, output, stage), report, lane);
      report(1);
    }
  };
  // A survey sees its tiles in order.
  await work(
    lanes[0],
    stages.filter(({ surveying }) => surveying),
  );
  const pending = stages.filter(({ surveying }) => !surveying);
  await Promise.all(lanes.map((lane) => work(lane, pending).catch((reason: unknown) => (failure ??= { reason }))));
  if (failure) throw failure.reason;
}
