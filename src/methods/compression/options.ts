import { DenoiseError } from '../../errors.js';
import { fraction, integer, oneOf, type Rules } from '../../options.js';
import { readModel, weightsRule, type Model, type Weights } from '../../network/model.js';
import type { Decoding } from './codec.js';

/** Options for `compression`. */
export interface CompressionOptions {
  /** The last two share their bitstream, and invent detail. @default 'adversarial' */
  decoder?: 'codebook' | 'adversarial' | 'diffusion';
  /** From 0, for the least error and no invented texture, to 1, for all of it. The codebook has none. @default 0.5 */
  perception?: number;
  /** The steps of reverse diffusion. From 1 to 32. @default 6 */
  iterations?: number;
  /** Picks the invented texture. @default 0 */
  seed?: number;
  /** A model of your own, in place of the shipped ones. */
  weights?: Weights;
}

/** @internal */
export const COMPRESSION_RULES: Rules<CompressionOptions> = {
  decoder: oneOf('codebook', 'adversarial', 'diffusion'),
  perception: fraction,
  iterations: integer(1, 32),
  seed: integer(0, 2 ** 31),
  weights: weightsRule,
};

/**
 * `codebook` says whether a bitstream that is to be decoded came from one.
 * @internal
 */
export function settle(options: CompressionOptions, codebook?: boolean): [Decoding, own?: Model] {
  const own = options.weights && readModel(options.weights, 'compression');
  const needsCodebook = codebook ?? (own && !own.networks.adversarial);
  const {
    decoder = needsCodebook ? 'codebook' : 'adversarial',
    perception = 0.5,
    iterations: steps = 6,
    seed = 0,
  } = options;
  if (needsCodebook !== undefined && needsCodebook !== (decoder === 'codebook')) {
    const subject = codebook === undefined ? 'these weights have' : 'this bitstream has';
    throw new DenoiseError('invalid-option', `compression: ${subject} no '${decoder}' decoder. Leave the option out.`);
  }
  return [{ decoder, perception, steps, seed }, own];
}
