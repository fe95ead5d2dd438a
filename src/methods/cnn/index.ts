import gainShader from '../../../shaders/methods/cnn/gain.wgsl';
import { DenoiseError } from '../../errors.js';
import { bandNoise, gainAt, octaveLevels, type GainCurve } from '../common/band-noise.js';
import type { Method, Plan, Problem } from '../method.js';
import { checkOptions, isObject, nonNegative, rule, type Rules } from '../../options.js';
import { mirror } from '../../raster/border.js';
import { sizeOf, toRaster, type Raster, type Size } from '../../raster/raster.js';
import { convolve } from '../../network/layers/convolve.js';
import type { Node } from '../../graph/node.js';
import { multiply, perSample } from '../../graph/pointwise.js';
import { remap, slice } from '../../graph/channels.js';
import { constant } from '../../graph/sources.js';
import { learnedMethod } from '../common/learned.js';
import { readModel, weightsRule, type Model, type Weights } from '../../network/model.js';
import { applyNetwork } from '../../network/network.js';
import { networkPlan, groupsOf, regroup } from '../common/network-plan.js';
import { CNN_COLOUR, CNN_GREY } from '../../network/shipped.js';

/** Options for `cnn`. */
export interface CnnOptions {
  /** For noise that varies from place to place: one channel of the data's size, whose values multiply `sigma`. */
  noiseMap?: Raster;
  /** A model of your own, in place of the shipped ones. */
  weights?: Weights;
}

/** @internal */
export const CNN_RULES: Rules<CnnOptions> = { noiseMap: rule('a raster', isObject), weights: weightsRule };

/** A factor on a measured spectrum, fitted to simulated cameras. */
const CORRELATED = 1.1;
const BOX = { shape: [1, 1, 3, 3], data: new Float32Array(9).fill(1 / 9) };

/** The factor on the noise at each brightness. */
function gainOf(source: Node, noise: GainCurve): Node {
  return perSample(
    {
      shader: gainShader,
      params: { curve: noise.curve },
      tables: (program) => ({ noise: program.table(noise.gains) }),
    },
    { source },
    (brightness) => gainAt(noise, brightness),
  );
}

/** The map under a node of half the picture's resolution. */
function sampleMap({ data, width, height }: Raster, like: Node, [left, top]: Size): Float32Array<ArrayBuffer> {
  const at = (x: number, y: number): number => data[mirror(top + y, height) * width + mirror(left + x, width)];
  return new Float32Array(like.width * like.height).map((_, cell) => {
    const [x, y] = [2 * (cell % like.width), 2 * Math.floor(cell / like.width)];
    return (at(x, y) + at(x + 1, y) + at(x, y + 1) + at(x + 1, y + 1)) / 4;
  });
}

function planCnn(model: Model, problem: Problem, map?: Raster): Plan {
  if (map && `${sizeOf(map)}` !== `${problem.size}`)
    throw new DenoiseError(
      'invalid-option',
      `cnn: noiseMap is ${sizeOf(map).join('×')} but must be ${problem.size.join('×')}.`,
    );
  const noise = bandNoise(problem);
  const levels = octaveLevels(noise).map((each) => each.map((level) => level * (noise.correlated ? CORRELATED : 1)));
  return networkPlan({
    bands: levels.length,
    basis: noise.basis,
    build(picture, corner) {
      const halved = remap(slice(picture, 0, 1), [1], picture.width / 2, picture.height / 2, 2);
      const byBrightness = gainOf(convolve({ weight: BOX, border: 'clamp' }, halved), noise);
      const byPlace = map && constant(halved, () => sampleMap(map, halved, corner));
      const gain = byPlace ? multiply(byBrightness, byPlace) : byBrightness;
      const results = groupsOf(picture, model.bands, problem.greyAsRgb).map((group, at) => {
        const data = Float32Array.from(levels.slice(at * model.bands, (at + 1) * model.bands).flat());
        const levelMap = convolve({ weight: { shape: [data.length, 1, 1, 1], data } }, gain);
        return applyNetwork(model, 'main', [group, levelMap], [model.bands])[0];
      });
      return [regroup(results, picture)];
    },
  });
}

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
  return learnedMethod({
    name: 'cnn',
    own: weights && readModel(weights, 'cnn'),
    shipped: (isColour) => (isColour ? CNN_COLOUR : CNN_GREY),
    plan: (model, problem) => planCnn(model, problem, map),
  });
}
