import { checkOptions, oneOf, type Rules } from '../../options.js';
import type { Method } from '../method.js';
import { onDemand } from '../common/on-demand.js';
import { balanced } from './balanced.js';
import { choosing } from './choose.js';
import { preview } from './preview.js';

/** Options for `auto`. */
export interface AutoOptions {
  /**
   * `'preview'` is fast enough for live video. `'best'` gains a few tenths of a dB on images in several times the time,
   * and loads a larger network on demand.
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
  if (quality === 'preview') return preview();
  return choosing({ images: onDemand('best', async () => (await import('./best.js')).best()), mostBands: Infinity });
}
