import { fitConditional, fitEmpiricalBayes, fitMixture } from './fit-priors.js';
import { bayesShrink, falseDiscovery, sure } from './fit-thresholds.js';
import { BINS, magnitudeAt, positionOf, type Sample } from './histogram.js';
import type { Shrinkage } from './options.js';
import { posteriorMean, posteriorMedian, PRIORS, thresholdOf, type Mixture } from './priors.js';

function fitPrior(sample: Sample, { threshold, prior, scales }: Shrinkage, universal: number): Mixture {
  if (threshold === 'ebayes') return fitEmpiricalBayes(sample, PRIORS[prior], scales, universal);
  return threshold === 'mixture' ? fitMixture(sample) : fitConditional(sample);
}

/** The threshold for a subband of `count` coefficients, and the prior that it came from, if any. */
export function fitSubband(
  sample: Sample,
  count: number,
  shrinkage: Shrinkage,
): { threshold: number; mixture?: Mixture } {
  const logCount = Math.log(Math.max(count, 2));
  const universal = Math.sqrt(2 * logCount);
  switch (shrinkage.threshold) {
    case 'universal':
      return { threshold: universal };
    case 'bayes-shrink':
      return { threshold: bayesShrink(sample) };
    case 'sure':
      return { threshold: sure(sample, universal) };
    case 'fdr':
      return { threshold: falseDiscovery(sample, shrinkage.fdrRate) };
  }
  const mixture = fitPrior(sample, shrinkage, universal);
  const threshold = thresholdOf(mixture);
  // Equation 7: differentiating magnifies any noise that slips through a nearly empty level.
  const raise = shrinkage.derivative > 0 && threshold ** 2 > 2 * logCount - 5 * Math.log(logCount);
  return { threshold: raise ? universal * Math.sqrt(1 + 2 * shrinkage.derivative) : threshold, mixture };
}

/** The rule as a function of a standardised magnitude. The posterior rules are tabulated at the edges of the bins. */
export function shrinkageRule(rule: Shrinkage['rule'], threshold: number, mixture?: Mixture): (z: number) => number {
  if (rule === 'hard') return (z) => (z > threshold ? z : 0);
  if (rule === 'soft') return (z) => (z > threshold ? z - threshold : 0);
  if (rule === 'garrote') return (z) => (z > threshold ? z - (threshold * threshold) / z : 0);
  const posterior = rule === 'mean' ? posteriorMean : posteriorMedian;
  const table = new Float64Array(BINS).fill(NaN);
  const takenAt = (bin: number): number => {
    if (Number.isNaN(table[bin])) table[bin] = magnitudeAt(bin) - posterior(magnitudeAt(bin), mixture!);
    return table[bin];
  };
  const least = rule === 'mean' ? 0 : threshold;
  return (z) => {
    if (z <= least) return 0;
    const position = positionOf(z);
    const bin = Math.min(Math.floor(position), BINS - 2);
    return Math.max(z - takenAt(bin) - (position - bin) * (takenAt(bin + 1) - takenAt(bin)), 0);
  };
}
