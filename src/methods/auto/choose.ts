// What `auto` picks. It is apart from the factory, so that the default call does not draw the other qualities into a bundle.
import { loadFailure } from '../../errors.js';
import { sparingConstants } from '../../noise/estimate.js';
import { measureAllNoise } from '../../noise/measure-all.js';
import type { NoiseModel } from '../../noise/model.js';
import { bandsOf, sizeOf, type Raster, type Size } from '../../raster/raster.js';
import { awaited } from '../../work.js';
import type { Method, Plan, Problem } from '../method.js';
import { destriped } from './destripe.js';

/** The method for images, and the most bands that it should be given. */
export interface Quality {
  readonly images: Method;
  readonly mostBands: number;
}

const isPlain = ({ photons, bayer, pointWidth }: NoiseModel): boolean => !photons && !bayer && !pointWidth;

export function choosing({ images, mostBands }: Quality): Method {
  // All that a photograph does not need.
  let instruments: typeof import('./instruments.js');
  const loadInstruments = async (): Promise<void> => {
    instruments ??= await import('./instruments.js').catch(loadFailure('auto'));
  };
  const isImage = ([width, height, depth]: Size): boolean => depth === 1 && Math.min(width, height) > 1;
  const suitsImages = (raster: Raster): boolean => isImage(sizeOf(raster)) && bandsOf(raster) <= mostBands;

  function planGaussian(problem: Problem): Plan | undefined {
    const { size, sigma } = problem;
    const method = !isImage(size) ? instruments.wavelet() : sigma.length > mostBands ? instruments.nlm() : images;
    const plan = method.plan(problem);
    return plan && { ...plan, name: plan.name ?? method.name };
  }
  return {
    name: 'auto',
    isSteady: (raster) => suitsImages(raster) && (images.isSteady?.(raster) ?? false),
    async load(raster) {
      if (raster && !suitsImages(raster)) return loadInstruments();
      // A filter measures nothing, so this is its only chance to load what its noise may need.
      await Promise.all([images.load?.(raster), raster ?? loadInstruments()]);
    },
    *measure(raster, stated, hints) {
      const noise = yield* measureAllNoise(raster, stated, hints);
      if (!isPlain(noise) || hints?.albedo || hints?.normal) yield* awaited(loadInstruments());
      // A mosaic is denoised in colour.
      if (noise.bayer && images.load) yield* awaited(images.load());
      return sparingConstants(raster, noise);
    },
    plan(problem) {
      const isPhotograph = isPlain(problem.noise) && !problem.guides;
      const plan = isPhotograph ? planGaussian(problem) : instruments.planInstrument(planGaussian, problem);
      return plan && destriped(plan, problem);
    },
  };
}
