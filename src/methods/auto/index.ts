import { checkOptions, oneOf, type Rules } from '../../options.js';
import { planBm3d, PUBLISHED, type Bm3dSettings } from '../bm3d/settings.js';
import type { Method, Problem } from '../method.js';
import { nlm } from '../nlm/index.js';
import { wavelet } from '../wavelet/index.js';

export interface AutoOptions {
  /** `'best'` gains a little on images, in several times the time. @default 'balanced' */
  quality?: 'balanced' | 'best';
}

const COARSE = [0.35, 0.8] as const;

/** @internal */
export const AUTO_RULES: Rules<AutoOptions> = { quality: oneOf('balanced', 'best') };

/** @internal */
export const QUALITIES: Record<NonNullable<AutoOptions['quality']>, Bm3dSettings> = {
  balanced: { ...PUBLISHED, searchRadius: 11, step: 4, groups: [8, 8], coarse: COARSE },
  best: { ...PUBLISHED, coarse: COARSE },
};

function choose(settings: Bm3dSettings, { size: [width, height, depth], sigma }: Problem): Method {
  if (depth > 1 || Math.min(width, height) === 1) return wavelet();
  // BM3D filters each band by itself, whereas non-local means draws on all of them for every weight.
  if (sigma.length > 4) return nlm();
  return { name: 'bm3d', plan: (problem) => planBm3d(settings, problem) };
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
  return {
    name: 'auto',
    plan(problem) {
      const method = choose(QUALITIES[quality], problem);
      const plan = method.plan(problem);
      return plan && { ...plan, name: method.name };
    },
  };
}
