// What each level of the pyramid is filtered with.
import type { Matching } from '../../patches/matching.js';
import { coefficientNoise, frequencyOf, isChroma, type BandNoise, type GainCurve } from '../common/band-noise.js';
import { FITS, type Context } from './fits.js';

export interface Level extends GainCurve {
  readonly matching: Matching;
  /** For each band, where 64 coefficients are half removed: those of a group's mean patch, then those of its other layers. */
  readonly thresholds: readonly (readonly number[])[];
  /** For luma or any lone band, and for chroma if the bands are in opponent colour. */
  readonly contexts: readonly Context[];
}

const SEARCH_RADII = [15, 7, 3];
/** shrink.wgsl is laid out for this many. */
const GROUP = 16;
export const STEP = 5;

/** From full size down. `factors` scale the noise in luma and in chroma. */
export function pyramidLevels(noise: BandNoise, factors: readonly number[]): Level[] {
  const fits = FITS[noise.correlated ? 'correlated' : 'white'];
  return SEARCH_RADII.map((searchRadius, halvings) => ({
    gains: noise.gains,
    curve: noise.curve,
    matching: { group: GROUP, step: STEP, searchRadius, bands: 1 },
    thresholds: coefficientNoise(noise, 1, halvings).sigmas.map((sigmas, band) => {
      const kind = Number(isChroma(noise, band));
      const { mean, detail, easing } = fits[kind];
      const factor = factors[kind] * easing ** halvings;
      return [mean, detail].flatMap(([threshold, slope]) =>
        sigmas.map((sigma, at) => factor * sigma * threshold * (2 * frequencyOf(at)) ** slope),
      );
    }),
    contexts: fits.slice(0, noise.opponent ? 2 : 1).map(({ context }) => context),
  }));
}
