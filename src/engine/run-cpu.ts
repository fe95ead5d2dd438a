import { readPlanes, writePlanes } from '../raster/planes.js';
import { bandsOf, sizeOf, type Raster } from '../raster/raster.js';
import { within, type Work } from '../work.js';
import type { Job } from './job.js';
import { planTiles } from './tiling.js';

/** A tile of this many samples stays in cache, and keeps each step of work short. */
const TILE_SAMPLES = 400_000;

/** `output` must start as a copy of the input, since alpha is not written. */
export function* runCpu({ input, units, plan }: Job, output: Raster, tileSide: number): Work {
  const tiles = planTiles(sizeOf(input), plan, (size) => Math.max(...size) <= tileSide, TILE_SAMPLES / bandsOf(input));
  for (const [index, { window, core }] of tiles.entries()) {
    const work = plan.cpu(readPlanes(input, window, units));
    const planes = yield* within(index / tiles.length, (index + 1) / tiles.length, work);
    writePlanes(output, planes, window, core, units);
  }
}
