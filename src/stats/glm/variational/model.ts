// The variational updates of Flandin and Penny, "Bayesian fMRI Data Analysis with Sparse Spatial Basis Function Priors", that
// concern whole maps and subbands. Those for each coefficient and pixel are a `Solver`'s. Numbers are their equations'.
import { symmetricEigen } from '../../../math/eigen.js';
import { dot } from '../../../math/qr.js';
import { digamma } from '../../../math/special.js';
import type { Field } from './field.js';

/** The gamma priors' shape c₀, and the inverse of the scale b₀ where it is vague and where it is firm. */
export const [SHAPE, VAGUE, FIRM] = [0.1, 1 / 1000, 1 / 10];

/** Keeps a detail's variance finite where α is fixed at 0. */
export const LEAST_ALPHA = 1e-6;

export interface Model {
  /** Each map's α: the precision of what the wavelets leave out. */
  readonly alpha: Float64Array;
  /**
   * For each subband and then each map: the precisions of the noise and signal components, and the intercept and slope of
   * the signal's log odds against z² + v.
   */
  readonly mixtures: Float64Array;
  /**
   * Q, by rows, and e. Qᵀ XᵀX Q is the identity and Qᵀ diag(α) Q is diag(e), so a pixel's covariance (28) is
   * Q diag(1 / (λ + e)) Qᵀ, and none needs a factorisation of its own.
   */
  readonly axes: Float64Array;
  readonly stiffness: Float64Array;
}

export interface Sums {
  /** For each subband and then each map, by share of data: Σγ, Σγ (z² + v), Σ(1 − γ)(z² + v) and Σv, with γ the signal's. */
  readonly subbands: Float64Array;
  /** For each map: its posterior variances and its squared distance from its wavelet part. */
  readonly maps: Float64Array;
}

export interface Solver {
  /** Updates Z and the switches, and then W and λ. */
  step(model: Model, checkpoint: (done: number) => void): Promise<Sums>;
  read(): Promise<{ maps: Float64Array; precision: Float64Array }>;
}

export function modelOf({ root, regressors: K }: Field, alpha: Float64Array, mixtures: Float64Array): Model {
  const stiff = new Float64Array(K * K).map((_, at) =>
    root.reduce((total, row, k) => total + alpha[k] * row[Math.floor(at / K)] * row[at % K], 0),
  );
  const { values, vectors } = symmetricEigen(stiff, K);
  const axes = stiff.map((_, at) => dot(root[Math.floor(at / K)], vectors.subarray((at % K) * K)));
  return { alpha, mixtures, axes, stiffness: values.map((value) => Math.max(value, 0)) };
}

/**
 * The paper gives no start. Ours, in standard errors: a first step with mixtures of zeros shrinks nothing, and switches on the
 * details that stand out of their own noise by `threshold`. The second takes the rest to have the precision `quiet`, which
 * the updates would be slow to reach.
 */
export const START = { alpha: 0.3, threshold: 4.5, quiet: 30 };

/** What the switches hold before the first step: the z² that each detail must pass. A list for each map of each subband. */
export function firstBars({ loudness, regressors }: Field): Float32Array[] {
  return loudness.flatMap((variances) =>
    Array<Float32Array>(regressors).fill(variances.map((variance) => START.threshold ** 2 * variance)),
  );
}

/** Equations 38, 39, 49 and 50. `rates` are the inverse prior scales of the noise and signal components. */
export function updateMixtures({ subbands }: Sums, counts: readonly number[], rates: readonly number[]): Float64Array {
  const mixtures = new Float64Array(subbands.length);
  const perSubband = subbands.length / counts.length;
  for (let at = 0; at < subbands.length; at += 4) {
    const members = [Math.max(counts[Math.floor(at / perSubband)] - subbands[at], 0), subbands[at]];
    const [noise, signal] = members.map((count, m) => {
      const [shape, rate] = [SHAPE + count / 2, rates[m] + subbands[at + 2 - m] / 2];
      return { precision: shape / rate, logWeight: digamma(1 + count) + 0.5 * (digamma(shape) - Math.log(rate)) };
    });
    mixtures.set(
      [noise.precision, signal.precision, signal.logWeight - noise.logWeight, (noise.precision - signal.precision) / 2],
      at,
    );
  }
  return mixtures;
}

/** Equations 45 and 46. */
export function updateAlpha({ observed, regressors }: Field, { subbands, maps }: Sums): Float64Array {
  return maps.map((spread, k) => {
    for (let at = 4 * k + 3; at < subbands.length; at += 4 * regressors) spread += subbands[at];
    return (SHAPE + observed / 2) / (VAGUE + spread / 2);
  });
}
