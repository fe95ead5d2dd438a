import { checkOptions, isObject, oneOf, positive, rule, type Rules } from '../options.js';
import { Engine } from './engine.js';
import type { Denoiser, DenoiserOptions } from './types.js';

/** @internal */
export const DENOISER_RULES: Rules<DenoiserOptions> = {
  backend: oneOf('auto', 'gpu', 'cpu'),
  device: rule('a GPUDevice', (value) => isObject(value) && typeof value.createComputePipeline === 'function'),
  memoryBudget: positive,
};

/**
 * Makes an engine that keeps its pipelines and buffers from call to call. Call `destroy()` when done with it.
 *
 * @example
 * const denoiser = await createDenoiser({ device });
 * const { image } = await denoiser.run(photo, { method: nlm() });
 */
export async function createDenoiser(options: DenoiserOptions = {}): Promise<Denoiser> {
  return new Engine(checkOptions('createDenoiser', options, DENOISER_RULES)).connect();
}
