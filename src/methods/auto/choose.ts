// What `auto` picks. It is apart from the factory, so that the default call does not draw the other qualities into a bundle.
import { sparingConstants } from '../../noise/estimate.js';
import { measureAllNoise } from '../../noise/photons.js';
import { bandsOf, sizeOf, type Size } from '../../raster/raster.js';
import type { Method } from '../method.js';
import { nlm } from '../nlm/index.js';
import { planStabilized } from '../stabilized/plan.js';
import { wavelet } from '../wavelet/index.js';
import { destriped } from './destripe.js';

/** The method for images, and the most bands that it should be given. */
export interface Quality {
  readonly images: Method;
  readonly mostBands: number;
}

const isImage = ([width, height, depth]: Size): boolean => depth === 1 && Math.min(width, height) > 1;

export function choosing({ images, mostBands }: Quality): Method {
  const choose = (size: Size, bands: number): Method =>
    !isImage(size) ? wavelet() : bands > mostBands ? nlm() : images;
  const gaussian: Method = {
    name: 'auto',
    plan(problem) {
      const method = choose(problem.size, problem.sigma.length);
      const plan = method.plan(problem);
      return plan && { ...plan, name: plan.name ?? method.name };
    },
  };
  return {
    name: 'auto',
    isSteady: (raster) => choose(sizeOf(raster), bandsOf(raster)).isSteady?.(raster) ?? false,
    async load(raster) {
      await (raster ? choose(sizeOf(raster), bandsOf(raster)) : images).load?.(raster);
    },
    *measure(raster, stated) {
      return sparingConstants(raster, stated ?? (yield* measureAllNoise(raster)));
    },
    plan(problem) {
      const { photons } = problem.noise;
      const plan = photons ? planStabilized(gaussian, problem, photons) : gaussian.plan(problem);
      return plan && destriped(plan, problem);
    },
  };
}
