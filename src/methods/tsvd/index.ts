import { checkOptions, integer, oneOf, type Rules } from '../../options.js';
import { MAX_SEARCH_RADIUS } from '../../patches/matching.js';
import type { Method } from '../method.js';
import { planTsvd, type TsvdOptions } from './plan.js';

export type { TsvdOptions };

/** @internal */
export const TSVD_RULES: Rules<TsvdOptions> = {
  variant: oneOf('colour', 'multispectral'),
  twist: oneOf('x', 'y'),
  searchRadius: integer(1, MAX_SEARCH_RADIUS),
  step: integer(1, 8),
  groupSize: integer(2, 30),
};

/**
 * Kong and Yang's block diagonal t-SVD: like patches are stacked with all their bands, and thresholded in bases learned
 * from the image. Takes images with any number of channels, and is at its best on spectral cubes.
 *
 * @example
 * await denoise(cube, { method: tsvd(), sigma: 30 });
 */
export function tsvd(options: TsvdOptions = {}): Method {
  const checked = checkOptions('tsvd', options, TSVD_RULES);
  return { name: 'tsvd', plan: (problem) => planTsvd(checked, problem) };
}
