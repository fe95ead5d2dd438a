// What files may hold.
import { DenoiseError } from '../errors.js';
import { MAX_CHANNELS, MAX_PIXELS } from '../raster/raster.js';

/** For a file, and for its samples once decoded. */
export const MAX_BYTES = 2 ** 31;
export const MAX_RASTERS = 2 ** 16;

export function damaged(format: string, problem: string, cause?: unknown): never {
  throw new DenoiseError('invalid-input', `The ${format} file is damaged: ${problem}.`, { cause });
}

export function unsupported(problem: string): never {
  throw new DenoiseError('unsupported', problem);
}

/** Refuses what a header announces, before anything is allocated for it. */
export function checkLimits(pixels: number, channels: number, sampleBytes: number, rasters = 1): void {
  const amounts = [
    [pixels, MAX_PIXELS, 'pixels'],
    [channels, MAX_CHANNELS, 'channels'],
    [rasters, MAX_RASTERS, 'separate images'],
    [pixels * channels * sampleBytes * rasters, MAX_BYTES, 'bytes of samples'],
  ] as const;
  for (const [amount, most, what] of amounts)
    if (!(amount <= most)) unsupported(`The file has ${amount} ${what}; the limit is ${most}. Cut it into parts.`);
}
