// Measures data that is not an ordinary photograph: it may be a mosaic, a field of stars or a render, and its noise may
// grow with the signal.
import { DenoiseError } from '../errors.js';
import { bandsOf, type Raster } from '../raster/raster.js';
import type { Work } from '../work.js';
import { detectBayer, tilePlanes } from './bayer.js';
import { isPicture, measureNoise, type NoiseHints } from './estimate.js';
import { withEvenOctaves } from './even-octaves.js';
import type { BayerPattern, NoiseModel } from './model.js';
import { withGrowth } from './photons.js';
import { detectPoints } from './point-sources.js';
import { asRender } from './remainder.js';

export { withGrowth };

function* measurePlain(raster: Raster, stated?: NoiseModel): Work<NoiseModel> {
  const noise = stated ?? withEvenOctaves(raster, yield* withGrowth(raster, yield* measureNoise(raster)));
  if (!isPicture(raster) || !noise.sigma.some((sigma) => sigma > 0)) return noise;
  yield 0;
  const pointWidth = detectPoints(raster);
  if (!pointWidth) return noise;
  const field = { ...noise, pointWidth };
  delete field.fireflies;
  return field;
}

/** The planes are measured side by side as one picture, so nothing that depends on the place in the frame holds. */
function* measureMosaic(raster: Raster, bayer: BayerPattern, stated?: NoiseModel): Work<NoiseModel> {
  const noise = { ...(yield* measurePlain(yield* tilePlanes(raster), stated)), bayer };
  delete noise.map;
  delete noise.stripes;
  delete noise.fireflies;
  delete noise.stabilized?.map;
  if (noise.pointWidth) noise.pointWidth *= 2;
  return noise;
}

export function* measureInstrument(
  raster: Raster,
  stated: NoiseModel | undefined,
  hints: NoiseHints,
): Work<NoiseModel> {
  const { width, height, depth = 1 } = raster;
  const couldBeMosaic = bandsOf(raster) === 1 && depth === 1 && Math.min(width, height) >= 4;
  if (hints.bayer && !couldBeMosaic)
    throw new DenoiseError(
      'invalid-option',
      'bayer: a mosaic is an image of one channel, at least 4×4, and this is not.',
    );
  if (hints.noise) return { ...stated!, bayer: hints.bayer || undefined };
  if ((hints.albedo || hints.normal) && !hints.bayer) {
    const noise = stated ?? (yield* withGrowth(raster, yield* measureNoise(raster)));
    return stated || noise.photons || !isPicture(raster) ? noise : asRender(raster, noise);
  }
  const bayer = hints.bayer ?? (couldBeMosaic && detectBayer(raster));
  return yield* bayer ? measureMosaic(raster, bayer, stated) : measurePlain(raster, stated);
}
