// Turns a stored list of layers into a graph.
import { describe } from '../errors.js';
import { isNumber, isObject } from '../options.js';
import { lookup, nearest } from './layers/codebook.js';
import { BORDERS } from './layers/convolution-job.js';
import { convolve } from './layers/convolve.js';
import { demand, type Node } from '../graph/node.js';
import { combine, multiply, sigmoid } from '../graph/pointwise.js';
import { concat } from '../graph/channels.js';
import { sumForm } from './layers/fusion.js';
import { average, pool, rotate, shift, shuffle, unshuffle, upsample } from './layers/rearrange.js';
import type { Model } from './model.js';

type Layer = Record<string, unknown>;

function choice<Value>(layer: Layer, name: string, choices: readonly Value[], fallback?: Value): Value {
  const value = (layer[name] ?? fallback) as Value;
  demand(choices.includes(value), `a layer has the ${name} ${describe(value)}`);
  return value;
}

function buildLayer(model: Model, layer: Layer, sources: Node[], half: boolean): Node {
  const { op, slope = 1, gain = 1, limit } = layer;
  const [first, second] = sources;
  demand(isNumber(slope) && slope <= 1 && isNumber(gain), 'a layer has a bad slope or gain');
  demand(limit === undefined || (isNumber(limit) && limit > 0), 'a layer has a bad limit');
  demand(second || (op !== 'add' && op !== 'multiply'), `${op} needs two sources`);
  switch (op) {
    case 'conv': {
      const [weight, bias] = [model.tensor(layer.weight), layer.bias ? model.tensor(layer.bias) : undefined];
      const border = choice(layer, 'border', BORDERS, 'zero');
      return convolve({ weight, bias, slope, limit, half, border, upward: Boolean(layer.upward) }, first, second);
    }
    case 'unshuffle':
      return unshuffle(first, choice(layer, 'factor', [2, 4, 8]));
    case 'shuffle':
      return shuffle(first, choice(layer, 'factor', [2, 4, 8]));
    case 'upsample':
      return upsample(first);
    case 'average':
      return average(first, choice(layer, 'factor', [2, 4, 8]));
    case 'pool':
      return pool(first);
    case 'shift':
      return shift(first);
    case 'rotate':
      return rotate(first, choice(layer, 'turns', [1, 2, 3]));
    case 'concat':
      return concat(sources);
    case 'add': {
      const sum = combine(1, first, gain, second);
      return { ...sum, gpu: (gain === 1 && sumForm(first, second)) || sum.gpu };
    }
    case 'multiply':
      return multiply(first, second);
    case 'sigmoid':
      return sigmoid(first);
    case 'nearest':
      return nearest(model.tensor(layer.weight), first);
    case 'lookup':
      return lookup(model.tensor(layer.weight), first);
  }
  demand(false, `there is no layer called ${describe(op)}`);
}

/** The outputs of one of a model's networks, which must have so many channels each. */
export function applyNetwork(model: Model, role: string, inputs: readonly Node[], channels: readonly number[]): Node[] {
  const network = model.networks[role];
  demand(isObject(network) && Array.isArray(network.layers), `they have no ${role} network`);
  demand(`${network.inputs}` === `${inputs.map((input) => input.channels)}`, `the ${role} network takes other inputs`);
  const values = [...inputs];
  const pick = (indices: unknown): Node[] => {
    const isSound = Array.isArray(indices) && indices.length > 0 && indices.every((at) => isNumber(at) && values[at]);
    demand(isSound, 'a layer reads one that does not come before it');
    return indices.map((at: number) => values[at]);
  };
  for (const layer of network.layers) values.push(buildLayer(model, layer, pick(layer?.from), network.half === true));
  const outputs = pick(network.outputs);
  demand(`${outputs.map((output) => output.channels)}` === `${channels}`, `the ${role} network gives other outputs`);
  return outputs;
}
