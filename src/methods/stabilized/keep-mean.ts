// The noise of a few photons is skewed even once it is stabilised, and a network trained on other noise then drifts
// from the mean, on which the unbiased inverse relies. So the wide local mean of what was removed is put back.
import { blurEach } from '../../graph/blur.js';
import { combine } from '../../graph/pointwise.js';
import { gaussianWindow } from '../../math/window.js';
import { applyPlan, formsOf, widened } from '../common/graphs.js';
import type { Plan } from '../method.js';

const RADIUS = 20;

/** For an image's plan. */
export function keepingMean(plan: Plan): Plan {
  const window = gaussianWindow(RADIUS, RADIUS);
  return {
    ...plan,
    ...widened(plan, plan.reach[0] + RADIUS),
    ...formsOf({
      build(input, tile) {
        const result = applyPlan(plan, input, tile);
        return [combine(1, result, 1, blurEach(combine(1, input, -1, result), window))];
      },
    }),
  };
}
