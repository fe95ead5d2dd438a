import { DenoiseError } from '../../errors.js';
import { boolean, integer, isNumber, oneOf, rule, type Rules } from '../../options.js';
import { BOUNDARIES, type Boundary } from '../../wavelets/boundary.js';
import { waveletRule, type Wavelet } from '../../wavelets/filters.js';
import { PRIORS } from './priors.js';

/** These two are in the order of the constants in fit.wgsl and shrink.wgsl. */
export const THRESHOLDS = ['ebayes', 'mixture', 'cml', 'bayes-shrink', 'sure', 'fdr', 'universal'] as const;
export const RULES = ['median', 'mean', 'hard', 'soft', 'garrote'] as const;

/** Options for `wavelet`. */
export interface WaveletOptions {
  /** One of PyWavelets' names, or four filters. @default 'sym4' for signals, 'bior1.3' for images and volumes */
  wavelet?: Wavelet;
  /**
   * Levels to shrink; anything coarser is kept as it is. An axis takes no more levels than it can be halved.
   * @default 4 for images, 3 for volumes, and up to 10 for signals, by length
   */
  levels?: number;
  /** How the data continues past its ends. Both periodic modes treat it as a circle, which cannot be tiled. @default 'reflect' */
  boundary?: Boundary;
  /** The translation-invariant transform. The decimated one is faster, but rings. @default true */
  stationary?: boolean;
  /** How each subband's threshold is chosen. @default 'ebayes' */
  threshold?: (typeof THRESHOLDS)[number];
  /** For `'ebayes'`: the distribution of the coefficients that are not zero. @default 'laplace' */
  prior?: 'laplace' | 'cauchy' | 'gaussian';
  /** For `'ebayes'`: fixes the Laplace prior's a or the Gaussian's τ, in units of the noise. @default fitted */
  priorScale?: number;
  /**
   * What becomes of a coefficient. The posterior `'median'` and `'mean'` need a threshold that fits a prior.
   * @default 'median' where there is a prior, 'hard' for 'fdr' and derivatives, else 'soft'
   */
  rule?: (typeof RULES)[number];
  /** For `'fdr'`: the false discovery rate. @default 0.05 */
  fdrRate?: number;
  /** Raises the thresholds of nearly empty levels, for a result that will be differentiated this many times. @default 0 */
  derivative?: number;
  /**
   * For correlated noise: measures the noise in each subband rather than taking `sigma`. Coarse levels hold mostly
   * signal, so beyond the three finest, `'bounded'` lets it grow by at most √2 a level and `'shared'` not at all.
   * `'free'` trusts every level. @default 'off'
   */
  levelNoise?: 'off' | 'bounded' | 'shared' | 'free';
  /** Whether three channels are treated as luma and chroma. @default true */
  opponent?: boolean;
}

/** @internal */
export const WAVELET_RULES: Rules<WaveletOptions> = {
  wavelet: waveletRule,
  levels: integer(1, 20),
  boundary: oneOf(...BOUNDARIES),
  stationary: boolean,
  threshold: oneOf(...THRESHOLDS),
  prior: oneOf(...Object.keys(PRIORS)),
  priorScale: rule('a number from 0.01 to 8', (value) => isNumber(value) && value >= 0.01 && value <= 8),
  rule: oneOf(...RULES),
  fdrRate: rule('a number above 0, up to 0.5', (value) => isNumber(value) && value > 0 && value <= 0.5),
  derivative: integer(0, 8),
  levelNoise: oneOf('off', 'bounded', 'shared', 'free'),
  opponent: boolean,
};

/**
 * How a subband is shrunk, with every default filled in.
 * @internal
 */
export interface Shrinkage extends Required<
  Pick<WaveletOptions, 'threshold' | 'prior' | 'rule' | 'fdrRate' | 'derivative'>
> {
  scales: readonly [number, number];
}

/** @internal */
export function settleShrinkage(options: WaveletOptions): Shrinkage {
  const refuse = (problem: string): never => {
    throw new DenoiseError('invalid-option', `wavelet: ${problem}.`);
  };
  const { threshold = 'ebayes', fdrRate = 0.05, derivative = 0, priorScale } = options;
  const hasPrior = THRESHOLDS.indexOf(threshold) <= THRESHOLDS.indexOf('cml');
  const { prior = threshold === 'ebayes' ? 'laplace' : 'gaussian' } = options;
  const { rule = derivative > 0 || threshold === 'fdr' ? 'hard' : hasPrior ? 'median' : 'soft' } = options;
  if (threshold !== 'ebayes' && (options.prior ?? priorScale))
    refuse("prior and priorScale apply only to threshold: 'ebayes'");
  if (prior === 'cauchy' && priorScale) refuse("the 'cauchy' prior has no scale");
  if (threshold !== 'fdr' && options.fdrRate) refuse("fdrRate applies only to threshold: 'fdr'");
  if (derivative > 0 && !hasPrior) refuse("derivative needs threshold 'ebayes', 'mixture' or 'cml'");
  if ((rule === 'median' || rule === 'mean') && (!hasPrior || derivative > 0)) {
    refuse(`with ${hasPrior ? 'derivative' : `threshold '${threshold}'`}, rule must be 'hard', 'soft' or 'garrote'`);
  }
  return {
    threshold,
    prior,
    rule,
    fdrRate,
    derivative,
    scales: priorScale ? [priorScale, priorScale] : PRIORS[prior].scales,
  };
}
