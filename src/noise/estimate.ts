import { loadFailure } from '../errors.js';
import { isConstant } from '../raster/constant.js';
import { bandsOf, sizeOf, type Raster } from '../raster/raster.js';
import { awaited, type Work } from '../work.js';
import type { BayerPattern, NoiseModel } from './model.js';
import { estimateWhiteNoise } from './white.js';

const LEAST_SIDE = 16;
const LEAST_AREA = 64 * 64;
/** A signal with more bands than this is a table of spectra or the like, and would take long to search. */
const MOST_SPECTRA = 16;

/** What a call says about its data that bears on the noise. */
export interface NoiseHints {
  readonly noise?: NoiseModel;
  readonly bayer?: BayerPattern | false;
  /** Only a render has either. */
  readonly albedo?: object;
  readonly normal?: object;
}

export function isPicture(raster: Raster): boolean {
  const { width, height, depth = 1 } = raster;
  return Math.min(width, height) >= LEAST_SIDE && width * height >= LEAST_AREA && depth === 1 && bandsOf(raster) <= 4;
}

/** Pictures of up to four bands have one estimator, and signals and volumes another. Both are loaded on demand. */
export function* measureNoise(raster: Raster): Work<NoiseModel> {
  if (isPicture(raster)) {
    const loading = import('./learned/index.js').catch(loadFailure('the noise estimator'));
    const model = yield* (yield* awaited(loading)).estimatePictureNoise(raster);
    if (model) return model;
  }
  if (sizeOf(raster).filter((length) => length > 1).length % 2 === 1 && bandsOf(raster) <= MOST_SPECTRA) {
    const loading = import('./spectra.js').catch(loadFailure('the noise estimator'));
    return yield* (yield* awaited(loading)).measureSpectra(raster);
  }
  return yield* estimateWhiteNoise(raster);
}

/** Marks constant bands as free of noise, for methods that would otherwise change them. */
export function sparingConstants(raster: Raster, noise: NoiseModel): NoiseModel {
  return { ...noise, sigma: noise.sigma.map((sigma, band) => (isConstant(raster, band) ? 0 : sigma)) };
}
