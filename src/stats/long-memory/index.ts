import { perform, WHERE, type WhereOptions } from '../../engine/where.js';
import { combine, dot, orthonormalise, subtract } from '../../math/qr.js';
import { boolean, checkOptions, integer, type Rules } from '../../options.js';
import { waveletRule, type Wavelet } from '../../wavelets/filters.js';
import { orthogonalBank, Pyramid } from '../../wavelets/pyramid.js';
import { drive, within, type Work } from '../../work.js';
import { DECAY_RULES, type DecayOptions } from '../decay.js';
import { probability, readDesign, readNumbers, refuse, type Numbers } from '../input.js';
import { warningsOf } from './checks.js';
import { findCycles } from './cycles.js';
import { decayOf } from './prior.js';
import { drawCoefficients, sample, type Draw, type Regression } from './sampler.js';
import { summarise, type Summary } from './summary.js';
import { groupDetails } from './variances.js';

/** Options for `longMemoryRegression`. */
export interface LongMemoryOptions extends DecayOptions, Pick<WhereOptions, 'signal' | 'onProgress'> {
  /** The posterior probability of each interval. @default 0.95 */
  level?: number;
  /** The order of the noise's autoregressive part. From 0 to 3. @default 0 */
  ar?: number;
  /** That of its moving-average part. From 0 to 3. @default 0 */
  ma?: number;
  /** Finds seasons and other steady cycles, and counts them as signal. The paper's model reads them as memory. @default true */
  cycles?: boolean;
  /** An orthogonal wavelet. @default 'db4' */
  wavelet?: Wavelet;
  /** From 1 to 16. @default 3 */
  chains?: number;
  /** In each chain, of which the first half is dropped. From 20 to 100,000. @default 600, or 1,200 with `ar` or `ma` */
  iterations?: number;
  /** The same seed repeats a run. @default 0 */
  seed?: number;
}

/** The posterior of each part of the model. */
export interface LongMemoryRegression {
  /** β, for each column of the design. */
  coefficients: Summary[];
  /** The memory parameter, between 0 (none) and ½. */
  d: Summary;
  /** σ², of the innovations. */
  variance: Summary;
  /** Of (1 − Σ ar Bᵏ)(1 − B)ᵈ noise = (1 + Σ ma Bᵏ) innovation. */
  ar: Summary[];
  ma: Summary[];
  /** At each sample: what is neither the design's nor noise. It includes the mean. */
  signal: Summary<Float64Array>;
  /** In samples, of the cycles that were found, strongest first. `signal` includes them. */
  periods: number[];
  /** Why the fit may mislead, each with what to do. It is empty if nothing was found. */
  warnings: string[];
}

const NAME = 'longMemoryRegression';
const [LEAST_SAMPLES, MOST_SAMPLES] = [32, 2 ** 16];
/** Draws of the signal are thinned to about this many values in all. */
const MOST_KEPT = 2 ** 24;

/** @internal */
export const LONG_MEMORY_RULES: Rules<LongMemoryOptions> = {
  level: probability,
  ar: integer(0, 3),
  ma: integer(0, 3),
  cycles: boolean,
  wavelet: waveletRule,
  chains: integer(1, 16),
  iterations: integer(20, 100_000),
  seed: integer(0, 2 ** 24),
  ...DECAY_RULES,
  signal: WHERE.signal,
  onProgress: WHERE.onProgress,
};

/** Transforms the data, and scales it so that the finest noise is 1. Returns that scale too. */
function* prepare(
  pyramid: Pyramid,
  series: Float64Array,
  design: Float64Array[],
  options: LongMemoryOptions,
): Work<[Regression, number]> {
  const { ar = 0, ma = 0, varianceDecay = 1, sparsityDecay = 1 } = options;
  const [response, ...columns] = [series, ...design].map((values) => pyramid.analyse(values.slice()));
  const isDetail = new Float64Array(series.length);
  for (const details of pyramid.levelsOf(isDetail)) details.fill(1);
  const seen = columns.map((column) => column.map((value, at) => value * isDetail[at]));
  const constant = seen.findIndex((column, k) => dot(column, column) <= 1e-20 * dot(columns[k], columns[k]));
  if (constant >= 0)
    refuse(
      NAME,
      `column ${constant + 1} of the design is constant, and the signal includes the mean already. Leave it out`,
    );
  const dependent = orthonormalise(seen);
  if (typeof dependent === 'number')
    refuse(
      NAME,
      `column ${dependent + 1} of the design is a constant plus a combination of those before it. Leave it out`,
    );

  const residual = response.slice();
  drawCoefficients({ response, columns }, isDetail, () => 0).forEach((beta, k) => subtract(residual, beta, columns[k]));
  const [finest] = pyramid.levelsOf(residual);
  const unit = Math.sqrt(dot(finest, finest) / finest.length);
  if (!(unit > 1e-11 * Math.sqrt(dot(response, response) / response.length)))
    refuse(NAME, 'the series has no noise to model');
  const levels = pyramid.levelsOf(residual.map((value) => value / unit));
  return [
    {
      response: response.map((value) => value / unit),
      columns,
      groups: yield* groupDetails(pyramid),
      decay: decayOf(levels, varianceDecay, sparsityDecay),
      orders: [ar, ma],
    },
    unit,
  ];
}

function* fit(
  pyramid: Pyramid,
  series: Float64Array,
  design: Float64Array[],
  options: LongMemoryOptions,
): Work<LongMemoryRegression> {
  const { level = 0.95, chains = 3, ar = 0, ma = 0, iterations = ar + ma > 0 ? 1200 : 600, seed = 0 } = options;
  const { length } = series;
  const cycles = options.cycles === false ? [] : yield* within(0, 0.05, findCycles(series, design));
  const waves = cycles.flatMap(({ columns }) => columns);
  const [regression, unit] = yield* within(0.05, 0.1, prepare(pyramid, series, [...design, ...waves], options));
  const warmUp = iterations >> 1;
  const thinning = Math.min(Math.ceil((chains * warmUp * length) / MOST_KEPT), warmUp >> 3);
  const draws: Omit<Draw, 'theta'>[][] = [];
  const signals: Float64Array[][] = [];
  for (let chain = 0; chain < chains; chain++) {
    const sampler = sample(regression, 16 * seed + chain, warmUp);
    [draws[chain], signals[chain]] = [[], []];
    for (let iteration = 0; iteration < iterations; iteration++) {
      const { theta, ...draw } = sampler.next().value;
      if (iteration >= warmUp && (draws[chain].push(draw) - 1) % thinning === 0) {
        const drawn = pyramid.synthesise(theta.map((value) => unit * value));
        waves.forEach((wave, k) => subtract(drawn, -unit * draw.beta[design.length + k], wave));
        signals[chain].push(drawn);
      }
      yield 0.1 + (0.7 * (chain + iteration / iterations)) / chains;
    }
  }

  const summaryOf = <Kept>(kept: Kept[][], pick: (draw: Kept) => number): Summary =>
    summarise(
      kept.map((chain) => new Float64Array(chain.map(pick))),
      level,
    );
  const blank = (): Float64Array => new Float64Array(length);
  const signal = {
    mean: blank(),
    deviation: blank(),
    lower: blank(),
    upper: blank(),
    rHat: blank(),
    effectiveSize: blank(),
  };
  for (let i = 0; i < length; i++) {
    for (const [name, value] of Object.entries(summaryOf(signals, (values) => values[i])))
      signal[name as keyof Summary][i] = value;
    if (i % 32 === 0) yield 0.8 + (0.2 * i) / length;
  }
  const [[first]] = draws;
  const fitted = {
    coefficients: design.map((_, k) => summaryOf(draws, ({ beta }) => unit * beta[k])),
    d: summaryOf(draws, ({ d }) => d),
    variance: summaryOf(draws, ({ variance }) => unit * unit * variance),
    ar: first.ar.map((_, k) => summaryOf(draws, ({ ar }) => ar[k])),
    ma: first.ma.map((_, k) => summaryOf(draws, ({ ma }) => ma[k])),
  };
  const { coefficients, d, variance } = fitted;
  const residual = combine([series, signal.mean, ...design], [1, -1, ...coefficients.map(({ mean }) => -mean)]);
  const parameters = [...coefficients, d, variance, ...fitted.ar, ...fitted.ma];
  return {
    ...fitted,
    signal,
    periods: cycles.map(({ period }) => period),
    warnings: warningsOf(parameters, d, ar + ma > 0 ? undefined : residual),
  };
}

/**
 * Splits an evenly sampled series into the effects of a design, an unknown signal, and noise with long memory. `design` has
 * a row for each sample and no constant column, or is `[]`. `varianceDecay` and `sparsityDecay` default to 1.
 *
 * @example
 * const { coefficients, d } = await longMemoryRegression(temperatures, temperatures.map((_, month) => [month]));
 */
export async function longMemoryRegression(
  series: Numbers,
  design: readonly Numbers[] = [],
  options: LongMemoryOptions = {},
): Promise<LongMemoryRegression> {
  const checked = checkOptions(NAME, options, LONG_MEMORY_RULES);
  const values = readNumbers(NAME, 'the series', series, LEAST_SAMPLES, MOST_SAMPLES);
  const columns = Array.isArray(design) && design.length === 0 ? [] : readDesign(NAME, design, values.length);
  const pyramid = new Pyramid(orthogonalBank(NAME, checked.wavelet ?? 'db4'), values.length);
  return perform(checked, false, (_, checkpoint) => drive(fit(pyramid, values, columns, checked), checkpoint));
}
