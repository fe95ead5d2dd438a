// The first four cumulants of a detail's posterior, given that it was seen as z with noise of variance 1.
import { logMassOverDensity } from '../../math/normal.js';
import { sum } from '../../math/statistics.js';
import type { LevelPrior } from '../decay.js';

export type Cumulants = [number, number, number, number];

/** One part of a posterior: its log weight up to a constant, its mean, and its central moments. */
type Part = readonly [logWeight: number, mean: number, second: number, third: number, fourth: number];

function mix(parts: readonly Part[]): Cumulants {
  const top = Math.max(...parts.map(([logWeight]) => logWeight));
  const weights = parts.map(([logWeight]) => Math.exp(logWeight - top));
  const total = sum(weights);
  const mean = sum(parts.map((part, at) => weights[at] * part[1])) / total;
  let [second, third, fourth] = [0, 0, 0];
  parts.forEach(([, centre, m2, m3, m4], at) => {
    const [weight, gap] = [weights[at] / total, centre - mean];
    second += weight * (m2 + gap * gap);
    third += weight * (m3 + gap * (3 * m2 + gap * gap));
    fourth += weight * (m4 + gap * (4 * m3 + gap * (6 * m2 + gap * gap)));
  });
  return [mean, second, third, fourth - 3 * second * second];
}

const zero = (weight: number): Part => [Math.log(1 - weight), 0, 0, 0, 0];

function gaussian(z: number, { weight, variance }: LevelPrior): Cumulants {
  const rho = variance / (1 + variance);
  const logWeight = Math.log(weight) + 0.5 * (rho * z * z - Math.log1p(variance));
  return mix([zero(weight), [logWeight, rho * z, rho, 0, 3 * rho * rho]]);
}

/** The mean and central moments of the positive part of N(μ, 1). */
function truncated(mu: number): [number, number, number, number] {
  if (mu > 8) return [mu, 1, 0, 3];
  // ratios[k] is the (k + 1)th moment over the kth. Far into the tail only the backward recurrence is stable.
  const ratios = [mu + Math.exp(-logMassOverDensity(mu)), 0, 0, 0];
  if (mu > -2) for (let k = 1; k < 4; k++) ratios[k] = mu + k / ratios[k - 1];
  else for (let k = 60, ratio = 0; k > 0; k--) ratios[Math.min(k, 5) - 1] = ratio = k / (ratio - mu);
  const [m1, m2] = [ratios[0], ratios[0] * ratios[1]];
  const [m3, m4] = [m2 * ratios[2], m2 * ratios[2] * ratios[3]];
  return [m1, m2 - m1 * m1, m3 - m1 * (3 * m2 - 2 * m1 * m1), m4 - m1 * (4 * m3 - m1 * (6 * m2 - 3 * m1 * m1))];
}

/** The rate of the Laplace law that has this variance. */
export const laplaceRate = (variance: number): number => Math.sqrt(2 / variance);

function laplace(z: number, { weight, variance }: LevelPrior): Cumulants {
  const rate = laplaceRate(variance);
  const side = (sign: number): Part => {
    const [mean, second, third, fourth] = truncated(sign * z - rate);
    const logWeight = Math.log(0.5 * weight * rate) + logMassOverDensity(sign * z - rate);
    return [logWeight, sign * mean, second, sign * third, fourth];
  };
  return mix([zero(weight), side(1), side(-1)]);
}

export const CUMULANTS = { gaussian, laplace };
