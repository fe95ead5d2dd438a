// What `auto` picks. It is apart from the factory, so that the default call does not draw the networks into a bundle.
import { sparingConstants } from '../../noise/estimate.js';
import { measureAllNoise } from '../../noise/photons.js';
import { sizeOf, type Size } from '../../raster/raster.js';
import { planCollaborative } from '../collaborative/index.js';
import type { Method, Problem } from '../method.js';
import { nlm } from '../nlm/index.js';
import { planPreview } from '../preview/index.js';
import { planStabilized } from '../stabilized/plan.js';
import { wavelet } from '../wavelet/index.js';

type Quality = 'preview' | 'balanced' | 'best';

const isImage = ([width, height, depth]: Size): boolean => depth === 1 && Math.min(width, height) > 1;

function choose(quality: Quality, { size, sigma }: Problem, best?: Method): Method {
  if (!isImage(size)) return wavelet();
  if (best) return best;
  if (quality === 'preview') return { name: 'preview', plan: planPreview };
  // The collaborative filter takes such bands one by one, whereas non-local means draws on all of them for every weight.
  if (sigma.length > 4) return nlm();
  return { name: 'collaborative', plan: planCollaborative };
}

/** `best` takes the images, if it is given. */
export function choosing(quality: Quality, best?: Method): Method {
  const gaussian: Method = {
    name: 'auto',
    plan(problem) {
      const method = choose(quality, problem, best);
      const plan = method.plan(problem);
      return plan && { ...plan, name: plan.name ?? method.name };
    },
  };
  return {
    name: 'auto',
    async load(raster) {
      if (!raster || isImage(sizeOf(raster))) await best?.load?.(raster);
    },
    *measure(raster, stated) {
      const noise = stated ?? (yield* measureAllNoise(raster));
      return best ? sparingConstants(raster, noise) : noise;
    },
    plan: (problem) =>
      problem.noise.photons ? planStabilized(gaussian, problem, problem.noise.photons) : gaussian.plan(problem),
  };
}
