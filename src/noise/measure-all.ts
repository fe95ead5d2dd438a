import { loadFailure } from '../errors.js';
import { isGreyAsRgb } from '../raster/colour.js';
import { bandsOf, type Raster } from '../raster/raster.js';
import { awaited, type Work } from '../work.js';
import { measureNoise, type NoiseHints } from './estimate.js';
import type { NoiseModel } from './model.js';

const instruments = (): Work<typeof import('./instruments.js')> =>
  awaited(import('./instruments.js').catch(loadFailure('the noise estimator')));

/** Demosaicing and compression take the finest noise out of chroma. Counts in three channels of their own keep it. */
const isProcessed = ({ scales }: NoiseModel): boolean =>
  scales !== undefined && !scales.every(([finest, next]) => finest > 0.75 * Math.max(next, scales[0][0]));

/** The usual estimate, and all that an instrument's data may have besides. A photograph needs none of that code. */
export function* measureAllNoise(raster: Raster, stated?: NoiseModel, hints: NoiseHints = {}): Work<NoiseModel> {
  if (hints.noise && hints.bayer === undefined) return stated!;
  const isPhotograph = raster.data.BYTES_PER_ELEMENT === 1 && bandsOf(raster) === 3 && !isGreyAsRgb(raster);
  if (!isPhotograph || hints.bayer || hints.albedo || hints.normal)
    return yield* (yield* instruments()).measureInstrument(raster, stated, hints);
  const noise = stated ?? (yield* measureNoise(raster));
  // A camera's tone curve and processing leave no simple law, and the model's own curve serves better.
  if (stated || isProcessed(noise) || !noise.sigma.some((sigma) => sigma > 0)) return noise;
  return yield* (yield* instruments()).withGrowth(raster, noise);
}
