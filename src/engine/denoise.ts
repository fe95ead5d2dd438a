import { nlm } from '../methods/nlm/index.js';
import { checkOptions } from '../options.js';
import { DENOISER_RULES } from './denoiser.js';
import { Engine, RUN_RULES } from './engine.js';
import type { Denoised, DenoiseResult, DenoiserOptions, RunOptions, Source } from './types.js';

export interface DenoiseOptions extends Partial<RunOptions>, Pick<DenoiserOptions, 'backend'> {}

/** Shared by all calls, so that only the first pays for a device and for compiling. */
const engines: Partial<Record<NonNullable<DenoiserOptions['backend']>, Engine>> = {};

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
  const {
    backend = 'auto',
    method = nlm(),
    ...rest
  } = checkOptions('denoise', options, { ...RUN_RULES, backend: DENOISER_RULES.backend });
  const engine = (engines[backend] ??= new Engine({ backend }, { keepMemory: false }));
  return engine.run(source, { ...rest, method });
}
