import { DenoiseError } from '../errors.js';
import { bandsOf } from '../raster/raster.js';
import { comparablePair, type Comparable, type MetricOptions } from './pair.js';

/**
 * Peak signal-to-noise ratio in dB, over all channels but alpha; Infinity if the two are equal.
 * Samples that are not finite in the reference are left out.
 *
 * @example
 * psnr(clean, denoised, { peak: 255 });
 */
export function psnr(reference: Comparable, image: Comparable, options: MetricOptions = {}): number {
  const [a, b, peak] = comparablePair('psnr', reference, image, options);
  const bands = bandsOf(a);
  let [error, count] = [0, 0];
  for (let i = 0, j = 0; i < a.data.length; i += a.channels, j += b.channels) {
    for (let band = 0; band < bands; band++) {
      if (!Number.isFinite(a.data[i + band])) continue;
      error += ((a.data[i + band] - b.data[j + band]) / peak) ** 2;
      count++;
    }
  }
  if (count === 0) throw new DenoiseError('invalid-input', 'psnr: the reference has no finite sample.');
  return 10 * Math.log10(count / error);
}
