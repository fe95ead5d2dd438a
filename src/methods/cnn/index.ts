import { DenoiseError } from '../../errors.js';
import { readModel, weightsRule, type Weights } from '../../network/model.js';
import type { Shipped } from '../../network/shipped.js';
import { checkOptions, isObject, nonNegative, rule, type Rules } from '../../options.js';
import { sizeOf, toRaster, type Raster } from '../../raster/raster.js';
import { learnedMethod } from '../common/learned.js';
import type { Method } from '../method.js';
import { givesChange, planCnn } from './plan.js';

const GREY: Shipped = () => import('../../../weights/cnn-grey.safetensors');
const COLOUR: Shipped = () => import('../../../weights/cnn-colour.safetensors');

/** Options for `cnn`. */
export interface CnnOptions {
  /** For noise that varies from place to place: one channel of the data's size, whose values multiply `sigma`. */
  noiseMap?: Raster;
  /** A model of your own, in place of the shipped ones. */
  weights?: Weights;
}

/** @internal */
export const CNN_RULES: Rules<CnnOptions> = { noiseMap: rule('a raster', isObject), weights: weightsRule };

/**
 * A small convolutional network that is told the noise: its level at each place, and its spectrum. Takes images.
 * Three channels are denoised together, and any other number one by one.
 *
 * @example
 * await denoise(photo, { method: cnn() });
 */
export function cnn(options: CnnOptions = {}): Method {
  const { noiseMap, weights } = checkOptions('cnn', options, CNN_RULES);
  const map = noiseMap && toRaster(noiseMap);
  if (map && (map.channels !== 1 || !map.data.every(nonNegative.accepts)))
    throw new DenoiseError('invalid-option', 'cnn: noiseMap must have one channel, of finite values of 0 or more.');
  const own = weights && readModel(weights, 'cnn');
  return learnedMethod({
    name: 'cnn',
    own,
    shipped: (isColour) => (isColour ? COLOUR : GREY),
    takesGrey: own && givesChange(own),
    plan(model, problem) {
      if (map && `${sizeOf(map)}` !== `${problem.size}`)
        throw new DenoiseError(
          'invalid-option',
          `cnn: noiseMap is ${sizeOf(map).join('×')} but must be ${problem.size.join('×')}.`,
        );
      return planCnn(model, problem, map);
    },
  });
}
