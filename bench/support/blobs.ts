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

/** Gives a share of the pixels a random colour from 0 to 255. */
export function withRandomPixels(clean: Raster, share: number, seed = 0): Raster<Float32Array> {
  const [data, uniform] = [Float32Array.from(clean.data), uniformStream(seed)];
  for (let at = 0; at < data.length; at += clean.channels)
    if (uniform() < share)
      for (let channel = 0; channel < clean.channels; channel++) data[at + channel] = 255 * uniform();
  return { ...clean, data };
}

/** Lines of small print, from a made-up alphabet of thin strokes, dots and bowls. */
export function printedPage(width: number, height: number, seed = 0): Raster<Float32Array> {
  const [data, uniform] = [new Float32Array(width * height).fill(245), uniformStream(seed)];
  // Seven rows of five pixels each, as bits.
  const glyphs = [
    [0, 0, 14, 17, 17, 17, 14],
    [4, 0, 12, 4, 4, 4, 14],
    [16, 16, 22, 25, 17, 17, 17],
    [0, 0, 14, 17, 31, 16, 14],
    [8, 8, 28, 8, 8, 9, 6],
    [0, 0, 17, 17, 17, 10, 4],
    [0, 0, 0, 0, 0, 24, 24],
  ];
  for (let top = 3; top + 7 < height; top += 13) {
    for (let left = 3, inWord = 0; left + 5 < width; left += 6) {
      inWord = inWord > 2 && uniform() < 0.3 ? 0 : inWord + 1;
      const rows = inWord ? glyphs[Math.floor((glyphs.length - Number(inWord < 3)) * uniform())] : [];
      rows.forEach((bits, y) =>
        [0, 1, 2, 3, 4].forEach((x) => bits & (16 >> x) && (data[(top + y) * width + left + x] = 20)),
      );
    }
  }
  return { data, width, height, channels: 1 };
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
