import type { BandMap } from '../raster/colour.js';

export const MAX_PATCH_RADIUS = 10;

/**
 * Shift-wise accumulation: each pixel p sums w · v(p + t) and w over every shift t in the search window, where
 *
 *     w = exp(−max(d − offset, 0) / h²) · exp(−falloff · |t|²)
 *
 * and d is the windowed mean, over the patches at p and p + t, of the squared difference summed over bands.
 * The result has one plane of sums per band and then the sum of the weights. Borders mirror.
 */
export interface ShiftWeights {
  /** Applied to the bands first; the sums are of the mapped bands. */
  readonly bandMap: BandMap;
  /** The separable patch window: 2 × radius + 1 symmetric taps that sum to 1. */
  readonly window: readonly number[];
  readonly searchRadius: number;
  readonly h: number;
  readonly offset: number;
  readonly falloff: number;
  /** The weight of a pixel against itself. */
  readonly centre: number;
}

export function patchRadiusOf({ window }: ShiftWeights): number {
  return (window.length - 1) / 2;
}

/** An axis one sample long has nowhere to search, which makes a signal's window one-dimensional. */
export function searchRadii({ searchRadius }: ShiftWeights, width: number, height: number): [number, number] {
  return [width > 1 ? searchRadius : 0, height > 1 ? searchRadius : 0];
}

/** The taps from the centre outwards, scaled so that the centre's is 1, and the 1 / h² that makes up for it. */
export function relativeWindow(weights: ShiftWeights): { taps: number[]; slope: number } {
  const half = weights.window.slice(patchRadiusOf(weights));
  return { taps: half.map((tap) => tap / half[0]), slope: (half[0] / weights.h) ** 2 };
}
