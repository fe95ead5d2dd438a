import { paint, reflect } from '../../support/rasters.js';

/** Froment's Algorithm 1 in f64, loop for loop. `a` is the Gaussian's deviation; leave it out for the flat kernel. */
export function bruteForceNlm({ data, width, height, channels }, { ds, Ds, h, a }) {
  const v = (x, y, c) => data[(reflect(y, height) * width + reflect(x, width)) * channels + c];
  const offsets = (radius) => {
    const range = Array.from({ length: 2 * radius + 1 }, (_, i) => i - radius);
    return range.flatMap((j) => range.map((i) => [i, j]));
  };
  const patch = offsets(ds);
  const raw = patch.map(([i, j]) => (a ? Math.exp(-(i * i + j * j) / (2 * a * a)) : 1));
  const K = raw.map((value) => value / raw.reduce((total, each) => total + each));

  const pixels = Array.from({ length: width * height }, (_, pixel) => {
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    const sums = Array(channels).fill(0);
    let total = 0;
    for (const [tx, ty] of offsets(Ds)) {
      let dist2 = 0;
      for (let c = 0; c < channels; c++) {
        patch.forEach(([i, j], z) => (dist2 += K[z] * (v(x + i, y + j, c) - v(x + tx + i, y + ty + j, c)) ** 2));
      }
      const w = Math.exp(-dist2 / (channels * h * h));
      for (let c = 0; c < channels; c++) sums[c] += w * v(x + tx, y + ty, c);
      total += w;
    }
    return sums.map((sum) => sum / total);
  });
  return paint({ width, height, channels, Type: Float64Array }, (x, y, c) => pixels[y * width + x][c]);
}
