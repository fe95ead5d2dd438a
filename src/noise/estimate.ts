import { loadFailure } from '../errors.js';
import { isConstant } from '../raster/constant.js';
import { bandsOf, type Raster } from '../raster/raster.js';
import { awaited, type Work } from '../work.js';
import type { NoiseModel } from './model.js';
import { estimateWhiteNoise } from './white.js';

const LEAST_SIDE = 16;
const LEAST_AREA = 64 * 64;

/** Pictures of up to four bands go to the learned estimator, which is loaded on demand. Other data has white noise. */
export function* measureNoise(raster: Raster): Work<NoiseModel> {
  const { width, height, depth = 1 } = raster;
  if (Math.min(width, height) >= LEAST_SIDE && width * height >= LEAST_AREA && depth === 1 && bandsOf(raster) <= 4) {
    const loading = import('./learned/index.js').catch(loadFailure('the noise estimator'));
    const model = yield* (yield* awaited(loading)).estimatePictureNoise(raster);
    if (model) return model;
  }
  return yield* estimateWhiteNoise(raster);
}

/** Marks constant bands as free of noise, for methods that would otherwise change them. */
export function sparingConstants(raster: Raster, noise: NoiseModel): NoiseModel {
  return { ...noise, sigma: noise.sigma.map((sigma, band) => (isConstant(raster, band) ? 0 : sigma)) };
}
