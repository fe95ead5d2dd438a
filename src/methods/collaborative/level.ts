// What each level of the pyramid is filtered with.
import type { Matching } from '../../patches/matching.js';
import { coefficientNoise, frequencyOf, isChroma, type BandNoise, type GainCurve } from '../band-noise.js';

/**
 * How far other coefficients' energy speaks for a coefficient: that of each of the four frequencies around it, and that
 * of the same coefficient in the first and the second of the other two bands.
 */
export type Context = readonly [around: number, first: number, second: number];

export interface Level extends GainCurve {
  readonly matching: Matching;
  /** For each band, where 64 coefficients are half removed: those of a group's mean patch, then those of its other layers. */
  readonly thresholds: readonly (readonly number[])[];
  /** For luma or any lone band, and for chroma if the bands are in opponent colour. */
  readonly contexts: readonly Context[];
}

interface Fit {
  /** In deviations, at half the finest frequency, and the power of the frequency that it goes with. */
  readonly mean: readonly [threshold: number, slope: number];
  readonly detail: readonly [threshold: number, slope: number];
  /** The factor on both for each halving. */
  readonly easing: number;
  readonly context: Context;
}

/**
 * For luma and chroma. They minimise the logarithm of the squared error on BSDS500 training photographs: with white
 * noise of σ from 5 to 50, and through the simulated cameras of bench/camera-pairs.py, with soft and sharp scenes.
 */
const FITS: Record<'white' | 'correlated', readonly [Fit, Fit]> = {
  white: [
    { mean: [3.72, 0.83], detail: [3.54, 0.22], easing: 0.63, context: [0.9, 0.026, 0.026] },
    { mean: [7.26, 0.5], detail: [5.12, 0.39], easing: 0.625, context: [0.79, 0.04, 0.48] },
  ],
  correlated: [
    { mean: [3.26, -0.26], detail: [3.01, 0.46], easing: 0.66, context: [0.39, 0.54, 0.54] },
    { mean: [3.04, -0.21], detail: [2.49, -0.09], easing: 1.21, context: [0.58, 0.088, 0.475] },
  ],
};

const SEARCH_RADII = [15, 7, 3];
/** shrink.wgsl is laid out for this many. */
const GROUP = 16;
export const STEP = 5;

/** From full size down. `factor` scales the noise. */
export function pyramidLevels(noise: BandNoise, factor: number): Level[] {
  const fits = FITS[noise.correlated ? 'correlated' : 'white'];
  return SEARCH_RADII.map((searchRadius, halvings) => ({
    gains: noise.gains,
    curve: noise.curve,
    matching: { group: GROUP, step: STEP, searchRadius, bands: 1 },
    thresholds: coefficientNoise(noise, factor, halvings).sigmas.map((sigmas, band) => {
      const { mean, detail, easing } = fits[Number(isChroma(noise, band))];
      return [mean, detail].flatMap(([threshold, slope]) =>
        sigmas.map((sigma, at) => sigma * threshold * easing ** halvings * (2 * frequencyOf(at)) ** slope),
      );
    }),
    contexts: fits.slice(0, noise.opponent ? 2 : 1).map(({ context }) => context),
  }));
}
