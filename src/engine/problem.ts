import { mean, rootMeanSquare } from '../math/statistics.js';
import { methodRule, type Method, type Problem } from '../methods/method.js';
import { noiseRule, patternRule, sigmaRule, type BayerPattern, type NoiseModel, type Sigma } from '../noise/model.js';
import { isObject, nonNegative, positive, rule, type Rules } from '../options.js';
import type { Raster } from '../raster/raster.js';

/** What to remove, and how. */
export interface NoiseOptions {
  /** From a factory such as `nlm()`. */
  method: Method;
  /** The noise's standard deviation in the data's own units: one value, or one per channel other than alpha. */
  sigma?: Sigma;
  /** A noise model, such as an earlier result's, in place of `sigma`. */
  noise?: NoiseModel;
  /** Scales the noise that is removed: below 1 keeps grain, above 1 smooths more. @default 1 */
  strength?: number;
  /** The range of the signal in the data's own units, which some parameters depend on. @default measured */
  peak?: number;
}

/** @internal */
export const NOISE_RULES: Rules<NoiseOptions> = {
  method: methodRule,
  sigma: sigmaRule,
  noise: noiseRule,
  strength: nonNegative,
  peak: positive,
};

/** What is known about the data besides its samples. */
export interface DataOptions {
  /** A value that marks missing samples. Like NaN, they affect neither their neighbours nor the noise estimate, and come back as they were. */
  noData?: number;
  /** For `auto`: the pattern of a raw colour mosaic, or `false` if the picture is not one. @default detected */
  bayer?: BayerPattern | false;
  /** For `auto`: a render's surface colours, free of noise and of the picture's size. */
  albedo?: Raster | ImageData;
  /** For `auto`: its surface normals, likewise, on any scale. */
  normal?: Raster | ImageData;
}

const guideRule = rule('a raster', (value) => isObject(value) && 'data' in value);

/** @internal */
export const DATA_RULES: Rules<DataOptions> = {
  noData: rule('a number', (value) => typeof value === 'number'),
  bayer: rule(`${patternRule.expected} or false`, (value) => value === false || patternRule.accepts(value)),
  albedo: guideRule,
  normal: guideRule,
};

/**
 * Puts what is known into working units. `leastUnit` keeps the working values finite however small the noise.
 * @internal
 */
export function poseProblem(
  known: Pick<Problem, 'size' | 'peak' | 'strength' | 'greyAsRgb' | 'origin' | 'limits' | 'guides'>,
  noise: NoiseModel,
  leastUnit: number,
): Problem {
  const sigma = noise.sigma.map((value) => Math.min(value * known.strength, Number.MAX_VALUE / 64));
  const level = rootMeanSquare(sigma.filter((value) => value > 0));
  const unit = Math.max(level, leastUnit) || known.peak / 255 || 1;
  return {
    ...known,
    noise,
    sigma: sigma.map((value) => value / unit),
    level: level / unit,
    scales: noise.scales?.map((levels) => levels.map((value) => (value * known.strength) / unit)),
    curve: noise.curve?.map(([brightness, gain]) => [(brightness - mean(known.origin)) / unit, gain]),
    map: noise.map,
    peak: known.peak / unit,
    unit,
  };
}
