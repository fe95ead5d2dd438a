import { DenoiseError } from '../../errors.js';
import { concat, slice } from '../../graph/channels.js';
import { mean } from '../../math/statistics.js';
import { readModel, weightsRule, type Model, type Weights } from '../../network/model.js';
import { applyNetwork } from '../../network/network.js';
import {
  BLIND_SPOT_COLOUR,
  BLIND_SPOT_GREY,
  BLIND_SPOT_IMPULSE_COLOUR,
  BLIND_SPOT_IMPULSE_GREY,
  BLIND_SPOT_POISSON_COLOUR,
  BLIND_SPOT_POISSON_GREY,
} from '../../network/shipped.js';
import { whiteNoise } from '../../noise/model.js';
import { checkOptions, isNumber, oneOf, positive, rule, type Rules } from '../../options.js';
import { createBasis } from '../../raster/colour.js';
import { bandsOf } from '../../raster/raster.js';
import { measureCounts } from '../common/counts.js';
import { learnedMethod } from '../common/learned.js';
import { groupsOf, networkPlan } from '../common/network-plan.js';
import type { Method, Plan, Problem } from '../method.js';
import { measureImpulses, shareOfImpulses } from './impulses.js';
import { atLeastZero, FAMILIES, posterior, type PixelNoise } from './posterior.js';

/** Options for `blindSpot`. */
export interface BlindSpotOptions {
  /**
   * The family of the noise, which picks the shipped model. `'poisson'` takes whole counts. `'impulse'` is for single
   * pixels that have a random colour, in data that starts at 0. @default 'gaussian', or that of `weights`
   */
  noise?: 'gaussian' | 'poisson' | 'impulse';
  /** For impulses: the share of the pixels that they replace. @default measured */
  share?: number;
  /** `'prior'` gives what each pixel's surroundings predict, without the pixel itself. @default 'posterior' */
  estimate?: 'posterior' | 'prior';
  /** A model of your own, in place of the shipped ones. It brings its family of noise, and its level. */
  weights?: Weights;
}

const FRACTION = rule('between 0 and 1', (value) => isNumber(value) && value > 0 && value < 1);

/** @internal */
export const BLIND_SPOT_RULES: Rules<BlindSpotOptions> = {
  noise: oneOf(...FAMILIES),
  share: FRACTION,
  estimate: oneOf('posterior', 'prior'),
  weights: weightsRule,
};

const SHIPPED = {
  gaussian: [BLIND_SPOT_GREY, BLIND_SPOT_COLOUR],
  poisson: [BLIND_SPOT_POISSON_GREY, BLIND_SPOT_POISSON_COLOUR],
  impulse: [BLIND_SPOT_IMPULSE_GREY, BLIND_SPOT_IMPULSE_COLOUR],
};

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

/**
 * From working values to the network's, and the noise's level there. A model of one level of counts or impulses has
 * the `scale` of its data. The others take any level: their data is scaled until its noise is the network's, or, for
 * impulses, until white is 1.
 */
function scaleFor(model: Model, { sigma, noise, unit, strength }: Problem): { gains: number[]; level: number } {
  const { family, level } = noiseOf(model);
  if (family === 'gaussian') return { gains: sigma.map((value) => level / value), level };
  const scale = model.setting('scale', positive, 0);
  const typical = mean(noise.sigma.filter((value) => value > 0));
  const gain = scale ? 1 / scale : family === 'poisson' ? level / typical : 1 / (typical * Math.sqrt(12));
  return {
    gains: sigma.map(() => unit * gain),
    level: family === 'poisson' ? (scale ? level : gain) * strength ** 2 : level,
  };
}

function planBlindSpot(model: Model, problem: Problem, { estimate, share }: BlindSpotOptions): Plan {
  const { size, sigma, strength, greyAsRgb } = problem;
  const [{ family }, { bands }, scaled] = [noiseOf(model), model, scaleFor(model, problem)];
  let level = share ?? scaled.level;
  return {
    *learn(read) {
      if (family !== 'impulse' || share || model.setting('scale', positive, 0)) return;
      level = shareOfImpulses(size, scaled.gains[0], read);
      yield 0;
    },
    ...networkPlan({
      bands: sigma.length,
      basis: createBasis(scaled.gains),
      blind: true,
      build(picture) {
        const noise = { family, level: family === 'impulse' ? Math.min(level * strength, 0.999) : level };
        const results = groupsOf(picture, bands, greyAsRgb).map((group) => {
          const [prior] = applyNetwork(model, 'main', [group], [(bands * (bands + 3)) / 2]);
          return estimate === 'prior' ? slice(prior, 0, bands) : posterior(noise, group, prior);
        });
        const result = concat(greyAsRgb ? Array(3).fill(results[0]) : results);
        return [family === 'poisson' ? atLeastZero(result) : result];
      },
    }),
  };
}

/**
 * A network that was trained on noisy pictures alone. It predicts each pixel from its surroundings, and then weighs
 * that against the pixel's own value. Takes images whose noise is independent from pixel to pixel.
 *
 * @example
 * await denoise(counts, { method: blindSpot({ noise: 'poisson' }) });
 * await denoise(frame, { method: blindSpot({ weights: await readFile('microscope.safetensors') }) });
 */
export function blindSpot(options: BlindSpotOptions = {}): Method {
  const checked = checkOptions('blindSpot', options, BLIND_SPOT_RULES);
  const own = checked.weights && readModel(checked.weights, 'blindSpot');
  const family = own ? noiseOf(own).family : (checked.noise ?? 'gaussian');
  if ((checked.noise ?? family) !== family)
    throw new DenoiseError('invalid-option', `blindSpot: these weights are for ${family} noise. Leave noise out.`);
  if (checked.share && family !== 'impulse')
    throw new DenoiseError('invalid-option', "blindSpot: share is only for noise: 'impulse'.");
  const method = learnedMethod({
    name: 'blindSpot',
    own,
    shipped: (isColour) => SHIPPED[family][Number(isColour)],
    plan: (model, problem) => planBlindSpot(model, problem, checked),
  });
  const scale = own?.setting('scale', positive, 0);
  if (!own || !scale) {
    if (family === 'gaussian') return method;
    return { ...method, absolute: true, measure: family === 'poisson' ? measureCounts('blindSpot') : measureImpulses };
  }
  // It was trained on one level of noise, which it knows better than an estimate would.
  return {
    ...method,
    absolute: family !== 'gaussian',
    measure: (raster, stated) =>
      method.measure!(raster, stated ?? whiteNoise(scale * deviationOf(noiseOf(own)), bandsOf(raster))),
  };
}
