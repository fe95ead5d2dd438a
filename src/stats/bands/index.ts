import { perform, WHERE, type WhereOptions } from '../../engine/where.js';
import { fitJohnson } from '../../math/johnson.js';
import { quantile } from '../../math/normal.js';
import { posteriorMedian, PRIORS } from '../../methods/wavelet/priors.js';
import { checkOptions, oneOf, positive, type Rules } from '../../options.js';
import { waveletRule, type Wavelet } from '../../wavelets/filters.js';
import { orthogonalBank, Pyramid } from '../../wavelets/pyramid.js';
import { drive, within, type Work } from '../../work.js';
import { DECAY_RULES, fitDecay, type DecayOptions } from '../decay.js';
import { probability, readNumbers, refuse, type Numbers } from '../input.js';
import { CUMULANTS, laplaceRate } from './cumulants.js';
import { gainOf, measureNoise } from './noise.js';
import { gatherCpu, gatherGpu, tabulate } from './powers.js';

/** Options for `credibleBands`. */
export interface CredibleBandsOptions extends DecayOptions, WhereOptions {
  /** The posterior probability of each interval. @default 0.95 */
  level?: number;
  /** The law of the details that are not zero. @default 'gaussian' */
  prior?: 'gaussian' | 'laplace';
  /** An orthogonal wavelet. @default 'sym8' */
  wavelet?: Wavelet;
  /** `'periodic'` joins the ends, as the paper does, which rings if they differ. It is exact for a power of two. @default 'reflect' */
  boundary?: 'reflect' | 'periodic';
  /** The noise's deviation in the data's own units. @default measured in the finest levels */
  sigma?: number;
  /** `'correlated'` allows for AR(1) noise where it finds any. `'white'` is the paper's model. @default 'correlated' */
  noise?: 'correlated' | 'white';
}

/** Each array has a value for each sample. */
export interface CredibleBands {
  /** BayesThresh: the signal of each coefficient's posterior median. */
  estimate: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  mean: Float64Array;
  deviation: Float64Array;
  skewness: Float64Array;
  /** 3 for a normal posterior. */
  kurtosis: Float64Array;
  /** 1 where no Johnson curve fits, since the posterior is nearly two points. The interval then spans both, and the normal one. */
  fallback: Uint8Array;
  /** The noise that was given or measured. */
  sigma: number;
  /** The correlation between neighbours' noise that was allowed for. It is 0 if none was found. */
  autocorrelation: number;
  /** Why the bands may mislead, each with what to do. It is empty if nothing was found. */
  warnings: string[];
}

const NAME = 'credibleBands';
const [LEAST_SAMPLES, MOST_SAMPLES, LEAST_FOR_GPU] = [16, 2 ** 21, 2 ** 19];

/** @internal */
export const BANDS_RULES: Rules<CredibleBandsOptions> = {
  level: probability,
  prior: oneOf('gaussian', 'laplace'),
  wavelet: waveletRule,
  boundary: oneOf('reflect', 'periodic'),
  sigma: positive,
  noise: oneOf('correlated', 'white'),
  ...DECAY_RULES,
  ...WHERE,
};

/** Lengthens a signal to `least`, and then by under an eighth so that it halves down to under 16. Each end is mirrored into half of the gap. */
function pad(samples: Float64Array, least: number): Float64Array {
  const n = samples.length;
  const unit = 2 ** (Math.floor(Math.log2(least)) - 3);
  const length = unit * Math.ceil(least / unit);
  return new Float64Array(length).map(
    (_, at) => samples[at < n ? at : 2 * at < n + length ? 2 * n - 2 - at : length - at],
  );
}

interface Posterior {
  readonly medians: Float64Array;
  readonly means: Float64Array;
  /** The second to fourth, one run after another. */
  readonly cumulants: Float64Array;
}

/**
 * Of each coefficient, in deviations of the noise. `gains` is the noise's variance in each level, and then in the
 * scaling coefficients, which have a flat prior.
 */
function* posteriorOf(
  pyramid: Pyramid,
  seen: Float64Array,
  gains: readonly number[],
  options: CredibleBandsOptions,
): Work<Posterior> {
  const { prior = 'gaussian', varianceDecay = 0.5, sparsityDecay = 1 } = options;
  const { counts, length } = pyramid;
  const levels = pyramid.levelsOf(seen).map((details, j) => details.map((detail) => detail / Math.sqrt(gains[j])));
  const priors = fitDecay(levels, varianceDecay, sparsityDecay, gains.slice(0, -1));
  const [medians, means, cumulants] = [
    seen.slice(),
    seen.slice(),
    new Float64Array(3 * length).fill(gains.at(-1)!, 0, length),
  ];
  for (const [j, count] of counts.entries()) {
    const { weight, variance } = priors[j];
    const mixture = {
      prior: PRIORS[prior],
      weight,
      scale: prior === 'laplace' ? laplaceRate(variance) : Math.sqrt(variance),
    };
    const unit = Math.sqrt(gains[j]);
    for (let at = count; at < 2 * count; at++) {
      const z = levels[j][at - count];
      const [mean, ...higher] = CUMULANTS[prior](z, priors[j]);
      means[at] = unit * mean;
      higher.forEach((cumulant, k) => (cumulants[k * length + at] = unit ** (k + 2) * cumulant));
      // A prior that is far narrower than the noise underflows in the median's formula, and leaves nothing anyway.
      medians[at] = variance < 0.005 ? 0 : unit * Math.sign(z) * posteriorMedian(Math.abs(z), mixture);
      if (at % 4096 === 0) yield (length - 3 * count + at) / length;
    }
  }
  return { medians, means, cumulants };
}

function* fillIntervals(bands: CredibleBands, level: number): Work {
  const { mean, deviation, skewness, kurtosis } = bands;
  const z = quantile((1 + level) / 2);
  for (let i = 0; i < mean.length; i++) {
    const curve = fitJohnson(skewness[i], kurtosis[i]);
    // The law on two points that has this skewness lies at `reach` and at −1 / `reach`.
    const reach = Math.exp(Math.asinh(skewness[i] / 2));
    bands.lower[i] = mean[i] + deviation[i] * (curve ? curve(-z) : -Math.max(z, 1 / reach));
    bands.upper[i] = mean[i] + deviation[i] * (curve ? curve(z) : Math.max(z, reach));
    bands.fallback[i] = Number(!curve);
    if (i % 64 === 0) yield i / mean.length;
  }
}

/**
 * Denoises an evenly sampled signal, with a credible interval at each sample. This is WaveBand, from Barber, Nason and
 * Silverman, "Posterior probability intervals for wavelet thresholding". `varianceDecay` defaults to 0.5 and `sparsityDecay` to 1.
 *
 * @example
 * const { estimate, lower, upper } = await credibleBands(samples, { level: 0.95 });
 */
export async function credibleBands(samples: Numbers, options: CredibleBandsOptions = {}): Promise<CredibleBands> {
  const checked = checkOptions(NAME, options, BANDS_RULES);
  const values = readNumbers(NAME, 'the signal', samples, LEAST_SAMPLES, MOST_SAMPLES);
  const padded = pad(values, values.length + (checked.boundary === 'periodic' ? 0 : Math.max(values.length >> 3, 16)));
  const [n, length, origin] = [samples.length, padded.length, padded[0]];
  const pyramid = new Pyramid(orthogonalBank(NAME, checked.wavelet ?? 'sym8'), length, length / (length & -length));

  return perform(checked, n >= LEAST_FOR_GPU, async (run, checkpoint) => {
    const coefficients = pyramid.analyse(padded.map((value) => value - origin));
    const families = await drive(within(0, 0.1, tabulate(pyramid)), checkpoint);
    const levels = pyramid.levelsOf(coefficients);
    const { sigma, rho, warnings } = measureNoise(levels, families, checked.sigma, checked.noise === 'white');
    const gains = families.map((family) => (rho > 0 ? gainOf(family, rho) : 1));
    const seen = coefficients.map((value) => value / sigma);
    if (!seen.every((z) => Math.abs(z) < 1e10))
      refuse(NAME, 'the signal has too little noise to measure. Pass a sigma of its own scale');
    const { medians, means, cumulants } = await drive(
      within(0.1, 0.2, posteriorOf(pyramid, seen, gains, checked)),
      checkpoint,
    );
    const gathered = await (run
      ? gatherGpu(families, cumulants, run, (done) => checkpoint(0.2 + 0.2 * done))
      : drive(within(0.2, 0.4, gatherCpu(families, cumulants)), checkpoint));

    const restore = (values: Float64Array): Float64Array =>
      pyramid
        .synthesise(values)
        .slice(0, n)
        .map((z) => origin + sigma * z);
    const variance = gathered.subarray(0, n);
    const bands = {
      estimate: restore(medians),
      lower: new Float64Array(n),
      upper: new Float64Array(n),
      mean: restore(means),
      deviation: variance.map((value) => sigma * Math.sqrt(value)),
      skewness: variance.map((value, i) => gathered[length + i] / value ** 1.5),
      kurtosis: variance.map((value, i) => 3 + gathered[2 * length + i] / value ** 2),
      fallback: new Uint8Array(n),
      sigma,
      autocorrelation: rho,
      warnings,
    };
    await drive(within(0.4, 1, fillIntervals(bands, checked.level ?? 0.95)), checkpoint);
    return bands;
  });
}
