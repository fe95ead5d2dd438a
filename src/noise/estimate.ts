import { rootMeanSquare } from '../math/statistics.js';
import { isConstant } from '../raster/constant.js';
import { bandsOf, type Raster } from '../raster/raster.js';
import type { Work } from '../work.js';
import { estimateCameraNoise } from './camera.js';
import { totalSigma, type NoiseModel } from './model.js';
import { estimateWhiteNoise } from './white.js';

/** White noise, unless the data is an image of up to four bands whose noise proves to be correlated. */
export function* measureNoise(raster: Raster): Work<NoiseModel> {
  const white = yield* estimateWhiteNoise(raster);
  const level = rootMeanSquare(white.sigma);
  const isImage = Math.min(raster.width, raster.height) >= 16 && (raster.depth ?? 1) === 1 && bandsOf(raster) <= 4;
  const camera = level > 0 && isImage ? yield* estimateCameraNoise(raster, level) : 1;
  if (typeof camera === 'number') return { sigma: white.sigma.map((value) => value * camera) };
  const totals = camera.scales.map(totalSigma);
  // The opponent basis is orthonormal, so luma and chroma hold between them the power of red, green and blue.
  const shared = rootMeanSquare(totals) / level;
  return { sigma: totals.length === 3 ? white.sigma.map((value) => value * shared) : totals, ...camera };
}

/** Marks constant bands as free of noise, for methods that would otherwise change them. */
export function sparingConstants(raster: Raster, noise: NoiseModel): NoiseModel {
  return { ...noise, sigma: noise.sigma.map((sigma, band) => (isConstant(raster, band) ? 0 : sigma)) };
}
