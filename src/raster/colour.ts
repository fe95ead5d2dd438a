import { createPlanes, type Planes } from './planes.js';
import type { Raster } from './raster.js';

/**
 * A linear change of bands: a row-major 3×3 matrix for three bands, and one gain per band for any other count.
 * shaders/raster/basis.wgsl reads the same layout.
 */
export type BandMap = readonly number[];

export interface Basis {
  readonly forward: BandMap;
  readonly inverse: BandMap;
}

const IDENTITY = [1, 0, 0, 0, 1, 0, 0, 0, 1];

/** Luma, red − blue and green − magenta. The rows are orthonormal, so white noise stays white. */
export const OPPONENT = [1, 1, 1, 1, 0, -1, 1, -2, 1].map(
  (entry, at) => entry / Math.sqrt([3, 2, 6][Math.floor(at / 3)]),
);

/**
 * Multiplies each band by its gain; a gain of 0 drops the band. Given `chromaGain`, three bands are then rotated to
 * opponent colour and the two chroma components multiplied by it.
 */
export function createBasis(gains: readonly number[], chromaGain?: number): Basis {
  const reciprocal = (gain: number): number => (gain === 0 ? 0 : 1 / gain);
  if (gains.length !== 3) return { forward: gains, inverse: gains.map(reciprocal) };
  const rotation = chromaGain === undefined ? IDENTITY : OPPONENT;
  const scale = (row: number, column: number): number => gains[column] * (row === 0 ? 1 : (chromaGain ?? 1));
  const matrix = (entry: (row: number, column: number) => number): number[] =>
    IDENTITY.map((_, at) => entry(Math.floor(at / 3), at % 3));
  return {
    forward: matrix((row, column) => rotation[3 * row + column] * scale(row, column)),
    inverse: matrix((row, column) => rotation[3 * column + row] * reciprocal(scale(column, row))),
  };
}

export function mapBands({ size, bands }: Planes, map: BandMap): Planes {
  const mapped = createPlanes(size, bands.length);
  mapped.bands.forEach((out, band) => {
    if (bands.length === 3) {
      const [red, green, blue] = bands;
      const [r, g, b] = map.slice(3 * band);
      for (let i = 0; i < out.length; i++) out[i] = r * red[i] + g * green[i] + b * blue[i];
    } else {
      const plane = bands[band];
      for (let i = 0; i < out.length; i++) out[i] = map[band] * plane[i];
    }
  });
  return mapped;
}

/** Whether three bands hold one grey picture, as they do when a browser decodes a grey file. */
export function isGreyAsRgb({ data, channels, alpha }: Raster): boolean {
  if (channels !== (alpha ? 4 : 3)) return false;
  for (let at = 0; at < data.length; at += channels) {
    const differs = Math.abs(data[at] - data[at + 1]) + Math.abs(data[at] - data[at + 2]);
    if (differs > 0 && differs < Infinity && !(alpha && data[at + 3] === 0)) return false;
  }
  return true;
}
