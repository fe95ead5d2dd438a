// What draws from several chains say, and whether to believe them, as in Gelman and others, "Bayesian Data Analysis".
import { lookUp } from '../../math/interpolate.js';
import { mean } from '../../math/statistics.js';

/** A posterior, from the draws of all the chains. */
export interface Summary<Value = number> {
  mean: Value;
  deviation: Value;
  /** The ends of the central credible interval. */
  lower: Value;
  upper: Value;
  /** Split R-hat. Above about 1.05 the chains disagree, and need more iterations. */
  rHat: Value;
  /** How many independent draws these are worth. */
  effectiveSize: Value;
}

/** @internal */
export function summarise(chains: readonly Float64Array[], level: number): Summary {
  const n = chains[0].length >> 1;
  const halves = chains.flatMap((chain) => [chain.subarray(0, n), chain.subarray(-n)]);
  const means = halves.map((half) => half.reduce((a, b) => a + b) / n);
  const centre = mean(means);
  const covarianceAt = (lag: number): number => {
    let total = 0;
    halves.forEach((half, c) => {
      for (let t = lag; t < n; t++) total += (half[t] - means[c]) * (half[t - lag] - means[c]);
    });
    return total / (halves.length * n);
  };
  const within = (covarianceAt(0) * n) / (n - 1);
  const pooled =
    covarianceAt(0) + (mean(means.map((each) => (each - centre) ** 2)) * means.length) / (means.length - 1);
  // Geyer's rule: autocorrelations are summed in pairs, for as long as the pairs are positive and falling.
  let time = -1;
  for (let lag = 0, pair = Infinity; lag + 1 < n; lag += 2) {
    pair = Math.min(pair, 2 - (2 * within - covarianceAt(lag) - covarianceAt(lag + 1)) / pooled);
    if (!(pair > 0)) break;
    time += 2 * pair;
  }
  const sorted = new Float64Array(halves.length * n);
  halves.forEach((half, c) => sorted.set(half, c * n));
  sorted.sort();
  const [lower, upper] = [1 - level, 1 + level].map((twice) => lookUp(sorted, (twice / 2) * (sorted.length - 1)));
  return {
    mean: centre,
    deviation: Math.sqrt(pooled),
    lower,
    upper,
    rHat: pooled > 0 ? Math.sqrt(pooled / within) : 1,
    effectiveSize: sorted.length / Math.max(time, 1),
  };
}
