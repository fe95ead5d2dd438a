// The prior on C₁ and C₂, the constants of the signal's prior (../decay.ts). The paper fits them beforehand to the details that
// pass one threshold, which coarse noise passes too and a signal's faint details do not. Here the chain draws them.
import { dot } from '../../math/qr.js';
import { sum } from '../../math/statistics.js';
import { universalThreshold } from '../decay.js';

/**
 * A signal that is faint and dense at every level cannot be told from the noise's memory. So at the finest level a nonzero
 * detail's variance is at least one share of the universal threshold's square, and at most another share of details is nonzero.
 * In simulations, looser bounds let pure noise pass for signal, and a higher floor lets a chirp pass for memory.
 */
const [LEAST_SHARE, MOST_WEIGHT] = [1 / 16, 1 / 16];

export interface Decay {
  /** The details in each level, finest first. */
  readonly counts: readonly number[];
  readonly alpha: number;
  readonly beta: number;
  /** The logarithm of each constant is uniform between these. */
  readonly ranges: readonly (readonly [least: number, most: number])[];
}

/** The details are in deviations of the finest noise. C₂ starts at half a nonzero detail in all. */
export function decayOf(levels: readonly Float64Array[], alpha: number, beta: number): Decay {
  const counts = levels.map(({ length }) => length);
  const [floor, finest] = [universalThreshold(levels) ** 2, Math.log(counts[0])];
  const least = Math.log(floor) + Math.max(alpha * finest + Math.log(LEAST_SHARE), 0);
  const most = Math.log(floor + sum(levels.map((details) => dot(details, details)))) + alpha * finest;
  const sparsest = Math.log(0.5 / sum(counts.map((count) => count ** (1 - beta))));
  return {
    counts,
    alpha,
    beta,
    ranges: [
      [least, most],
      [sparsest, beta * finest + Math.log(MOST_WEIGHT)],
    ],
  };
}
