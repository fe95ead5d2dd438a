import type { Raster } from '../../src/index.js';
import { uniformStream } from '../../src/math/random.js';

/** Covers about a share of each channel with squares, at random places, of one random value from 0 to 255 each. */
export function withBlobs(clean: Raster, side: number, share = 0.1, seed = 0): Raster<Float32Array> {
  const { width, height, channels } = clean;
  const [data, uniform] = [Float32Array.from(clean.data), uniformStream(seed)];
  const [across, down] = [width + side - 1, height + side - 1];
  for (let blob = 0; blob < (-Math.log(1 - share) * across * down * channels) / side ** 2; blob++) {
    const [right, bottom, value] = [Math.floor(across * uniform()), Math.floor(down * uniform()), 255 * uniform()];
    for (let y = Math.max(bottom - side + 1, 0); y <= Math.min(bottom, height - 1); y++)
      for (let x = Math.max(right - side + 1, 0); x <= Math.min(right, width - 1); x++)
        data[(y * width + x) * channels + (blob % channels)] = value;
  }
  return { ...clean, data };
}

/** The median of each square of a grey image. */
export function medianFilter({ data, width, height }: Raster, radius: number): Raster<Float32Array> {
  const clamp = (at: number, length: number): number => Math.min(Math.max(at, 0), length - 1);
  const side = 2 * radius + 1;
  const square = new Float32Array(side * side);
  const medians = new Float32Array(width * height).map((_, pixel) => {
    for (let at = 0; at < square.length; at++) {
      const [x, y] = [
        (pixel % width) + (at % side) - radius,
        Math.floor(pixel / width) + Math.floor(at / side) - radius,
      ];
      square[at] = data[clamp(y, height) * width + clamp(x, width)];
    }
    return square.sort()[square.length >> 1];
  });
  return { data: medians, width, height, channels: 1 };
}
