import { boolean, integer, nonNegative, oneOf, positive, type Rules } from '../../options.js';
import { MAX_PATCH_RADIUS } from '../../patches/shifts.js';

/** Whatever is not given follows from each channel's brightness. */
export interface PoissonNlmOptions {
  /** From 0 to 10. */
  patchRadius?: number;
  /** From 0 to 50. */
  searchRadius?: number;
  /** `'nested'` is the paper's κ₀, the mean of the box means up to the patch's size. It is slower. @default 'gaussian' */
  kernel?: 'gaussian' | 'nested' | 'flat';
  /** The Gaussian kernel's deviation in pixels. */
  kernelSigma?: number;
  /** The paper's μ: weights fall by e where the distance is μ √(mean count). `strength` scales it. */
  mu?: number;
  /** The radius of the second step, which smooths dim parts; 0 leaves it out. From 0 to 10. */
  smoothRadius?: number;
  /** Its Gaussian's deviation in pixels. */
  smoothSigma?: number;
  /** The mean count below which it applies. @default the paper's 15 if `smoothRadius` is given, else no limit */
  smoothBelow?: number;
  /** Restores the local mean, which the paper's filter lowers by up to 7% at one count. @default true */
  keepMean?: boolean;
}

/** @internal */
export const POISSON_NLM_RULES: Rules<PoissonNlmOptions> = {
  patchRadius: integer(0, MAX_PATCH_RADIUS),
  searchRadius: integer(0, 50),
  kernel: oneOf('gaussian', 'nested', 'flat'),
  kernelSigma: positive,
  mu: positive,
  smoothRadius: integer(0, 10),
  smoothSigma: positive,
  smoothBelow: nonNegative,
  keepMean: boolean,
};
