import { loadFailure } from '../errors.js';
import { isGreyAsRgb } from '../raster/colour.js';
import { bandsOf, type Raster } from '../raster/raster.js';
import { awaited, type Work } from '../work.js';
import { measureNoise, type NoiseHints } from './estimate.js';
import type { NoiseModel } from './model.js';

const instruments = (): Work<typeof import('./instruments.js')> =>
  awaited(import('./instruments.js').catch(loadFailure('the noise estimator')));

/** The usual estimate, and all that an instrument's data may have besides. A photograph needs none of that code. */
export function* measureAllNoise(raster: Raster, stated?: NoiseModel, hints: NoiseHints = {}): Work<NoiseModel> {
  if (hints.noise && hints.bayer === undefined) return stated!;
  const isPhotograph = raster.data.BYTES_PER_ELEMENT === 1 && bandsOf(raster) === 3 && !isGreyAsRgb(raster);
  if (!isPhotograph || hints.bayer) return yield* (yield* instruments()).measureInstrument(raster, stated, hints);
  const noise = stated ?? (yield* measureNoise(raster));
  // A camera's tone curve and processing leave no simple law, and the model's own curve serves better.
  if (stated || noise.scales || !noise.sigma.some((sigma) => sigma > 0)) return noise;
  return yield* (yield* instruments()).withGrowth(raster, noise);
}
