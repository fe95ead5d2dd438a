import { mean, rootMeanSquare } from '../math/statistics.js';
import { methodRule, type Method, type Problem } from '../methods/method.js';
import { noiseRule, sigmaRule, type NoiseModel, type Sigma } from '../noise/model.js';
import { nonNegative, positive, type Rules } from '../options.js';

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

/**
 * Puts what is known into working units. `leastUnit` keeps the working values finite however small the noise.
 * @internal
 */
export function poseProblem(
  known: Pick<Problem, 'size' | 'peak' | 'strength' | 'greyAsRgb' | 'origin' | 'limits'>,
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
