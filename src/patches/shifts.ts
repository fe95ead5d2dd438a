import type { Shader } from '../gpu/shader.js';
import { mirror } from '../raster/border.js';
import type { BandMap } from '../raster/colour.js';
import type { Planes } from '../raster/planes.js';
import type { Size } from '../raster/raster.js';

export const MAX_PATCH_RADIUS = 10;

/**
 * A plane made from the data: one band times a gain, or three bands each times theirs, taken some slices further on.
 * Bands past the data's own are those of `extra` planes, such as a guide's, which lie end to end.
 */
export type Feature = readonly [band: number, slice: number, ...gains: number[]];

/**
 * Shift-wise accumulation: each pixel p sums w · v(p + t) and w over every shift t in the search window, where
 *
 *     w = exp(−max(slope · d − offset, 0)) · exp(−falloff · |t|²)
 *
 * and d is the windowed sum, over the patches at p and p + t, of the squared differences of some features.
 * The result has a plane of sums for each feature that is averaged, and then the sum of the weights. Borders mirror.
 */
export interface ShiftWeights {
  readonly features: readonly Feature[];
  /** How many of the first features are averaged. */
  readonly averaged: number;
  /** The first feature that is compared, and the one after the last. */
  readonly compared: readonly [number, number];
  /** The patch window across and down, at each distance from its centre, where both are 1. */
  readonly taps: readonly (readonly [number, number])[];
  readonly search: Size;
  readonly slope: number;
  readonly offset: number;
  readonly falloff: number;
  /** The weight of a pixel against itself. */
  readonly centre: number;
  /** Gives the kernels another formula for w. */
  readonly adapt?: (shader: Shader) => Shader;
}

export function mappedBands(map: BandMap, bands: number, slice = 0, gain = 1): Feature[] {
  const scaled = map.map((entry) => gain * entry);
  return Array.from({ length: bands }, (_, band) =>
    bands === 3 ? [0, slice, ...scaled.slice(3 * band, 3 * band + 3)] : [band, slice, scaled[band]],
  );
}

export const isFlat = ({ taps }: ShiftWeights): boolean => taps.flat().every((tap) => tap === 1);

/** Adds a feature, with a mirrored margin on every side, to the start of `padded`. */
export function padFeature(
  { size: [width, height, depth], bands }: Planes,
  extra: Float32Array | undefined,
  [band, slice, ...gains]: Feature,
  margin: Size,
  padded: Float64Array,
): void {
  const columns = new Int32Array(width + 2 * margin[0]).map((_, x) => mirror(x - margin[0], width));
  gains.forEach((gain, k) => {
    const source = bands[band + k] ?? extra!.subarray((band - bands.length) * bands[0].length);
    for (let z = -margin[2], at = 0; z < depth + margin[2]; z++) {
      for (let y = -margin[1]; y < height + margin[1]; y++) {
        const row = (mirror(z + slice, depth) * height + mirror(y, height)) * width;
        for (let x = 0; x < columns.length; x++) padded[at++] += gain * source[row + columns[x]];
      }
    }
  });
}
