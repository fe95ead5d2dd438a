import { checkOptions } from '../options.js';
import { DENOISER_RULES, Engine, type Overrides } from '../engine/engine.js';
import type { Denoiser, DenoiserOptions } from '../engine/types.js';

/**
 * Makes an engine that keeps its pipelines and buffers from call to call. Call `destroy()` when done with it.
 *
 * @example
 * const denoiser = await createDenoiser({ device });
 * const { image } = await denoiser.run(photo, { method: nlm() });
 */
export async function createDenoiser(options: DenoiserOptions = {}): Promise<Denoiser> {
  const loadFilters: Overrides['loadFilters'] = () => import('../engine/filter.js');
  return new Engine(checkOptions('createDenoiser', options, DENOISER_RULES), { loadFilters }).connect();
}
