import { readPlanes, writePlanes } from '../raster/planes.js';
import { bandsOf, sizeOf, type Raster } from '../raster/raster.js';
import { within, type Work } from '../work.js';
import type { Job } from './job.js';
import { stagesOf } from './stages.js';
import { planTiles } from './tiling.js';

/** A tile of this many samples stays in cache, and keeps each step of work short. */
const TILE_SAMPLES = 400_000;

/** `output` must start as a copy of the input, since alpha is not written. */
export function* runCpu({ input, units, plan }: Job, output: Raster, tileSide: number): Work {
  const tiles = planTiles(
    sizeOf(input),
    plan,
    ({ window }) => Math.max(...window.size) <= tileSide,
    TILE_SAMPLES / bandsOf(input),
  );
  for (const { tile, surveying, from, to } of stagesOf(plan, tiles)) {
    const planes = readPlanes(input, tile.window, units);
    if (surveying) yield* within(from, to, plan.survey!.cpu(planes, tile));
    else writePlanes(output, yield* within(from, to, plan.cpu(planes, tile)), tile.window, tile.core, units);
  }
}
