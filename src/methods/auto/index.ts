import { checkOptions, oneOf, type Rules } from '../../options.js';
import { planBm3d, PUBLISHED, type Bm3dSettings } from '../bm3d/settings.js';
import type { Method, Problem } from '../method.js';
import { nlm } from '../nlm/index.js';
import { wavelet } from '../wavelet/index.js';

export interface AutoOptions {
  /** `'best'` gains a little on images, in several times the time. @default 'balanced' */
  quality?: 'balanced' | 'best';
}

/** @internal */
export const AUTO_RULES: Rules<AutoOptions> = { quality: oneOf('balanced', 'best') };

type Quality = NonNullable<AutoOptions['quality']>;

/** Correlated noise misleads a wide search, and gains more from another level of the pyramid. */
function settingsFor(quality: Quality, { scales }: Problem): Bm3dSettings {
  if (quality === 'best') return { ...PUBLISHED, searchRadii: scales ? [11, 11, 7] : [19, 11], correlated: [1.5, 1.3] };
  return { searchRadii: scales ? [3, 7, 3] : [11, 7], step: 4, groups: [8, 8], correlated: [1.5, 1.4], ...(globalThis as any).S };
}

function choose(quality: Quality, { size: [width, height, depth], sigma }: Problem): Method {
  if (depth > 1 || Math.min(width, height) === 1) return wavelet();
  // BM3D filters each band by itself, whereas non-local means draws on all of them for every weight.
  if (sigma.length > 4) return nlm();
  return { name: 'bm3d', plan: (problem) => planBm3d(settingsFor(quality, problem), problem) };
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
      const method = choose(quality, problem);
      const plan = method.plan(problem);
      return plan && { ...plan, name: method.name };
    },
  };
}
