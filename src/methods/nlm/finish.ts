import type { BandMap } from '../../raster/colour.js';

/** What turns weighted sums into a picture, in working units. */
export interface Finish {
  readonly inverse: BandMap;
  /** The polish's noise variance in each of up to three mapped bands; further bands use the first. */
  readonly residual?: readonly number[];
  /** The variance of Rician noise, whose bias is to be taken out. */
  readonly rician?: number;
}
