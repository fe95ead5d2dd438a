// Tables 3 and 4 of Froment, "Parameter-Free Fast Pixelwise Non-Local Means Denoising".
import type { NlmParameters, NlmShape } from './parameters.js';

/** The largest σ of a row, its patch and search radii, h / σ, and the Gaussian's deviation where it is not σ / 10. */
type Row = readonly [limit: number, patch: number, search: number, h: number, deviation?: number];

// prettier-ignore
const FLAT_GREY: Row[] = [
  [7, 1, 3, 1.5], [9, 1, 4, 1.4], [19, 1, 5, 1.3], [28, 2, 6, 1.1], [47, 3, 6, 1], [70, 3, 7, 1], [87, 3, 8, 1],
  [Infinity, 4, 8, 1],
];
// prettier-ignore
const FLAT_COLOUR: Row[] = [
  [3, 1, 2, 1.5], [8, 1, 3, 1.4], [9, 1, 4, 1.3], [17, 1, 5, 1.2], [24, 1, 6, 1.1], [46, 1, 8, 1], [75, 2, 9, 0.9],
  [Infinity, 2, 10, 0.9],
];
// prettier-ignore
const GAUSSIAN_GREY: Row[] = [
  [1, 3, 3, 1.7, 0.7], [3 - 1e-6, 3, 3, 1.7, 0.8], [4, 3, 3, 1.7, 0.9], [5, 3, 3, 1.7, 1], [7, 3, 4, 1.6, 1.1],
  [9, 3, 4, 1.4, 1.3], [13, 3, 5, 1.3, 1.4], [18, 3, 5, 1.3, 1.6], [19, 3, 5, 1.3, 1.7], [20, 3, 5, 1.2],
  [28, 3, 6, 1.1], [67, 3, 7, 1], [83, 3, 8, 1], [Infinity, 4, 8, 1],
];
// prettier-ignore
const gaussianColour = (sigma: number): Row[] => [
  [3, 1, 5, 1.6, (sigma + 2) / 10], [4, 1, 5, 1.6, (sigma + 1) / 10], [5, 1, 5, 1.5, (sigma + 1) / 10],
  [6, 1, 5, 1.4, (sigma + 1) / 10], [9, 1, 5, 1.4, 0.7], [13, 1, 6, 1.2, 1], [19, 1, 6, 1.2, 1.1], [24, 1, 6, 1.1],
  [45, 1, 8, 1], [46, 1, 9, 1], [79, 2, 9, 0.9], [Infinity, 2, 10, 0.9],
];

/** The paper's NLM-P, or NLM-Pa for the Gaussian kernel. `sigma` is on a scale of 0 to 255. */
export function fromentParameters(sigma: number, bands: number, shape: NlmShape): NlmParameters {
  const gaussian = shape.kernel === 'gaussian' || shape.kernelSigma !== undefined;
  const [grey, colour] = gaussian ? [GAUSSIAN_GREY, gaussianColour(sigma)] : [FLAT_GREY, FLAT_COLOUR];
  // The tolerance keeps a σ on a row's limit in that row after its trip through working units.
  const [, patch, search, h, deviation] = (bands === 1 ? grey : colour).find(([limit]) => sigma <= limit + 1e-9)!;
  return {
    patchRadius: shape.patchRadius ?? patch,
    searchRadius: shape.searchRadius ?? search,
    kernelSigma: gaussian ? (shape.kernelSigma ?? deviation ?? sigma / 10) : Infinity,
    h,
    offset: 0,
    centre: 1,
    falloff: 0,
  };
}
