// A subband's prior: a mixture of Gaussians of mean zero, with fixed variances and fitted weights. All is in units of the
// noise. shaders/stats/posterior.wgsl has the same posterior.
import { sum } from '../../../math/statistics.js';

export interface Mixture {
  /** For each component: its variance over that plus the noise's, which is the share of a detail that it keeps. */
  readonly kept: readonly number[];
  /** The share that it takes away, apart so that it does not round to 0. */
  readonly lost: readonly number[];
  /** The logarithm of its weight times its density at zero. */
  readonly logPeaks: readonly number[];
}

/** The first is not zero, so that a map is never held to be exactly smooth. The last grows to suit the largest detail. */
const VARIANCES = [0.05, 2.5, 16, 128];
/** Details are tallied by log₂(1 + z²), in so many bins to each unit of it. */
const [BINS, BINS_PER_OCTAVE] = [320, 8];
export const MOST_POWER = 2 ** (BINS / BINS_PER_OCTAVE - 1);
/** Added to each component's members, so that none dies out. */
const PSEUDOCOUNT = 0.25;

const odds = new Float64Array(VARIANCES.length);

/** Leaves each component's share of a detail in `odds`, and returns their sum. */
function weigh({ lost, logPeaks }: Mixture, power: number): number {
  let [top, total] = [-Infinity, 0];
  for (let m = 0; m < odds.length; m++) top = Math.max(top, (odds[m] = logPeaks[m] - 0.5 * lost[m] * power));
  for (let m = 0; m < odds.length; m++) total += odds[m] = Math.exp(odds[m] - top);
  return total;
}

/** By expectation-maximisation, from each detail's z² and how much it counts. */
export function fitMixture(powers: Float32Array, weights: Float32Array, rounds: number): Mixture {
  const [counts, totals] = [new Float64Array(BINS), new Float64Array(BINS)];
  let largest = VARIANCES.at(-1)!;
  for (let i = 0; i < powers.length; i++) {
    const power = Math.min(powers[i], MOST_POWER);
    const bin = Math.floor(BINS_PER_OCTAVE * Math.log2(1 + power));
    counts[bin] += weights[i];
    totals[bin] += weights[i] * power;
    largest = Math.max(largest, weights[i] * power);
  }
  const lost = [...VARIANCES.slice(0, -1), largest].map((variance) => 1 / (1 + variance));
  const mixtureOf = (members: number[]): Mixture => ({
    kept: lost.map((share) => 1 - share),
    lost,
    logPeaks: members.map((count, m) => Math.log(count / sum(members)) + 0.5 * Math.log(lost[m])),
  });
  let mixture = mixtureOf(lost.map(() => 1));
  for (let round = 0; round < rounds; round++) {
    const members = lost.map(() => PSEUDOCOUNT);
    counts.forEach((count, bin) => {
      const total = count > 0 && weigh(mixture, totals[bin] / count);
      if (total) odds.forEach((share, m) => (members[m] += (count * share) / total));
    });
    mixture = mixtureOf(members);
  }
  return mixture;
}

/** Replaces details by their posterior means, and their noise's variances, which are `gain` times too small, by the posterior's. */
export function shrink(details: Float32Array, variances: Float32Array, gain: number, mixture: Mixture): void {
  const { lost, kept } = mixture;
  for (let i = 0; i < details.length; i++) {
    const noise = Math.max(gain * variances[i], 1e-20);
    const power = Math.min((details[i] * details[i]) / noise, MOST_POWER);
    const total = weigh(mixture, power);
    let [loss, spread] = [0, 0];
    for (let m = 0; m < odds.length; m++) loss += (odds[m] * lost[m]) / total;
    for (let m = 0; m < odds.length; m++) spread += (odds[m] * (kept[m] + power * (lost[m] - loss) ** 2)) / total;
    details[i] -= loss * details[i];
    variances[i] = noise * spread;
  }
}
