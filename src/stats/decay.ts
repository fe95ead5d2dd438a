// The prior of Abramovich, Sapatinas and Silverman, "Wavelet thresholding via a Bayesian approach". In a level of m
// details, a share min(1, C₂ m^−β) is nonzero, with variance C₁ m^−α.
import { logMassOverDensity, ROOT_TWO_PI } from '../math/normal.js';
import { sum } from '../math/statistics.js';
import { nonNegative, type Rules } from '../options.js';

export interface DecayOptions {
  /** The prior's α: the variance of a nonzero detail falls by 2^α at each finer level. Raise it for smooth signals. */
  varianceDecay?: number;
  /** The prior's β: the share of details that are nonzero falls by 2^β at each finer level. */
  sparsityDecay?: number;
}

/** @internal */
export const DECAY_RULES: Rules<DecayOptions> = { varianceDecay: nonNegative, sparsityDecay: nonNegative };

/** @internal */
export interface LevelPrior {
  readonly weight: number;
  readonly variance: number;
}

/** @internal */
export const universalThreshold = ([finest]: readonly Float64Array[]): number =>
  Math.sqrt(2 * Math.log(2 * finest.length));

/**
 * For levels of `counts` details.
 * @internal
 */
export function levelPriors(
  counts: readonly number[],
  alpha: number,
  beta: number,
  logC1: number,
  logC2: number,
): LevelPrior[] {
  return counts.map(Math.log).map((logCount) => ({
    weight: Math.min(Math.exp(logC2 - beta * logCount), 1),
    variance: Math.exp(logC1 - alpha * logCount),
  }));
}

/**
 * Fits the constants to the details that pass the universal threshold. They are in deviations of the noise. A nonzero one is
 * held to be as large as the threshold at the coarsest level, so that even pure noise gets a proper prior. Where the
 * noise's variance differs by level, `gains` has it, and each level's details and prior are in its own deviations.
 * @internal
 */
export function fitDecay(
  levels: readonly Float64Array[],
  alpha: number,
  beta: number,
  gains = levels.map(() => 1),
): LevelPrior[] {
  const threshold = universalThreshold(levels);
  const passed = levels.map((details) => {
    const large = details.filter((detail) => Math.abs(detail) > threshold);
    return { count: large.length, energy: large.reduce((total, detail) => total + detail * detail, 0) };
  });
  const varianceAt = (logC1: number, j: number): number =>
    Math.exp(logC1 - alpha * Math.log(levels[j].length)) / gains[j];
  const logChance = (logC1: number, j: number): number => {
    const z = threshold / Math.sqrt(1 + varianceAt(logC1, j));
    return logMassOverDensity(-z) - 0.5 * z * z + Math.log(2 / ROOT_TWO_PI);
  };
  const deviance = (logC1: number): number =>
    sum(
      passed.map(({ count, energy }, j) => {
        const total = 1 + varianceAt(logC1, j);
        return count * (0.5 * Math.log(total) + logChance(logC1, j)) + (0.5 * energy) / total;
      }),
    );

  const least = Math.log(threshold ** 2 * gains.at(-1)! * levels.at(-1)!.length ** alpha);
  const most = Math.log(1 + sum(passed.map(({ energy }, j) => energy * gains[j]))) + alpha * Math.log(levels[0].length);
  let [logC1, lowest] = [least, deviance(least)];
  for (let step = 0; step <= 400; step++) {
    const trial = least + (Math.max(most - least, 0) * step) / 400;
    const value = deviance(trial);
    if (value < lowest) [logC1, lowest] = [trial, value];
  }
  const nonzero = sum(passed.map(({ count }, j) => count && count / Math.exp(logChance(logC1, j))));
  const c2 = Math.max(nonzero, 0.5) / sum(levels.map(({ length }) => length ** (1 - beta)));
  return levelPriors(
    levels.map(({ length }) => length),
    alpha,
    beta,
    logC1,
    Math.log(c2),
  ).map(({ weight, variance }, j) => ({ weight, variance: variance / gains[j] }));
}
