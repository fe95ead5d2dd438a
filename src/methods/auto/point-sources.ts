// A denoiser takes a faint star for noise, and much of its flux with it. Wherever a matched filter finds a source in the
// data, what was removed is put back, smoothed, so that an aperture around it holds what it held before.
import { blurEach, blurMean } from '../../graph/blur.js';
import { combine } from '../../graph/pointwise.js';
import { lookUp } from '../../math/interpolate.js';
import { gaussianWindow } from '../../math/window.js';
import { applyPlan, formsOf, widened } from '../common/graphs.js';
import type { Plan, Problem } from '../method.js';
import { step } from './steps.js';

/** The filter's response, in deviations of its noise, at which a source starts to count and counts in full. */
const [FAINTEST, CERTAIN] = [2.5, 3.5];
/** A source is found by its core, and its mask is spread by this gain to take in the wings. */
const SPREAD = 5;
/** Deviations, in widths of a source: of the sky that is subtracted, of that spreading, and of what is put back. */
const [SKY, WINGS, RESTORED] = [3, 1.5, 0.6];

const windowOf = (deviation: number): number[] => gaussianWindow(Math.ceil(2.5 * deviation), deviation);

/** The deviation that the noise gives the difference of two windows, on the mean of the bands. */
function responseNoise({ sigma, level, scales, greyAsRgb }: Problem, width: number): number {
  const octave = Math.log2(width) + 1.3;
  const levels = scales?.map((each) => lookUp(each, octave));
  const ofMean = !levels
    ? level / Math.sqrt(greyAsRgb ? 1 : sigma.length)
    : sigma.length === 3
      ? levels[0] / Math.sqrt(3)
      : Math.hypot(...levels) / levels.length;
  return (ofMean / width) * Math.sqrt((1 + 1 / SKY ** 2 - 4 / (1 + SKY ** 2)) / (4 * Math.PI));
}

export function keepingPoints(plan: Plan, problem: Problem, width: number): Plan {
  const [core, sky, wings, restored] = [1, SKY, WINGS, RESTORED].map((factor) => windowOf(factor * width));
  const perDeviation = 1 / Math.max(responseNoise(problem, width), 1e-3);
  const reach = Math.max(plan.reach[0] + (restored.length >> 1), (sky.length >> 1) + (wings.length >> 1));
  return {
    ...widened(plan, reach),
    hasSimd: plan.hasSimd,
    ...formsOf({
      build(input, tile) {
        const result = applyPlan(plan, input, tile);
        const response = combine(perDeviation, blurMean(input, core), -perDeviation, blurMean(input, sky));
        const found = blurMean(step('ramp', response, response, FAINTEST, CERTAIN), wings);
        const returned = step('mask', blurEach(combine(1, input, -1, result), restored), found, SPREAD);
        return [combine(1, result, 1, returned)];
      },
    }),
  };
}
