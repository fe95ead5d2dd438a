import { normalStream } from '../math/random.js';
import { checkOptions, integer } from '../options.js';
import {
  bandsOf,
  copySamples,
  fitToRange,
  integerRange,
  isSamples,
  toRaster,
  type Raster,
  type Samples,
} from '../raster/raster.js';
import { sigmaRule, whiteNoise, type Sigma } from './model.js';

export interface AddNoiseOptions {
  /** The noise's standard deviation, in the data's own units. */
  sigma: Sigma;
  /** The same seed gives the same noise. @default 0 */
  seed?: number;
}

/**
 * Returns a copy with white Gaussian noise added to every channel but alpha.
 * Integers round and saturate; pass floats for unclipped noise.
 *
 * @example
 * const noisy = addNoise(clean, { sigma: 25, seed: 1 });
 */
export function addNoise<Data extends Samples>(source: Data, options: AddNoiseOptions): Data;
export function addNoise<Data extends Samples>(source: Raster<Data>, options: AddNoiseOptions): Raster<Data>;
export function addNoise(source: ImageData, options: AddNoiseOptions): Raster<Uint8ClampedArray>;
export function addNoise(source: Raster | Samples | ImageData, options: AddNoiseOptions): Raster | Samples {
  const raster = toRaster(source);
  const given = checkOptions('addNoise', options, { sigma: sigmaRule, seed: integer(0, 2 ** 32 - 1) }, ['sigma']);
  const { sigma } = whiteNoise(given.sigma, bandsOf(raster));
  const normal = normalStream(given.seed ?? 0);
  const data = copySamples(raster.data);
  const range = integerRange(data);
  for (let at = 0; at < data.length; at += raster.channels) {
    for (let band = 0; band < sigma.length; band++) {
      const value = data[at + band] + sigma[band] * normal();
      data[at + band] = fitToRange(value, range);
    }
  }
  return isSamples(source) ? data : { ...raster, data };
}
