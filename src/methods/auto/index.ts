import { checkOptions, oneOf, type Rules } from '../../options.js';
import type { Method } from '../method.js';
import { onDemand } from '../common/on-demand.js';
import { planPreview } from '../preview/index.js';
import { balanced } from './balanced.js';
import { choosing } from './choose.js';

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

/**
 * Picks a method and its parameters from the kind of data and its noise. The result's `method` says which.
 * What it picks may change between releases.
 *
 * @example
 * await denoise(photo, { method: auto({ quality: 'best' }) });
 */
export function auto(options: AutoOptions = {}): Method {
  const { quality = 'balanced' } = checkOptions('auto', options, AUTO_RULES);
  if (quality === 'balanced') return choosing(balanced());
  const best = async (): Promise<Method> => (await import('./best.js')).best();
  const images = quality === 'best' ? onDemand('best', best) : { name: 'preview', plan: planPreview };
  return choosing({ images, mostBands: Infinity });
}
