import type { NoiseModel } from '../noise/model.js';
import { measureAllNoise } from '../noise/photons.js';
import { checkOptions } from '../options.js';
import { drive } from '../work.js';
import { RUN_RULES } from '../engine/engine.js';
import { openSource } from '../engine/source.js';
import type { RunOptions, Source } from '../engine/types.js';

/**
 * Measures the noise in some data, as `denoise` does when it is given neither `sigma` nor `noise`.
 * The cost hardly depends on the size of the data.
 *
 * @example
 * const noise = await estimateNoise(firstFrame);
 * await denoise(secondFrame, { noise });
 */
export async function estimateNoise(source: Source, options: Pick<RunOptions, 'signal'> = {}): Promise<NoiseModel> {
  const { signal } = checkOptions('estimateNoise', options, { signal: RUN_RULES.signal });
  signal?.throwIfAborted();
  return drive(measureAllNoise((await openSource(source)).raster), () => signal?.throwIfAborted());
}
