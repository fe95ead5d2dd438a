import { DenoiseError } from '../../errors.js';
import { checkOptions, integer, type Rules } from '../../options.js';
import { MAX_SEARCH_RADIUS } from '../../patches/matching.js';
import { lazyCnn } from '../cnn/lazy.js';
import { MOST_STEP } from '../low-rank/groups.js';
import { methodRule, type Method } from '../method.js';
import { quaternionWith } from './alternate.js';

/** Options for `quaternion`. */
export interface QuaternionOptions {
  /** Any method for Gaussian noise. @default cnn(), which is loaded on demand */
  prior?: Method;
  /** How far to look for like patches. From 1 to 22. @default 16 */
  searchRadius?: number;
  /** The distance between reference patches. From 1 to 5. @default 4 */
  step?: number;
  /** The patches in a group. The paper takes 70 to 120, rising with the noise. From 8 to 120. @default 16 */
  groupSize?: number;
  /** How often the low-rank step and the prior alternate, after the prior's first run. The paper takes 4. From 1 to 8. @default 1 */
  iterations?: number;
}

/** @internal */
export const QUATERNION_RULES: Rules<QuaternionOptions> = {
  prior: methodRule,
  searchRadius: integer(1, MAX_SEARCH_RADIUS),
  step: integer(1, MOST_STEP),
  groupSize: integer(8, 120),
  iterations: integer(1, 8),
};

/**
 * Deep and low-rank quaternion priors (DLRQP): a plug-in denoiser alternates with low-rank filtering of like patches,
 * whose pixels are quaternions. It gives back repeating texture that the denoiser alone would lose. Takes images, with
 * their channels in threes.
 *
 * @example
 * await denoise(photo, { method: quaternion({ prior: bm3d() }) });
 */
export function quaternion(options: QuaternionOptions = {}): Method {
  const { prior = lazyCnn(), ...checked } = checkOptions('quaternion', options, QUATERNION_RULES);
  refuseCounts('quaternion', prior);
  return quaternionWith(prior, checked);
}

/** @internal */
export function refuseCounts(owner: string, prior: Method): void {
  if (prior.absolute)
    throw new DenoiseError('invalid-option', `${owner}: ${prior.name} is not for Gaussian noise. Try nlm().`);
}
