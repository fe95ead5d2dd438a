// Thresholds that need no prior, in units of the noise.
import { bisect } from '../../math/bisect.js';
import { cumulative } from '../../math/normal.js';
import type { Sample } from './histogram.js';
import { MOST_THRESHOLD } from './priors.js';

/** The noise's variance over the signal's deviation (Chang, Yu and Vetterli). */
export function bayesShrink({ z, counts, total }: Sample): number {
  const energy = counts.reduce((sum, count, i) => sum + count * z[i] * z[i], 0);
  return Math.min(Math.max(energy / Math.max(total, 1) - 1, 0) ** -0.5, MOST_THRESHOLD);
}

/** The soft threshold, up to `universal`, with the least of Stein's unbiased risk. */
export function sure({ z, counts, total }: Sample, universal: number): number {
  let [threshold, least] = [0, 0];
  for (let i = 0, below = 0, energy = 0; i < z.length && z[i] <= universal; i++) {
    below += counts[i];
    energy += counts[i] * z[i] * z[i];
    const risk = energy + (total - below) * z[i] * z[i] - 2 * below;
    if (risk < least) [threshold, least] = [z[i], risk];
  }
  return threshold;
}

/** The lowest of Benjamini and Hochberg's quantiles that the sorted magnitudes still reach. */
export function falseDiscovery({ z, counts, total }: Sample, rate: number): number {
  let tail = 0;
  for (let i = z.length - 1, above = 0; i >= 0; i--) {
    above += counts[i];
    const allowed = (0.5 * rate * above) / total;
    if (cumulative(-z[i]) <= allowed) tail = allowed;
  }
  return bisect(0, MOST_THRESHOLD, 28, (threshold) => cumulative(-threshold) >= tail);
}
