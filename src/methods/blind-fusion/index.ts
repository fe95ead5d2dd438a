import { storeCore } from '../common/graphs.js';
import type { Details, Method, Plan, Problem } from '../method.js';
import { checkOptions, positive, type Rules } from '../../options.js';
import { createBasis } from '../../raster/colour.js';
import { combine } from '../../graph/pointwise.js';
import { learnedMethod } from '../common/learned.js';
import { readModel, weightsRule, type Model, type Weights } from '../../network/model.js';
import { applyNetwork } from '../../network/network.js';
import { BLIND_FUSION } from '../../network/shipped.js';
import { networkPlan, groupsOf, regroup } from '../common/network-plan.js';

/** Options for `blindFusion`. */
export interface BlindFusionOptions {
  /** A model of your own, in place of the shipped one. */
  weights?: Weights;
}

/** @internal */
export const BLIND_FUSION_RULES: Rules<BlindFusionOptions> = { weights: weightsRule };

function planBlindFusion(model: Model, { size, sigma, level, peak, unit, strength, greyAsRgb }: Problem): Plan {
  const mostSigma = model.setting('mostSigma', positive);
  // A picture of little contrast would otherwise seem noisier than any that the network has seen.
  const range = Math.max(peak, level / strength / mostSigma);
  const gain = 1 / range / (greyAsRgb ? Math.sqrt(3) : 1);
  const details: Details = {};
  const plan = networkPlan({
    bands: sigma.length,
    basis: createBasis(Array(sigma.length).fill(gain), 1),
    build(picture) {
      const outputs = groupsOf(picture, 1, greyAsRgb).map((group) => applyNetwork(model, 'main', [group], [1, 1]));
      const share = Math.min(strength, 1);
      const result = combine(
        1 - share,
        picture,
        share,
        regroup(
          outputs.map(([estimate]) => estimate),
          picture,
        ),
      );
      const scale = (mostSigma * range) / outputs.length;
      return [
        result,
        outputs.reduce((total, [, map], at) => combine(at > 0 ? 1 : 0, total, scale, map), outputs[0][1]),
      ];
    },
    collect(planes, _, tile) {
      const [width, height] = size;
      details.noiseMap ??= { data: new Float32Array(width * height), width, height, channels: 1 };
      storeCore(details.noiseMap.data, size, planes, tile, { gain: unit });
    },
  });
  return { ...plan, details };
}

/**
 * A network that finds the level of white noise at each place for itself, and so takes no notice of `sigma`.
 * The result's `details.noiseMap` is that level, as a raster in the data's own units. Takes images.
 *
 * @example
 * const { image, details } = await denoise(photo, { method: blindFusion() });
 */
export function blindFusion(options: BlindFusionOptions = {}): Method {
  const { weights } = checkOptions('blindFusion', options, BLIND_FUSION_RULES);
  const own = weights && readModel(weights, 'blindFusion');
  return learnedMethod({ name: 'blindFusion', own, shipped: () => BLIND_FUSION, plan: planBlindFusion });
}
