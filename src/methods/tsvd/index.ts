import { checkOptions } from '../../options.js';
import type { Method } from '../method.js';
import { TSVD_RULES, type TsvdOptions } from './options.js';
import { planTsvd } from './plan.js';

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
