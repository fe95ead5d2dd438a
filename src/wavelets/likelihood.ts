// Fryzlewicz's test of whether the two halves of a Haar block have one mean, for noise that depends on that mean.
import { oneOf, positive, type Rules } from '../options.js';

/** The noise that a likelihood ratio is for, and how a detail is scaled. */
export interface LikelihoodOptions {
  /** Counts, or scaled chi-squared data such as a periodogram or squared returns. @default 'poisson' */
  distribution?: 'poisson' | 'chi-squared';
  /** The chi-squared's degrees of freedom; 2 is exponential noise. @default 2 */
  degrees?: number;
  /** The signed root of the likelihood ratio, or Fisz's ratio of a coefficient to its deviation. @default 'likelihood' */
  statistic?: 'likelihood' | 'fisz';
}

/** @internal */
export const LIKELIHOOD_RULES: Rules<LikelihoodOptions> = {
  distribution: oneOf('poisson', 'chi-squared'),
  degrees: positive,
  statistic: oneOf('likelihood', 'fisz'),
};

/**
 * The square of the statistic is the sum over both halves of their counts times this, where a half's mean is
 * (1 + r) times the block's `mean`.
 * @internal
 */
export function divergenceOf({
  distribution = 'poisson',
  degrees = 2,
  statistic,
}: LikelihoodOptions): (r: number, mean: number) => number {
  if (distribution === 'poisson')
    return statistic === 'fisz'
      ? (r, mean) => mean * r * r
      : (r, mean) => 2 * mean * (r > -1 ? (1 + r) * Math.log1p(r) - r : 1);
  return statistic === 'fisz' ? (r) => (degrees / 2) * r * r : (r) => degrees * (r > -1 ? r - Math.log1p(r) : Infinity);
}
