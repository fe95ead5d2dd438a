// Three ways to fit a prior's weight and scale to a subband.
import { bisect } from '../../math/bisect.js';
import type { Sample } from './histogram.js';
import { nullRatio, posteriorWeight, PRIORS, weightOf, type Mixture, type Prior } from './priors.js';

export const LEAST_SCALE = 1e-3;
const LEAST_WEIGHT = 1e-12;
const CANDIDATES = 32;
const EM_STEPS = 200;

/** The likeliest weight at one scale whose threshold is at most `universal`, and its log-likelihood. */
function profile(
  { z, counts }: Sample,
  prior: Prior,
  scale: number,
  universal: number,
): { weight: number; likelihood: number } {
  const logMarginals = z.map((each) => prior.logMarginal(each, scale));
  const ratios = z.map((each, i) => nullRatio(each, logMarginals[i]));
  const rises = (logWeight: number): boolean => {
    const w = Math.exp(logWeight);
    let score = 0;
    for (let i = 0; i < ratios.length; i++) score += (counts[i] * (1 - ratios[i])) / (w + (1 - w) * ratios[i]);
    return score > 0;
  };
  const weight = Math.exp(bisect(Math.log(weightOf(universal, prior, scale)), 0, 18, rises));
  const likelihood = counts.reduce(
    (total, n, i) => total + n * (logMarginals[i] + Math.log(weight + (1 - weight) * ratios[i])),
    0,
  );
  return { weight, likelihood };
}

/** Marginal maximum likelihood (section 1.3): the best of a ladder of scales, refined by a parabola. */
export function fitEmpiricalBayes(
  sample: Sample,
  prior: Prior,
  [least, most]: readonly [number, number],
  universal: number,
): Mixture {
  const scaleAt = (candidate: number): number => least * (most / least) ** (candidate / (CANDIDATES - 1));
  let peak = 0;
  if (least < most) {
    const heights = Array.from(
      { length: CANDIDATES },
      (_, at) => profile(sample, prior, scaleAt(at), universal).likelihood,
    );
    peak = heights.indexOf(Math.max(...heights));
    const [before, after] = [heights[peak] - heights[peak - 1], heights[peak] - heights[peak + 1]];
    if (before + after > 0) peak += (0.5 * (before - after)) / (before + after);
  }
  const scale = scaleAt(peak);
  return { prior, scale, weight: profile(sample, prior, scale, universal).weight };
}

/** The Gaussian mixture in which `count` of `total` coefficients are nonzero, with `energy` as their sum of squares. */
function gaussianMixture(count: number, energy: number, total: number): Mixture {
  return {
    prior: PRIORS.gaussian,
    weight: Math.min(Math.max(count / Math.max(total, 1), LEAST_WEIGHT), 1),
    scale: Math.sqrt(Math.max(energy / Math.max(count, 1e-20) - 1, LEAST_SCALE ** 2)),
  };
}

/** EM, from Johnstone and Silverman, "Empirical Bayes approaches to mixture problems and wavelet regression". */
export function fitMixture({ z, counts, total }: Sample): Mixture {
  let mixture: Mixture | undefined;
  // The steps are capped, since EM crawls on pure noise, where any of its answers removes nearly everything.
  for (let step = 0, previous = -1; step < EM_STEPS; step++) {
    let [count, energy] = [0, 0];
    for (let i = 0; i < z.length; i++) {
      const share = counts[i] * (mixture ? posteriorWeight(z[i], mixture) : z[i] > 2.5 ? 0.99 : 0.01);
      count += share;
      energy += share * z[i] * z[i];
    }
    mixture = gaussianMixture(count, energy, total);
    if (Math.abs(count - previous) < 1e-8 * count) break;
    previous = count;
  }
  return mixture!;
}

/** Conditional maximum likelihood (that paper's section 3), exactly: the nonzero coefficients are the k largest. */
export function fitConditional({ z, counts, total }: Sample): Mixture {
  let [best, highest] = [gaussianMixture(0, 0, total), 0];
  for (let i = z.length - 1, count = 0, energy = 0; i >= 0; i--) {
    count += counts[i];
    energy += counts[i] * z[i] * z[i];
    const mixture = gaussianMixture(count, energy, total);
    const variance = 1 + mixture.scale ** 2;
    const prior = count * Math.log(mixture.weight) + (total - count) * Math.log(Math.max(1 - mixture.weight, 1e-20));
    const criterion = prior - 0.5 * count * Math.log(variance) + 0.5 * energy * (1 - 1 / variance);
    if (criterion > highest) [best, highest] = [mixture, criterion];
  }
  return best;
}
