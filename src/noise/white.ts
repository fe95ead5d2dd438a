// Estimates white noise from the quietest blocks. Blocks are ranked by their low DCT frequencies and measured on their
// high ones; white noise makes the two independent, so choosing quiet blocks avoids texture without biasing the answer.
import { blockDct } from '../math/dct.js';
import { median } from '../math/statistics.js';
import { blockShape, sampleBlocks } from '../raster/blocks.js';
import { bandsOf, sizeOf, volumeOf, type Raster, type Size } from '../raster/raster.js';
import type { Work } from '../work.js';
import type { NoiseModel } from './model.js';

const MOST_BLOCKS = 3072;
const QUIET_SHARE = 0.1;
const LEAST_QUIET_BLOCKS = 24;
/** Data is taken to be noise-free artwork when fewer of its blocks than this share show any grain. */
const LEAST_GRAINY_SHARE = 0.15;

interface Block {
  mean: number;
  /** The norm of the low frequencies, and the root mean square of the high ones. */
  low: number;
  high: number;
  /** Whether it reaches the darkest or brightest value, where noise may have been cut off. */
  clipped: boolean;
}

/** Flags the coefficients in the upper half of the spectrum. */
export function highFrequencies(shape: Size): boolean[] {
  const axes = shape.filter((n) => n > 1).length;
  return Array.from({ length: volumeOf(shape) }, (_, at) => {
    const [x, y, z] = [at % shape[0], Math.floor(at / shape[0]) % shape[1], Math.floor(at / shape[0] / shape[1])];
    return x / shape[0] + y / shape[1] + z / shape[2] >= axes / 2;
  });
}

/** Stands the block's mean in for its missing samples, and returns the share that were present. */
function patchMissing(block: Float64Array): number {
  let [total, present] = [0, 0];
  for (const value of block) {
    if (Number.isNaN(value)) continue;
    total += value;
    present++;
  }
  if (present < block.length)
    for (let i = 0; i < block.length; i++) if (Number.isNaN(block[i])) block[i] = total / present;
  return present / block.length;
}

function measureBlocks(
  raster: Raster,
  band: number,
  shape: Size,
  isHigh: boolean[],
  highCount: number,
  count: number,
): Block[] {
  const dct = blockDct(shape);
  const blocks: (Omit<Block, 'clipped'> & { least: number; most: number })[] = [];
  let seen = 0;
  sampleBlocks(raster, band, shape, count, (block) => {
    const present = patchMissing(block);
    if (present < 0.75) return;
    seen++;
    let [repeats, least, most] = [0, block[0], block[0]];
    for (let i = 1; i < block.length; i++) {
      if (block[i] === block[i - 1]) repeats++;
      least = Math.min(least, block[i]);
      most = Math.max(most, block[i]);
    }
    // Paint repeats itself, and so does the paper behind text, which is its block's darkest or brightest value.
    let [atLeast, atMost] = [0, 0];
    for (const value of block) {
      if (value === least) atLeast++;
      if (value === most) atMost++;
    }
    if (repeats >= 0.6 * (block.length - 1) || Math.max(atLeast, atMost) > 0.35 * block.length + 1) return;
    // Squares are taken relative to the block's span, so that no scale of data overflows.
    const span = most - least;
    for (let i = 0; i < block.length; i++) block[i] = (block[i] - least) / span;
    dct(block);
    let [low, high] = [0, 0];
    for (let i = 1; i < block.length; i++) {
      if (isHigh[i]) high += block[i] * block[i];
      else low += block[i] * block[i];
    }
    blocks.push({
      mean: least + (span * block[0]) / Math.sqrt(block.length),
      low: span * Math.sqrt(low / present),
      high: span * Math.sqrt(high / highCount / present),
      least,
      most,
    });
  });
  if (blocks.length < LEAST_GRAINY_SHARE * seen) return [];
  const black = Math.min(...blocks.map(({ least }) => least));
  const white = Math.max(...blocks.map(({ most }) => most));
  return blocks.map(({ least, most, ...block }) => ({ ...block, clipped: least === black || most === white }));
}

const blocksFor = (raster: Raster): number => Math.max(1024, Math.floor(MOST_BLOCKS / bandsOf(raster)));

/** One band's deviation, from the blocks whose mean is at least `darkest`. */
export function whiteSigma(raster: Raster, band: number, darkest = -Infinity, count = blocksFor(raster)): number {
  // Blocks of 64 along a signal would seldom fall between its jumps.
  const shape = blockShape(raster, sizeOf(raster).filter((length) => length > 1).length > 1 ? 8 : 4);
  const isHigh = highFrequencies(shape);
  const highCount = isHigh.filter(Boolean).length;
  // The median of a chi-squared variable over its mean (Wilson and Hilferty), as a ratio of deviations.
  const medianBias = (1 - 2 / (9 * highCount)) ** 1.5;
  const all = highCount > 0 ? measureBlocks(raster, band, shape, isHigh, highCount, count) : [];
  const blocks = all.filter(({ mean }) => mean >= darkest);
  const unclipped = blocks.filter((block) => !block.clipped);
  const usable = unclipped.length >= Math.max(LEAST_QUIET_BLOCKS, blocks.length / 8) ? unclipped : blocks;
  const quiet = usable
    .sort((a, b) => a.low - b.low)
    .slice(0, Math.max(LEAST_QUIET_BLOCKS, QUIET_SHARE * usable.length));
  return median(quiet.map((block) => block.high)) / medianBias || 0;
}

/** It measures so many blocks of each band. */
export function* estimateWhiteNoise(raster: Raster, count = blocksFor(raster)): Work<NoiseModel> {
  const sigma: number[] = [];
  for (let band = 0; band < bandsOf(raster); band++) {
    sigma.push(whiteSigma(raster, band, -Infinity, count));
    yield 0;
  }
  return { sigma };
}
