// The variance of noise against brightness. Blocks are grouped by their means, and each group is measured on the high
// frequencies of those blocks that have least at low ones.
import { blockDct } from '../math/dct.js';
import { mean, quantile } from '../math/statistics.js';
import { blockShape, sampleBlocks } from '../raster/blocks.js';
import { NO_DATA } from '../raster/planes.js';
import { bandsOf, sizeOf, type Raster } from '../raster/raster.js';
import { highFrequencies } from './white.js';

const MOST_BLOCKS = 4096;
const [MOST_GROUPS, LEAST_IN_GROUP] = [24, 16];
/** In the shadows of a high dynamic range, a group spans at most this factor of brightness. */
const WIDEST_GROUP = 1.6;

/** In units of the band's span, from its darkest block. */
interface Reading {
  mean: number;
  low: number;
  high: number;
}

export interface Group extends Reading {
  count: number;
  /** From 1 down, as even its quiet blocks show more texture than those of other groups. */
  trust: number;
}

/** Missing, painted and saturated blocks say nothing. A sensor saturates at 255, 1,023, 4,095 or the like. */
function isInformative(block: Float64Array): boolean {
  let [least, most] = [Infinity, -Infinity];
  for (let at = 0; at < block.length; at++) {
    least = Math.min(least, block[at]);
    most = Math.max(most, block[at]);
  }
  const saturated =
    most >= 255 && Number.isInteger(Math.log2(most + 1)) && block.indexOf(most) < block.lastIndexOf(most);
  return least < most && Math.max(-least, most) < NO_DATA && !saturated;
}

/** Whether one sample holds most of the block's variance, as a firefly does. */
function hasSpike(block: Float64Array): boolean {
  const level = block.reduce((total, value) => total + value) / block.length;
  const height = Math.max(...block) - level;
  return block.reduce((total, value) => total + ((value - level) / height) ** 2, 0) < 1.5;
}

/** Among `counts` a spike is a photon, and elsewhere its block is left out. */
export function readBlocks(
  raster: Raster,
  bands: readonly number[],
  counts: boolean,
): { blocks: Reading[]; darkest: number; span: number } {
  const shape = blockShape(raster, sizeOf(raster).filter((length) => length > 1).length > 1 ? 8 : 4);
  const [dct, isHigh] = [blockDct(shape), highFrequencies(shape)];
  const highCount = isHigh.filter(Boolean).length;
  const found: Reading[] = [];
  let unit = 0;
  const read = (block: Float64Array): void => {
    if (highCount === 0 || !isInformative(block) || (!counts && hasSpike(block))) return;
    dct(block);
    unit ||= Math.hypot(...block.subarray(1));
    const powers = [0, 0];
    for (let i = 1; i < block.length; i++) powers[Number(isHigh[i])] += (block[i] / unit) ** 2;
    found.push({
      mean: block[0] / Math.sqrt(block.length),
      low: powers[0] / (block.length - 1 - highCount || 1),
      high: powers[1] / highCount,
    });
  };
  for (const band of bands) sampleBlocks(raster, band, shape, Math.max(MOST_BLOCKS / bandsOf(raster), 1024), read);
  found.sort((a, b) => a.mean - b.mean);
  const darkest = found[0]?.mean ?? 0;
  const span = found[Math.floor(0.998 * found.length)]?.mean - darkest || unit || 1;
  const squared = (unit / span) ** 2;
  const blocks = found.map(({ mean: level, low, high }) => ({
    mean: (level - darkest) / span,
    low: low * squared,
    high: high * squared,
  }));
  return { blocks, darkest, span };
}

export function groupBlocks(blocks: Reading[]): Group[] {
  const groups: Omit<Group, 'trust'>[] = [];
  for (let first = 0, end = 0; end < blocks.length; first = end) {
    const { mean: start, high: variance } = blocks[first];
    const limit = Math.min(
      (Math.sqrt(start) + 1 / MOST_GROUPS) ** 2,
      Math.max(WIDEST_GROUP * start, start + Math.sqrt(variance)),
    );
    while (
      end < blocks.length &&
      (end - first < LEAST_IN_GROUP || blocks[end].mean < limit || blocks.length - end < LEAST_IN_GROUP)
    )
      end++;
    const quiet = blocks
      .slice(first, end)
      .sort((a, b) => a.low - b.low)
      .slice(0, Math.ceil(0.4 * (end - first)));
    const [level, low, high] = (['mean', 'low', 'high'] as const).map((name) =>
      mean(quiet.map((block) => block[name])),
    );
    if (high > 0) groups.push({ mean: level, low, high, count: quiet.length });
  }
  const tints = groups.map(({ low, high }) => low / high);
  const plain = Math.max(1.5 * quantile(tints, 0.25), 1.5);
  return groups.map((group, at) => ({ ...group, trust: Math.min(plain / tints[at], 1) ** 2 }));
}
