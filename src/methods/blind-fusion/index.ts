import { storeCore } from '../common/graphs.js';
import type { Details, Method, Plan, Problem } from '../method.js';
import { checkOptions, positive, type Rules } from '../../options.js';
import { createBasis } from '../../raster/colour.js';
import { slice } from '../../graph/channels.js';
import { combine } from '../../graph/pointwise.js';
import { learnedMethod } from '../common/learned.js';
import { readModel, weightsRule, type Model, type Weights } from '../../network/model.js';
import { applyNetwork } from '../../network/network.js';
import { BLIND_FUSION, BLIND_FUSION_COLOUR } from '../../network/shipped.js';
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
  const { bands } = model;
  const details: Details = {};
  const plan = networkPlan({
    bands: sigma.length,
    // A grey model takes three bands as luma and chroma, and a colour model as they are.
    basis: createBasis(Array(sigma.length).fill(gain), bands === 1 ? 1 : undefined),
    build(picture) {
      const outputs = groupsOf(picture, bands, greyAsRgb).map((group) =>
        applyNetwork(model, 'main', [group], [bands, bands]),
      );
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
      const maps = outputs.flatMap(([, map]) => Array.from({ length: bands }, (_, band) => slice(map, band, 1)));
      const scale = (mostSigma * range) / maps.length;
      return [result, maps.reduce((total, map, at) => combine(at > 0 ? 1 : 0, total, scale, map), maps[0])];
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
  return learnedMethod({
    name: 'blindFusion',
    own,
    shipped: (isColour) => (isColour ? BLIND_FUSION_COLOUR : BLIND_FUSION),
    plan: planBlindFusion,
  });
}
