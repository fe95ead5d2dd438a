// The eleven rules for choosing μ. shaders/methods/poisson-tv/residual.wgsl and score.wgsl are the same.
import { lookUp } from '../../math/interpolate.js';
import { poissonExpectation } from '../../math/poisson.js';

export const RULE_NAMES = [
  'adp',
  'adp-m',
  'qdp',
  'qdp-mb',
  'qdp-mu',
  'nedp',
  'nedp-mb',
  'nedp-mu',
  'wp',
  'wp-mb',
  'wp-mu',
] as const;
export type RuleName = (typeof RULE_NAMES)[number];

/** The divergence's mean is tabulated at so many knots to an octave of λ, from the least. */
export const [LEAST_OCTAVE, KNOTS_PER_OCTAVE, KNOTS] = [-20, 8, 256];

export interface Criterion {
  /** The Kullback-Leibler divergence less its mean; the squared residual less 1; or the residual, to be whitest. */
  readonly measure: 'divergence' | 'square' | 'whiteness';
  /** Leaves out the pixels that counted nothing. */
  readonly masked: boolean;
  /** Allows for that in the mean and variance of the rest. */
  readonly unbiased: boolean;
  readonly means: readonly number[];
}

const divergence = (lambda: number, count: number): number =>
  lambda - count + (count > 0 ? count * Math.log(count / lambda) : 0);
const polynomial = (factors: number[], x: number): number => factors.reduce((total, factor) => total * x + factor);

/** Equations 18 and 44, the second with the coefficients of the authors' code: those printed are a hundred times too small. */
function fittedMean(lambda: number, unbiased: boolean): number {
  const [above, below] = unbiased
    ? [
        [1, 30.7436, -229.6854, 108.2719],
        [12, 90.1921, -188.7201, 617.7829, 0],
      ]
    : [
        [1, 2.5792, -1.5205],
        [12, -5.6244, 17.9347, 3.041],
      ];
  return 0.5 + polynomial(above, lambda) / polynomial(below, lambda);
}

export function criterionOf(rule: RuleName, expectation: 'exact' | 'fitted'): Criterion {
  const [family, masking] = rule.split('-');
  const unbiased = masking === 'mu';
  const meanAt = (lambda: number): number =>
    expectation === 'fitted'
      ? fittedMean(lambda, unbiased)
      : poissonExpectation(lambda, (count) => divergence(lambda, count), Number(unbiased));
  return {
    measure: family === 'wp' ? 'whiteness' : family === 'qdp' ? 'square' : 'divergence',
    masked: masking !== undefined,
    unbiased,
    means: Array.from({ length: KNOTS }, (_, at) =>
      family === 'nedp' ? meanAt(2 ** (LEAST_OCTAVE + at / KNOTS_PER_OCTAVE)) : 0.5,
    ),
  };
}

/** One pixel's term of the criterion. */
export function residualOf({ measure, masked, unbiased, means }: Criterion, estimate: number, count: number): number {
  if (masked && count < 0.5) return 0;
  const lambda = Math.max(estimate, 2 ** LEAST_OCTAVE);
  if (measure === 'divergence')
    return divergence(lambda, count) - lookUp(means, (Math.log2(lambda) - LEAST_OCTAVE) * KNOTS_PER_OCTAVE);
  const mean = unbiased ? lambda / -Math.expm1(-lambda) : lambda;
  const z = (count - mean) / Math.sqrt(unbiased ? mean * (1 + lambda - mean) : lambda);
  return measure === 'square' ? z * z - 1 : z;
}

/**
 * Where on the search the rule is met, between its steps: the first root of a discrepancy, or else the least score.
 * A discrepancy with no root, or a least score at either end, means that the answer lies beyond the search.
 */
export function chooseStep(scores: readonly number[], { measure }: Criterion): { step: number; atEdge: boolean } {
  const root = scores.findIndex((score, at) => score < 0 !== scores[at + 1] < 0 && at + 1 < scores.length);
  if (root >= 0) return { step: root + scores[root] / (scores[root] - scores[root + 1]), atEdge: false };
  const best = scores.reduce((least, score, at) => (Math.abs(score) < Math.abs(scores[least]) ? at : least), 0);
  const atEdge = measure !== 'whiteness' || best === 0 || best === scores.length - 1;
  if (atEdge) return { step: best, atEdge };
  const [before, after] = [scores[best - 1] - scores[best], scores[best + 1] - scores[best]];
  return { step: best + ((0.5 * (before - after)) / (before + after) || 0), atEdge };
}
