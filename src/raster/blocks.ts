import { perAxis, sizeOf, volumeOf, type Raster, type Size } from './raster.js';

/** A block of `side` × `side` samples, stretched along a long axis where the data is thinner than that. */
export function blockShape(raster: Raster, side: number): Size {
  const size = sizeOf(raster);
  const [longest, second] = [0, 1, 2].sort((a, b) => Math.min(size[b], side * side) - Math.min(size[a], side * side));
  const across = Math.min(side, size[second]);
  const along = Math.min(Math.floor((side * side) / across), size[longest]);
  return perAxis((axis) => (axis === longest ? along : axis === second ? across : 1));
}

function readBlock(
  raster: Raster,
  corner: number,
  band: number,
  wide: number,
  tall: number,
  block: Float64Array,
): void {
  const { data, width, height, channels, alpha } = raster;
  for (let slice = corner, filled = 0; filled < block.length; slice += width * height) {
    for (let y = 0; y < tall; y++) {
      for (let x = 0, at = (slice + y * width) * channels; x < wide; x++, at += channels) {
        const value = data[at + band];
        block[filled++] = value - value !== 0 || (alpha === true && data[at + channels - 1] === 0) ? NaN : value;
      }
    }
  }
}

/**
 * Visits up to `most` blocks of one band, spread over the raster, so that statistics cost the same at any size.
 * Samples that are not finite, or lie under transparent pixels, arrive as NaN. The array is reused between calls.
 */
export function sampleBlocks(
  raster: Raster,
  band: number,
  shape: Size,
  most: number,
  visit: (block: Float64Array) => void,
): void {
  const { width, height } = raster;
  const size = sizeOf(raster);
  const grid = perAxis((axis) => Math.floor(size[axis] / shape[axis]));
  const [[wide, tall, deep], [across, down]] = [shape, grid];
  const total = volumeOf(grid);
  const count = Math.min(total, most);
  const block = new Float64Array(volumeOf(shape));
  for (let n = 0; n < count; n++) {
    // One block from each run of total / count. The golden ratio keeps the picks from lining up in columns.
    const first = Math.floor((n * total) / count);
    const index = first + Math.floor(((n * 0.6180339887) % 1) * (Math.floor(((n + 1) * total) / count) - first));
    const row = Math.floor(index / across);
    const corner = (index % across) * wide + width * ((row % down) * tall + height * Math.floor(row / down) * deep);
    readBlock(raster, corner, band, wide, tall, block);
    visit(block);
  }
}
