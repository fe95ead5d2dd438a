import { DenoiseError } from '../errors.js';
import { isObject, nonNegative, rule } from '../options.js';

/** A description of noise. It is plain JSON, and can be stored and passed back as the `noise` option. */
export interface NoiseModel {
  /** The standard deviation in each channel other than alpha, in the data's own units. */
  sigma: number[];
}

/** One standard deviation for all channels, or one for each channel other than alpha. */
export type Sigma = number | readonly number[];

function isSigmaList(value: unknown): boolean {
  return Array.isArray(value) && value.length > 0 && Array.from(value).every(nonNegative.accepts);
}

export const sigmaRule = rule(
  'a number of 0 or more, or an array with one per channel (not per axis or per pixel)',
  (value) => nonNegative.accepts(value) || isSigmaList(value),
);

export const noiseRule = rule(
  'the `noise` of an earlier result, such as { sigma: [4, 3, 5] }',
  (value) => isObject(value) && isSigmaList(value.sigma),
);

export function whiteNoise(sigma: Sigma, bands: number): NoiseModel {
  const values = typeof sigma === 'number' ? [sigma] : sigma;
  if (values.length !== 1 && values.length !== bands) {
    throw new DenoiseError(
      'invalid-option',
      `sigma has ${values.length} values but the data has ${bands} channel(s) besides alpha. ` +
        'Give one value, or one per channel; sigma cannot vary by axis or by pixel.',
    );
  }
  return { sigma: Array.from({ length: bands }, (_, band) => values[band % values.length]) };
}

/** The noise that the caller stated, if any. */
export function statedNoise(
  { sigma, noise }: { sigma?: Sigma; noise?: NoiseModel },
  bands: number,
): NoiseModel | undefined {
  if (sigma !== undefined && noise) throw new DenoiseError('invalid-option', 'Give sigma or noise, not both.');
  const stated = sigma ?? noise?.sigma;
  return stated === undefined ? undefined : whiteNoise(stated, bands);
}
