import type { Work } from '../../work.js';
import { fold, type ConvolutionJob } from './convolution-job.js';

/** Four pixels of two channels at a time, so that each value that is loaded serves several products. */
function multiply(
  taps: Float64Array,
  offsets: Int32Array,
  rows: Float64Array,
  sums: Float64Array,
  width: number,
): void {
  const count = offsets.length;
  for (let first = 0, to = 0; first < taps.length; first += 2 * count, to += 2 * width) {
    for (let x = 0; x < width; x += 4) {
      // prettier-ignore
      let a0 = 0, a1 = 0, a2 = 0, a3 = 0, b0 = 0, b1 = 0, b2 = 0, b3 = 0;
      for (let k = 0; k < count; k++) {
        // prettier-ignore
        const at = (offsets[k] + x) | 0, a = taps[first + k], b = taps[first + count + k];
        // prettier-ignore
        const v0 = rows[at], v1 = rows[at + 1], v2 = rows[at + 2], v3 = rows[at + 3];
        a0 += a * v0;
        a1 += a * v1;
        a2 += a * v2;
        a3 += a * v3;
        b0 += b * v0;
        b1 += b * v1;
        b2 += b * v2;
        b3 += b * v3;
      }
      const [upper, lower] = [to + x, to + width + x];
      [sums[upper], sums[upper + 1], sums[upper + 2], sums[upper + 3]] = [a0, a1, a2, a3];
      [sums[lower], sums[lower + 1], sums[lower + 2], sums[lower + 3]] = [b0, b1, b2, b3];
    }
  }
}

export function* convolveCpu(
  { width, height, channels, inputs, side, above, taps, biases, slope, limit, border }: ConvolutionJob,
  source: Float32Array,
  addend: Float32Array | undefined,
  result: Float32Array,
): Work {
  const wide = 4 * Math.ceil(width / 4);
  const columns = Int32Array.from({ length: wide + side - 1 }, (_, x) => fold(x - (side >> 1), width, border));
  const pitch = columns.length;
  const offsets = Int32Array.from({ length: inputs * side ** 2 }, (_, k) => Math.floor(k / side) * pitch + (k % side));
  const even = channels + (channels % 2);
  const paired = new Float64Array(even * offsets.length);
  paired.set(taps);
  const [rows, sums] = [new Float64Array(inputs * side * pitch), new Float64Array(even * wide)];

  const gather = (y: number): void => {
    for (let line = 0; line < inputs * side; line++) {
      const row = fold(y + (line % side) - above, height, border);
      const start = (Math.floor(line / side) * height + row) * width;
      for (let x = 0; x < pitch; x++) rows[line * pitch + x] = (row | columns[x]) < 0 ? 0 : source[start + columns[x]];
    }
  };
  const store = (y: number): void => {
    for (let channel = 0; channel < channels; channel++) {
      const bias = biases?.[channel] ?? 0;
      for (let x = 0, at = (channel * height + y) * width; x < width; x++, at++) {
        const sum = sums[channel * wide + x] + bias + (addend ? addend[at] : 0);
        result[at] = Math.min(Math.max(sum, slope * sum, -limit), limit);
      }
    }
  };
  for (let y = 0; y < height; y++) {
    gather(y);
    multiply(paired, offsets, rows, sums, wide);
    store(y);
    yield y / height;
  }
}
