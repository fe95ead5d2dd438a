// Adds the law by which noise grows to a model, with what is left uneven once the data is stabilised by that law.
import { sampleBlocks } from '../raster/blocks.js';
import { bandsOf, type Raster } from '../raster/raster.js';
import type { Work } from '../work.js';
import { anscombe, stabilize } from './anscombe.js';
import { isPicture, measureNoise } from './estimate.js';
import { fitGrowth, type Growth } from './growth.js';
import { totalSigma, type NoiseModel, type PhotonNoise } from './model.js';
import { measureRemainder } from './remainder.js';

const [BLOCK, LEAST_LIT] = [16, 49];
/** The variance of processed colour must grow by this much before a transform serves better than the model's curve. */
const LEAST_COLOUR_GROWTH = 16;
/** A law that reads this much more noise than the usual estimate has been fitted to texture. */
const MOST_EXCESS = 2.5;
/** Unless the variance grows by this much, when it is the usual estimate that may have failed. */
const STEEP = 8;

const isFractional = ({ data }: Raster): boolean => data.BYTES_PER_ELEMENT > 2 && data.some((value) => value % 1 > 0);

/** Adds the spectrum of correlated noise, as a sample of blocks shows it once they are stabilised. */
function* withSpectrum(raster: Raster, band: number, photons: PhotonNoise): Work<PhotonNoise> {
  const { gain, offset, readSigma, proportional } = photons;
  const blocks: number[][] = [];
  sampleBlocks(raster, band, [BLOCK, BLOCK, 1], 1024, (block) => {
    blocks.push(Array.from(block, (value) => stabilize(value, photons)));
  });
  // Where no photon falls there is no noise to stabilise, and those blocks would pass for the quietest.
  const lit = blocks.filter((block) => block.filter((value) => value < anscombe(1, 0)).length < block.length / 4);
  const samples = (lit.length >= LEAST_LIT ? lit : blocks).flat();
  const { scales } = yield* measureNoise({
    data: Float32Array.from(samples),
    width: BLOCK,
    height: samples.length / BLOCK,
    channels: 1,
  });
  if (!scales) return photons;
  // The line was fitted to the finest detail, which holds only part of such noise.
  const total = totalSigma(scales[0]);
  return {
    gain: gain * total ** 2,
    offset,
    readSigma: readSigma * total,
    ...(proportional && { proportional: proportional * total }),
    spectrum: scales[0].map((level) => level / total),
  };
}

/** `noise` with each band's photon noise added, from its fit. */
export function* withPhotons(raster: Raster, noise: NoiseModel, fits: readonly Growth[]): Work<NoiseModel> {
  const photons: PhotonNoise[] = [];
  const mayBeCorrelated = isPicture(raster) && fits.some(({ white }) => !white);
  for (const [band, fit] of fits.entries())
    photons.push(
      mayBeCorrelated && (noise.scales || noise.sigma[band] < fit.sigma / MOST_EXCESS)
        ? yield* withSpectrum(raster, band, fit.photons)
        : fit.photons,
    );
  return {
    ...noise,
    sigma: fits.map((fit, band) => fit.sigma * Math.sqrt(photons[band].gain / fit.photons.gain)),
    photons,
  };
}

function* withRemainder(raster: Raster, noise: NoiseModel, fits: readonly Growth[]): Work<NoiseModel> {
  const photons = fits.map((fit) => fit.photons);
  const isWhite = fits.every(({ white }) => white);
  const stabilized = yield* measureRemainder(raster, photons, isWhite);
  if (!stabilized.sigma.some((value) => value > 0)) return noise;
  const sigma = fits.map((fit, band) => fit.sigma * stabilized.sigma[band]);
  // A camera's values are whole numbers, and the grain of a clean picture is not white.
  return { sigma, photons, stabilized, ...(isWhite && isFractional(raster) && { fireflies: true }) };
}

/** Colour whose channels share their noise, as a render's and a developed raw's do, has one law for all three. */
function* withSharedGrowth(raster: Raster, noise: NoiseModel, fit: Growth): Work<NoiseModel | undefined> {
  if (fit.factor < LEAST_COLOUR_GROWTH) return undefined;
  const model = yield* withRemainder(raster, noise, [fit, fit, fit]);
  return model.stabilized?.scales && model;
}

/** Whether a law describes noise, and not texture that happens to grow with brightness. */
function* isNoise(raster: Raster, band: number, fit: Growth, usualSigma: number): Work<boolean> {
  if (fit.factor === 1) return false;
  // The usual estimate sees at least the quietest part, so only a steep law can explain a large excess.
  if (fit.sigma < Math.min(Math.sqrt(fit.factor), MOST_EXCESS) * usualSigma) return true;
  if (fit.factor < STEEP) return false;
  // Sparse counts repeat themselves as print does, so the usual estimate finds no noise in them.
  return fit.white || (isPicture(raster) && (yield* withSpectrum(raster, band, fit.photons)).gain > fit.photons.gain);
}

/** `noise` with a law of growth besides, where one fits every noisy band. */
export function* withGrowth(raster: Raster, noise: NoiseModel): Work<NoiseModel> {
  if (noise.octaves) return noise;
  // In a high dynamic range the usual estimate may find anything, or nothing.
  if (isPicture(raster) && bandsOf(raster) === 3 && (noise.scales || isFractional(raster))) {
    const fit = fitGrowth(raster, [0, 1, 2], false);
    const shared = yield* withSharedGrowth(raster, noise, fit);
    if (shared || (noise.scales && !fit.white)) return shared ?? noise;
  }
  const fits: Growth[] = [];
  for (const [band, sigma] of noise.sigma.entries()) {
    const fit = fitGrowth(raster, [band]);
    if (fit.sigma > 0 && !(yield* isNoise(raster, band, fit, sigma))) return noise;
    fits.push(fit);
    yield 0;
  }
  if (!fits.some(({ sigma }) => sigma > 0)) return noise;
  const isRough = isPicture(raster) && fits.some(({ photons }) => photons.proportional);
  return yield* (isRough ? withRemainder : withPhotons)(raster, noise, fits);
}
