// The default preset. `npm run tune` fits the tables to training photographs with synthetic noise.
import { sum } from '../../math/statistics.js';
import { gaussianWindow } from '../../math/window.js';
import type { NlmParameters, NlmShape } from './parameters.js';

/**
 * `margin` and `softness` place the offset and h² in units of the spread that noise alone gives a patch distance. That
 * lets one fit serve any patch, kernel and band count. `reach` is the deviation of the spatial falloff, in search radii.
 */
export type Tuning = readonly [
  kernelSigma: number,
  margin: number,
  softness: number,
  centre: number,
  reach: number,
  lumaResidual: number,
  chromaResidual?: number,
  chromaWeight?: number,
];

/** The values of σ, on a scale of 0 to 255, that the rows were fitted at. */
export const LEVELS = [5, 12, 25, 50, 90];

const GREY: Tuning[] = [
  [0.821, 0.233, 1.5, 0.7, 0.528, 1],
  [0.984, 0.0824, 1.5, 0.7, 0.464, 0.909],
  [1.35, 0.0366, 1.24, 0.525, 0.51, 0.807],
  [1.86, 0.0293, 0.656, 0.53, 0.468, 3.15],
  [2.23, 0.0156, 0.477, 0.529, 0.585, 18.5],
];
const COLOUR: Tuning[] = [
  [0.545, 0.231, 1.65, 0.907, 0.545, 0.938, 9.9, 0.273],
  [0.619, 0.154, 1.5, 0.66, 0.619, 0.726, 7.92, 0.273],
  [0.844, 0.256, 1.36, 0.48, 0.681, 0.343, 6.34, 0.264],
  [1.15, 0.388, 0.825, 0.396, 0.6, 1.03, 9.51, 0.213],
  [1.56, 0.167, 0.6, 0.491, 0.682, 4, 17.9, 0.155],
];

/** Interpolates between rows in log σ, so that a small change in the noise makes a small change in the picture. */
function interpolate(table: Tuning[], sigma: number): Tuning {
  const row = Math.max(
    0,
    LEVELS.findLastIndex((level, at) => level <= sigma && at < LEVELS.length - 1),
  );
  const along = Math.min(Math.max(Math.log(sigma / LEVELS[row]) / Math.log(LEVELS[row + 1] / LEVELS[row]), 0), 1);
  return table[row].map((value, at) => value! + along * (table[row + 1][at]! - value!)) as unknown as Tuning;
}

export interface Data {
  /** On a scale of 0 to 255. */
  sigma: number;
  /** Bands with noise of their own. */
  bands: number;
  opponent: boolean;
  /** 1 for a signal, 2 for an image, 3 for a volume. */
  axes: number;
}

export function tunedParameters(
  { sigma, bands, opponent, axes }: Data,
  shape: NlmShape,
  tuning?: Tuning,
): NlmParameters {
  const [deviation, margin, softness, centre, reach, luma, chroma = luma, chromaWeight] =
    tuning ?? interpolate(opponent ? COLOUR : GREY, sigma);
  // A signal needs a longer patch and search to hold as many samples as an image's, and a volume shorter ones.
  const stretch = [3, 1, 0.45][axes - 1];
  const patchRadius = shape.patchRadius ?? Math.round(stretch * (opponent ? 2 : 3));
  const searchRadius = shape.searchRadius ?? Math.ceil(stretch * (sigma > 36 ? 7 : 5));
  const kernelSigma = shape.kernel === 'flat' ? Infinity : (shape.kernelSigma ?? Math.max(stretch, 0.75) * deviation);

  const overPixels = sum(gaussianWindow(patchRadius, kernelSigma).map((tap) => tap * tap)) ** axes;
  const overBands = chromaWeight ? (1 + 2 * chromaWeight ** 2) / (1 + 2 * chromaWeight) ** 2 : 1 / bands;
  // Each squared difference has variance 8σ⁴. The floor stands for real differences between patches worth averaging.
  const spread = Math.sqrt(8 * overPixels * overBands + 0.06);
  return {
    patchRadius,
    searchRadius,
    kernelSigma,
    h: Math.sqrt(softness * spread),
    offset: 2 + margin * spread,
    centre,
    falloff: 0.5 / (reach * Math.max(searchRadius, 1)) ** 2,
    chromaWeight,
    residual: [luma, chroma],
  };
}
