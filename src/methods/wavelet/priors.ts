// The model of Johnstone and Silverman, "Empirical Bayes Selection of Wavelet Thresholds", section 2: a coefficient is
// z = μ + unit noise, where μ is 0 with probability 1 − weight and otherwise follows a prior, giving z the density g.
// Everything here takes z ≥ 0, and is written in terms of the shrinkage z − μ, which stays small when z is large.
import { bisect } from '../../math/bisect.js';
import { cumulative, density, mills, ROOT_TWO_PI } from '../../math/normal.js';

export interface Prior {
  /** The least and greatest scale to try. */
  readonly scales: readonly [number, number];
  /** ln(g(z) √(2π)). */
  logMarginal(z: number, scale: number): number;
  /** Given μ ≠ 0: the probability that μ exceeds z − shrinkage. */
  upperTail(z: number, shrinkage: number, scale: number): number;
  /** Given μ ≠ 0: z minus the mean of μ. */
  meanShrinkage(z: number, scale: number): number;
}

/** The posterior mass of negative μ, with the factor exp(−az) taken out; that of positive μ is then Φ(z − a). */
const negativeMass = (z: number, a: number): number => density(z - a) * mills(z + a);
const laplaceMass = (z: number, a: number): number => cumulative(z - a) + negativeMass(z, a);

const laplace: Prior = {
  scales: [0.04, 3],
  logMarginal: (z, a) => Math.log(0.5 * ROOT_TWO_PI * a * laplaceMass(z, a)) + a * (a / 2 - z),
  upperTail: (z, shrinkage, a) => cumulative(shrinkage - a) / laplaceMass(z, a),
  meanShrinkage: (z, a) => a * (1 - (2 * negativeMass(z, a)) / laplaceMass(z, a)),
};

const cauchyMarginal = (z: number): number => (z < 1e-6 ? 0.5 : -Math.expm1(-0.5 * z * z) / (z * z));

const cauchy: Prior = {
  scales: [1, 1],
  logMarginal: (z) => Math.log(cauchyMarginal(z)),
  upperTail(z, shrinkage) {
    // The formula cancels near zero, where the posterior has mean z / 2 and variance 1 / 2.
    if (z < 0.05) return cumulative((shrinkage - z / 2) * Math.SQRT2);
    const mean = z - shrinkage;
    return (
      (cumulative(shrinkage) + density(shrinkage) * ((mean * z - 1) * mills(mean) - z)) / (z * z * cauchyMarginal(z))
    );
  },
  meanShrinkage: (z) => (z < 1e-3 ? z / 2 : (2 - Math.exp(-0.5 * z * z) / cauchyMarginal(z)) / z),
};

const gaussian: Prior = {
  scales: [0.3, 1000],
  logMarginal: (z, tau) => -0.5 * ((z * z) / (1 + tau * tau) + Math.log(1 + tau * tau)),
  upperTail: (z, shrinkage, tau) => cumulative(((shrinkage - z / (1 + tau * tau)) * Math.hypot(1, tau)) / tau),
  meanShrinkage: (z, tau) => z / (1 + tau * tau),
};

/** The order is that of the constants in shaders/methods/wavelet/priors.wgsl. */
export const PRIORS = { laplace, cauchy, gaussian };

export interface Mixture {
  readonly prior: Prior;
  readonly weight: number;
  readonly scale: number;
}

/** No threshold is set higher than this many deviations. */
export const MOST_THRESHOLD = 40;

/** φ / g, which fades where g / φ would overflow. */
export function nullRatio(z: number, logMarginal: number): number {
  return Math.exp(-0.5 * z * z - logMarginal);
}

/** The probability that μ ≠ 0: equation 15. */
export function posteriorWeight(z: number, { prior, weight, scale }: Mixture): number {
  return weight / (weight + (1 - weight) * nullRatio(z, prior.logMarginal(z, scale)));
}

export function posteriorMean(z: number, mixture: Mixture): number {
  return posteriorWeight(z, mixture) * (z - mixture.prior.meanShrinkage(z, mixture.scale));
}

/** Equation 16, solved by bisection for every prior alike. */
export function posteriorMedian(z: number, mixture: Mixture): number {
  const { prior, scale } = mixture;
  const nonzero = posteriorWeight(z, mixture);
  const isTooLittle = (shrinkage: number): boolean => nonzero * prior.upperTail(z, shrinkage, scale) <= 0.5;
  return isTooLittle(z) ? 0 : z - bisect(0, Math.min(z, prior.meanShrinkage(z, scale) + 10), 24, isTooLittle);
}

/** The magnitude up to which the posterior median is 0. */
export function thresholdOf(mixture: Mixture): number {
  return bisect(
    0,
    MOST_THRESHOLD,
    28,
    (z) => posteriorWeight(z, mixture) * mixture.prior.upperTail(z, z, mixture.scale) <= 0.5,
  );
}

/** The weight that has this threshold. */
export function weightOf(threshold: number, prior: Prior, scale: number): number {
  const ratio = nullRatio(threshold, prior.logMarginal(threshold, scale));
  return ratio / (ratio + Math.max(2 * prior.upperTail(threshold, threshold, scale) - 1, 0));
}
