import { sparingConstants } from '../../noise/estimate.js';
import { measureAllNoise } from '../../noise/photons.js';
import { checkOptions, oneOf, type Rules } from '../../options.js';
import { sizeOf, type Size } from '../../raster/raster.js';
import { planBm3d, type Bm3dSettings } from '../bm3d/settings.js';
import type { Method, Problem } from '../method.js';
import { nlm } from '../nlm/index.js';
import { lazyBest } from '../on-demand.js';
import { planPreview } from '../preview/index.js';
import { planStabilized } from '../stabilized/plan.js';
import { wavelet } from '../wavelet/index.js';

/** Options for `auto`. */
export interface AutoOptions {
  /**
   * `'preview'` is fast enough for live video, and `'best'` gains about 0.5 dB on images in several times the time.
   * It loads a network of 0.9 MB on demand.
   * @default 'balanced'
   */
  quality?: 'preview' | 'balanced' | 'best';
}

/** @internal */
export const AUTO_RULES: Rules<AutoOptions> = { quality: oneOf('preview', 'balanced', 'best') };

type Quality = NonNullable<AutoOptions['quality']>;

/** Correlated noise gains little from a wide search or large groups, and much from another level of the pyramid. */
const SETTINGS: Record<'white' | 'correlated', Bm3dSettings> = {
  white: { searchRadii: [11, 7], step: 4, groups: [8, 8] },
  correlated: { searchRadii: [7, 7, 7], step: 4, groups: [8, 8] },
};

const isImage = ([width, height, depth]: Size): boolean => depth === 1 && Math.min(width, height) > 1;

function choose(quality: Quality, { size, sigma }: Problem, best?: Method): Method {
  if (!isImage(size)) return wavelet();
  if (best) return best;
  if (quality === 'preview') return { name: 'preview', plan: planPreview };
  // BM3D filters each band by itself, whereas non-local means draws on all of them for every weight.
  if (sigma.length > 4) return nlm();
  return { name: 'bm3d', plan: (problem) => planBm3d(SETTINGS[problem.scales ? 'correlated' : 'white'], problem) };
}

/**
 * Picks a method and its parameters from the kind of data and its noise. The result's `method` says which.
 * What it picks may change between releases.
 *
 * @example
 * await denoise(photo, { method: auto({ quality: 'best' }) });
 */
export function auto(options: AutoOptions = {}): Method {
  const { quality = 'balanced' } = checkOptions('auto', options, AUTO_RULES);
  const best = quality === 'best' ? lazyBest() : undefined;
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
