import { balanced } from '../methods/auto/balanced.js';
import { choosing } from '../methods/auto/choose.js';
import { checkOptions, type Rules } from '../options.js';
import { DENOISER_RULES, RUN_RULES } from '../engine/engine.js';
import { sharedEngine } from '../engine/shared.js';
import type { Denoised, DenoiseResult, DenoiserOptions, RunOptions, Source } from '../engine/types.js';

/** @internal */
export const DENOISE_RULES: Rules<DenoiseOptions> = { ...RUN_RULES, backend: DENOISER_RULES.backend };

/** What `denoise` takes: the options of a run, all optional, and where to run it. */
export interface DenoiseOptions extends Partial<RunOptions>, Pick<DenoiserOptions, 'backend'> {}

/**
 * Removes noise in one call, measuring it unless `sigma` or `noise` is given. The source is not modified, and must not
 * be until the call ends. No GPU memory stays allocated afterwards.
 *
 * @example
 * const { image } = await denoise(file);
 * context.putImageData(image, 0, 0);
 */
export async function denoise<From extends Source>(
  source: From,
  options: DenoiseOptions = {},
): Promise<DenoiseResult<Denoised<From>>> {
  const { backend, method = choosing(balanced()), ...rest } = checkOptions('denoise', options, DENOISE_RULES);
  return sharedEngine(backend).run(source, { ...rest, method });
}
