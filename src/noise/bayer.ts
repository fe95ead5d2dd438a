// Recognises a raw colour mosaic. In each cell of 2 × 2 the two greens agree, while the other diagonal differs from
// them and within itself. No picture that has been through a lens is so one-sided at the finest frequency.
import { quantile, sum } from '../math/statistics.js';
import { sampleBlocks } from '../raster/blocks.js';
import { NO_DATA } from '../raster/planes.js';
import { samplesLike, type Raster } from '../raster/raster.js';
import type { Work } from '../work.js';
import type { BayerPattern } from './model.js';

const [MOST_BLOCKS, LEAST_BLOCKS] = [256, 12];
/** Colour must exceed the greens' difference by this factor, or more where there are few blocks. */
const LEAST_RATIO = 2.5;
/** Demosaiced noise is one-sided too, but does not stand this far above the grain, whose own figure is 1.4. */
const LEAST_COLOUR = 4;
/** Colour may be in only part of the frame. */
const PERCENTILE = 0.85;

/** A block's mean at each place in the cell, under a window that keeps edges and slopes out of their differences. */
function cellMeans(block: Float64Array, window: readonly number[]): number[] {
  const means = [0, 0, 0, 0];
  for (let y = 0, at = 0; y < window.length; y++)
    for (let x = 0; x < window.length; x++) means[2 * (y & 1) + (x & 1)] += window[x] * window[y] * block[at++];
  return means;
}

/** The deviation within a plane. It is 0 for dither and hatching, which repeat every two pixels too, but exactly. */
function grainOf(block: Float64Array): number {
  let [total, repeats] = [0, 0];
  for (let at = 2; at < block.length; at++) {
    total += Math.abs(block[at] - block[at - 2]);
    if (block[at] === block[at - 2]) repeats++;
  }
  return repeats > 0.45 * block.length ? 0 : (Math.sqrt(Math.PI) / 2) * (total / block.length);
}

/** One picture cannot tell red from blue, and they are treated alike, so red is taken to be in the first row. */
export function detectBayer(raster: Raster): BayerPattern | false {
  const side = raster.width * raster.height >= 256 * 256 ? 32 : 16;
  const window = Array.from({ length: side }, (_, at) => Math.sin((Math.PI * (at + 0.5)) / side) ** 4 / side);
  const cells: number[][] = [];
  sampleBlocks(raster, 0, [side, side, 1], MOST_BLOCKS, (block) => {
    // In units of what grain alone would make of a mean.
    const unit = (grainOf(block) * sum(window.map((tap) => tap * tap))) / 2;
    if (unit > 0 && unit < NO_DATA) cells.push(cellMeans(block, window).map((value) => value / unit));
  });
  if (cells.length < LEAST_BLOCKS) return false;
  const spread = (signs: number[]): number => {
    const differences = cells.map((cell) => Math.abs(sum(cell.map((value, at) => signs[at] * value))));
    return quantile(differences, PERCENTILE) / Math.hypot(...signs);
  };
  const [falling, rising, between] = [spread([1, 0, 0, -1]), spread([0, 1, -1, 0]), spread([1, -1, -1, 1])];
  if (Math.max(falling, rising, between) < LEAST_COLOUR) return false;
  const ratio = Math.max(LEAST_RATIO, Math.exp(6 / Math.sqrt(cells.length)));
  if (falling > ratio * rising) return 'RGGB';
  if (rising > ratio * falling) return 'GRBG';
  if (!(between > ratio * Math.max(falling, rising))) return false;
  // Red equals blue, and green is the more sensitive.
  return sum(cells.map(([a, b, c, d]) => b + c - a - d)) > 0 ? 'RGGB' : 'GRBG';
}

/** The mosaic's four planes, as the quarters of one picture. */
export function* tilePlanes(raster: Raster): Work<Raster> {
  const { channels } = raster;
  const [width, height] = [raster.width & ~1, raster.height & ~1];
  const data = samplesLike(raster.data, width * height * channels);
  for (let y = 0; y < height; y++) {
    const row = ((y >> 1) + (y & 1) * (height >> 1)) * width;
    for (let x = 0, from = y * raster.width * channels; x < width; x++) {
      const to = (row + (x >> 1) + (x & 1) * (width >> 1)) * channels;
      for (let channel = 0; channel < channels; channel++) data[to + channel] = raster.data[from++];
    }
    if (y % 64 === 0) yield 0;
  }
  return { ...raster, data, width, height };
}
