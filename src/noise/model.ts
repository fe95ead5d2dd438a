import { DenoiseError } from '../errors.js';
import { integer, isNumber, isObject, nonNegative, oneOf, positive, rule } from '../options.js';

/** A description of noise. It is plain JSON, and can be stored and passed back as the `noise` option. */
export interface NoiseModel {
  /** The standard deviation in each channel other than alpha, in the data's own units. */
  sigma: number[];
  /**
   * For correlated noise: its spectrum, in place of `sigma`. Each list has four octaves of frequency, finest first, given
   * as the deviation of white noise that is as loud there. There is a list for each channel, except that three channels
   * have one each for luma, red − blue and green − magenta.
   */
  scales?: number[][];
  /**
   * For correlated noise in a signal or a volume: its spectrum in each channel along x, y and z, relative to `sigma`. Each
   * is a list of octaves, finest first, whose last holds for all that are coarser. `auto` and `wavelet` use it.
   */
  octaves?: number[][][];
  /** Pairs of a brightness, rising, and the factor on the noise there. Brightness is the mean of the channels. */
  curve?: [number, number][];
  /** For noise that varies over the frame: factors on it, row by row, in a grid that is stretched over the picture. */
  map?: { width: number; height: number; gains: number[] };
  /** The deviation of a random offset on each row and on each column, for each component as in `scales`. `auto` uses it. */
  stripes?: { rows: number[]; columns: number[] };
  /** For noise that grows with brightness as a photon count's does, in each channel. `auto` and `stabilized` use it. */
  photons?: PhotonNoise[];
  /** With `photons`: the noise once it is stabilised, where that is not white with a deviation of 1. */
  stabilized?: Pick<NoiseModel, 'sigma' | 'scales' | 'curve' | 'map'>;
  /** With `photons`: single pixels that are far too bright for their neighbours are noise too, as in a render. `auto` uses it. */
  fireflies?: boolean;
  /** The picture is a colour mosaic, and the rest describes each of its four planes. `auto` uses it. */
  bayer?: BayerPattern;
  /** The picture has stars or other point sources, of about this deviation in pixels. `auto` keeps their flux. */
  pointWidth?: number;
}

/** The colours of a mosaic's first two pixels, and of the two below them. */
export type BayerPattern = 'RGGB' | 'BGGR' | 'GRBG' | 'GBRG';

/** @internal */
export const patternRule = /* @__PURE__ */ oneOf('RGGB', 'BGGR', 'GRBG', 'GBRG');

/** A sample is gain × a Poisson count + offset, plus Gaussian noise of readSigma. All are in the data's own units. */
export interface PhotonNoise {
  gain: number;
  offset: number;
  readSigma: number;
  /** Further noise, as a share of the sample less `offset`: speckle, or a path tracer's. @default 0 */
  proportional?: number;
  /** If the noise is correlated: its four octaves, as in `scales`, relative to its deviation. */
  spectrum?: number[];
}

/** @internal */
export const OCTAVES = 4;

/**
 * Of `Noise` in shaders/noise/state.wgsl.
 * @internal
 */
export const LIVE_NOISE_BYTES = 80;

/**
 * A smaller share of the signal is lost in the rounding of f32, and counts as none.
 * @internal
 */
export const LEAST_PROPORTIONAL = 0.005;

/**
 * A pixel's deviation: each octave holds three quarters of the frequencies that the finer ones leave.
 * @internal
 */
export function totalSigma(levels: readonly number[]): number {
  return Math.hypot(
    ...levels.map((level, octave) => level * Math.sqrt(octave < OCTAVES - 1 ? 0.75 : 1) * 0.5 ** octave),
  );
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

function isMap(map: unknown): boolean {
  if (!isObject(map) || !isSigmaList(map.gains)) return false;
  const isSide = integer(1, 256).accepts;
  return (
    isSide(map.width) && isSide(map.height) && (map.gains as number[]).length === Number(map.width) * Number(map.height)
  );
}

function isModel(model: Partial<NoiseModel>): boolean {
  const { sigma, scales, octaves, curve, map, stripes, stabilized, bayer, pointWidth = 1 } = model;
  const isTable = (rows: unknown, width: number, sound: (row: number[], at: number) => boolean): boolean =>
    rows === undefined ||
    (Array.isArray(rows) && Array.from(rows).every((row, at) => row?.length === width && sound(row, at)));
  return (
    isSigmaList(sigma) &&
    (stabilized === undefined || (isObject(stabilized) && isModel(stabilized))) &&
    (bayer === undefined || patternRule.accepts(bayer)) &&
    isNumber(pointWidth) &&
    pointWidth >= 0.5 &&
    pointWidth <= 10 &&
    (map === undefined || isMap(map)) &&
    (stripes === undefined || (isSigmaList(stripes?.rows) && isSigmaList(stripes.columns))) &&
    isTable(scales, OCTAVES, isSigmaList) &&
    isTable(octaves, 3, (axes) => Array.from(axes).every(isSigmaList)) &&
    isTable(
      curve,
      2,
      ([brightness, gain], at) => isNumber(brightness) && positive.accepts(gain) && !(brightness < curve![at - 1]?.[0]),
    )
  );
}

export const noiseRule = rule(
  'a model from estimateNoise() or an earlier result',
  (value) => isObject(value) && isModel(value),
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
  const other = [
    noise?.scales,
    noise?.octaves,
    noise?.stabilized?.sigma,
    noise?.stabilized?.scales,
    noise?.stripes?.rows,
    noise?.stripes?.columns,
  ].find((each) => each && each.length !== bands);
  if (other)
    throw new DenoiseError('invalid-option', `noise describes ${other.length} channel(s), but the data has ${bands}.`);
  return stated === undefined ? undefined : { ...noise, ...whiteNoise(stated, bands) };
}
