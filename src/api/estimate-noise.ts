import type { NoiseModel } from '../noise/model.js';
import { measureAllNoise } from '../noise/measure-all.js';
import { checkOptions } from '../options.js';
import { markNoData } from '../raster/no-data.js';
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
export async function estimateNoise(
  source: Source,
  options: Pick<RunOptions, 'bayer' | 'noData' | 'signal'> = {},
): Promise<NoiseModel> {
  const { bayer, noData, signal } = checkOptions('estimateNoise', options, {
    bayer: RUN_RULES.bayer,
    noData: RUN_RULES.noData,
    signal: RUN_RULES.signal,
  });
  signal?.throwIfAborted();
  const raster = markNoData((await openSource(source)).raster, noData);
  return drive(measureAllNoise(raster, undefined, { bayer }), () => signal?.throwIfAborted());
}
