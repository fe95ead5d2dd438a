import type { Method, Plan, Problem } from '../method.js';
import { whiteNoise } from '../../noise/model.js';
import { checkOptions, isNumber, oneOf, positive, rule, type Rules } from '../../options.js';
import { createBasis } from '../../raster/colour.js';
import { bandsOf } from '../../raster/raster.js';
import { concat, slice } from '../../graph/channels.js';
import { learnedMethod } from '../common/learned.js';
import { readModel, weightsRule, type Model, type Weights } from '../../network/model.js';
import { applyNetwork } from '../../network/network.js';
import { networkPlan, groupsOf } from '../common/network-plan.js';
import { BLIND_SPOT_COLOUR, BLIND_SPOT_GREY } from '../../network/shipped.js';
import { FAMILIES, posterior, type PixelNoise } from './posterior.js';

/** Options for `blindSpot`. */
export interface BlindSpotOptions {
  /** `'prior'` gives what each pixel's surroundings predict, without the pixel itself. @default 'posterior' */
  estimate?: 'posterior' | 'prior';
  /** A model of your own, in place of the shipped ones. It brings its family of noise, and its level. */
  weights?: Weights;
}

/** @internal */
export const BLIND_SPOT_RULES: Rules<BlindSpotOptions> = {
  estimate: oneOf('posterior', 'prior'),
  weights: weightsRule,
};

const FRACTION = rule('between 0 and 1', (value) => isNumber(value) && value > 0 && value < 1);

function noiseOf(model: Model): PixelNoise {
  return {
    family: model.setting<PixelNoise['family']>('noise', oneOf(...FAMILIES)),
    level: model.setting('level', FRACTION),
  };
}

/** The noise's deviation at mid-grey, in the network's units. */
function deviationOf({ family, level }: PixelNoise): number {
  return family === 'gaussian' ? level : Math.sqrt(level / (family === 'poisson' ? 2 : 12));
}

function planBlindSpot(model: Model, { sigma, unit, strength, greyAsRgb }: Problem, priorOnly: boolean): Plan {
  const { family, level } = noiseOf(model);
  // Gaussian data is scaled until its noise is the network's. The other families depend on the true brightness.
  const gains = sigma.map((value) => (family === 'gaussian' ? level / value : unit / model.setting('scale', positive)));
  const levels = { gaussian: level, poisson: level * strength ** 2, impulse: Math.min(level * strength, 0.999) };
  const { bands } = model;
  return networkPlan({
    bands: sigma.length,
    basis: createBasis(gains),
    blind: true,
    build(picture) {
      const results = groupsOf(picture, bands, greyAsRgb).map((group) => {
        const [prior] = applyNetwork(model, 'main', [group], [(bands * (bands + 3)) / 2]);
        return priorOnly ? slice(prior, 0, bands) : posterior({ family, level: levels[family] }, group, prior);
      });
      return [concat(greyAsRgb ? Array(3).fill(results[0]) : results)];
    },
  });
}

/**
 * A network that was trained on noisy pictures alone. It predicts each pixel from its surroundings, and then weighs
 * that against the pixel's own value. Takes images whose noise is independent from pixel to pixel.
 *
 * @example
 * await denoise(frame, { method: blindSpot({ weights: await readFile('microscope.safetensors') }) });
 */
export function blindSpot(options: BlindSpotOptions = {}): Method {
  const { estimate, weights } = checkOptions('blindSpot', options, BLIND_SPOT_RULES);
  const own = weights && readModel(weights, 'blindSpot');
  const method = learnedMethod({
    name: 'blindSpot',
    own,
    shipped: (isColour) => (isColour ? BLIND_SPOT_COLOUR : BLIND_SPOT_GREY),
    plan: (model, problem) => planBlindSpot(model, problem, estimate === 'prior'),
  });
  const scale = own?.setting('scale', positive, 0);
  if (!own || !scale) return method;
  // It was trained on one level of noise, which it knows better than an estimate would.
  const noise = noiseOf(own);
  return {
    ...method,
    absolute: noise.family !== 'gaussian',
    measure: (raster, stated) =>
      method.measure!(raster, stated ?? whiteNoise(scale * deviationOf(noise), bandsOf(raster))),
  };
}
