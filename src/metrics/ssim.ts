import { DenoiseError } from '../errors.js';
import { gaussianWindow } from '../math/window.js';
import { bandsOf, sizeOf, volumeOf, type Size } from '../raster/raster.js';
import { comparablePair, type Comparable, type MetricOptions } from './pair.js';

const [C1, C2] = [0.01 ** 2, 0.03 ** 2];

/** Gaussian means over every window that fits inside the data. Short axes get a shorter window. */
function localMeans(values: Float64Array, size: Size): Float64Array {
  let stride = 1;
  for (const length of size) {
    const taps = gaussianWindow(Math.min(5, (length - 1) >> 1), 1.5);
    const kept = length - taps.length + 1;
    const lines = values.length / (stride * length);
    const means = new Float64Array(lines * kept * stride);
    for (let line = 0; line < lines; line++) {
      for (let t = 0; t < taps.length; t++) {
        const [from, to] = [(line * length + t) * stride, line * kept * stride];
        for (let i = 0; i < kept * stride; i++) means[to + i] += taps[t] * values[from + i];
      }
    }
    values = means;
    stride *= kept;
  }
  return values;
}

/**
 * Mean structural similarity (Wang, Bovik, Sheikh and Simoncelli, "Image Quality Assessment: From Error Visibility to
 * Structural Similarity"), with its 11-tap Gaussian window of deviation 1.5, averaged over all channels but alpha.
 * Windows that hold a non-finite sample of the reference are left out.
 *
 * @example
 * ssim(clean, denoised, { peak: 255 });
 */
export function ssim(reference: Comparable, image: Comparable, options: MetricOptions = {}): number {
  const [a, b, peak] = comparablePair('ssim', reference, image, options);
  const size = sizeOf(a);
  let [total, count] = [0, 0];
  for (let band = 0; band < bandsOf(a); band++) {
    const [x, y] = [a, b].map(({ data, channels }) =>
      new Float64Array(volumeOf(size)).map((_, i) => data[i * channels + band] / peak),
    );
    const [meanX, meanY] = [localMeans(x, size), localMeans(y, size)];
    const squares = localMeans(
      x.map((value, i) => value * value + y[i] * y[i]),
      size,
    );
    const products = localMeans(
      x.map((value, i) => value * y[i]),
      size,
    );
    for (let i = 0; i < meanX.length; i++) {
      if (!Number.isFinite(meanX[i])) continue;
      const cross = meanX[i] * meanY[i];
      const power = meanX[i] ** 2 + meanY[i] ** 2;
      total += ((2 * cross + C1) * (2 * (products[i] - cross) + C2)) / ((power + C1) * (squares[i] - power + C2));
      count++;
    }
  }
  if (count === 0) throw new DenoiseError('invalid-input', 'ssim: no window of the reference is finite throughout.');
  return total / count;
}
