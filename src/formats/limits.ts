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

export function checkFileSize(size: number, name = 'The file'): void {
  if (size >= MAX_BYTES) unsupported(`${name} has ${size} bytes; the limit is ${MAX_BYTES}. Cut it into parts.`);
}

/** Zeros, fill bytes and white space, with which programs round up a file's size. */
export const isPadding = (bytes: Uint8Array): boolean =>
  bytes.every((byte) => byte === 0 || byte === 0xff || byte === 0x20 || byte === 0x0a || byte === 0x0d);

/** For what follows the end of the data that a header announces. */
export function trailingWarning(format: string, rest: Uint8Array): string[] {
  return isPadding(rest) ? [] : [`The ${format} file has more data after its end, which was left out.`];
}
