import type { Size } from '../raster/raster.js';

export const PATCH = 8;
/** A candidate's number must fit the 11 bits that match.wgsl gives it. */
export const MAX_SEARCH_RADIUS = 22;
export const NUMBER_MASK = 0x7ff;

/**
 * Block matching: for each 8×8 reference patch on a grid, the `group` nearest patches, itself first.
 * The result lists `group` corners per reference as pixel indices, nearest first, with −1 where there are too few.
 * Patches stay inside the image, which must be at least 8×8.
 */
export interface Matching {
  readonly group: number;
  readonly step: number;
  readonly searchRadius: number;
  /** Distances are summed over this many bands, from the first. */
  readonly bands: number;
  /** How far the grid is moved left and up, by less than a step. Its first references stay on the edge. */
  readonly shift?: readonly number[];
  /** Patches are left out from this distance on. A distance is a sum of squared differences. */
  readonly limit?: number;
}

/** References along x and y. The last of each row and column is pulled in to touch the edge. */
export function referenceGrid(
  [width, height]: Size,
  step: number,
  [left, up]: readonly number[] = [0, 0],
): [number, number] {
  return [Math.ceil((width - PATCH + left) / step) + 1, Math.ceil((height - PATCH + up) / step) + 1];
}

/** The size of an image that has been reduced by `factor`, or of one patch if that is larger. */
export function frameOf([width, height]: Size, factor = 1): Size {
  return [Math.max(Math.ceil(width / factor), PATCH), Math.max(Math.ceil(height / factor), PATCH), 1];
}

/** How far a result reaches: a pixel belongs to patches matched from references whose own search goes as far again. */
export function reachOf({ searchRadius }: Matching): number {
  return 2 * searchRadius + PATCH;
}

/** Data thinner than a patch is mirrored to fill one. The noise in this many copies of a sample then adds up in step. */
export function thinCopies([width, height]: Size): number {
  return PATCH ** 2 / (Math.min(width, PATCH) * Math.min(height, PATCH));
}
