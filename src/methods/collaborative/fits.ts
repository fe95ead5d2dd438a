// The filter's constants, which bench/fit-collaborative.py fits. They minimise the logarithm of the squared error on BSDS500 training
// photographs: with white noise of σ from 5 to 50, and through simulated cameras, with soft and sharp scenes.
import { median, sum } from '../../math/statistics.js';
import type { Problem } from '../method.js';

/**
 * How far other coefficients' energy speaks for a coefficient: that of each of the four frequencies around it, and that
 * of the same coefficient in the first and the second of the other two bands.
 */
export type Context = readonly [around: number, first: number, second: number];

export interface Fit {
  /** In deviations, at half the finest frequency, and the power of the frequency that it goes with. */
  readonly mean: readonly [threshold: number, slope: number];
  readonly detail: readonly [threshold: number, slope: number];
  /** The factor on both for each halving. */
  readonly easing: number;
  readonly context: Context;
}

/** For luma and chroma. */
export const FITS: Record<'white' | 'correlated', readonly [Fit, Fit]> = {
  white: [
    { mean: [3.72, 0.83], detail: [3.54, 0.22], easing: 0.63, context: [0.9, 0.026, 0.026] },
    { mean: [7.26, 0.5], detail: [5.12, 0.39], easing: 0.625, context: [0.79, 0.04, 0.48] },
  ],
  correlated: [
    { mean: [4.23, -0.02], detail: [3.33, 0.39], easing: 0.69, context: [0.43, 0.28, 0.28] },
    { mean: [4.25, -0.14], detail: [2.57, -0.09], easing: 1.37, context: [0.41, 0.26, 0.47] },
  ],
};

const CURVE_POWER = 0.4;

/** A camera's brightness curve shows some texture too, so it is drawn in towards its median. */
export function temperedCurve({ scales, curve }: Problem): Problem['curve'] {
  if (!scales || !curve?.length) return curve;
  const middle = median(curve.map(([, gain]) => gain));
  return curve.map(([brightness, gain]) => [brightness, middle * (gain / middle) ** CURVE_POWER]);
}

/**
 * A colour camera's noise is misread in ways that three of its traits foretell. Each is a logarithm of a ratio, with its usual value,
 * how far from that it is followed, and the power that luma's and chroma's thresholds go with.
 */
const TRAITS = [
  // Luma's second octave over the peak. Compression hides faint noise, and a very high reading is partly texture.
  { usual: -3.2, reach: 1, powers: [-0.195, -0.107] },
  // Chroma's third octave over its second. A camera that smooths chroma has smoothed luma too, most of all where it is measured.
  { usual: 1.5, reach: 1, powers: [0.188, -0.091] },
  // Luma's second octave over chroma's third. Texture adds to the former alone.
  { usual: -0.2, reach: 0.7, powers: [-0.141, 0.269] },
];

/** The factors on luma's and chroma's thresholds. */
export function leanings({ scales, skewed, peak, strength }: Problem): number[] {
  if (scales?.length !== 3 || skewed) return [1, 1];
  const luma = scales[0][1];
  const [middle, coarse] = [1, 2].map((octave) => Math.sqrt(scales[1][octave] * scales[2][octave]));
  const departures = [luma / strength / peak, coarse / middle, luma / coarse].map((ratio, at) => {
    const { usual, reach } = TRAITS[at];
    return Math.min(Math.max(Math.log(ratio) - usual, -reach), reach) || 0;
  });
  return [0, 1].map((kind) => Math.exp(sum(TRAITS.map(({ powers }, at) => powers[kind] * departures[at]))));
}
