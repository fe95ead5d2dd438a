import type { Planes } from '../raster/planes.js';
import type { Size } from '../raster/raster.js';
import type { Work } from '../work.js';

export const PATCH = 8;
/** A candidate's number must fit the 11 bits that match.wgsl gives it. */
export const MAX_SEARCH_RADIUS = 22;
const NUMBER_MASK = 0x7ff;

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

/** Gives up, with a partial sum, once past `bound`. */
function patchDistance(plane: Float32Array, width: number, a: number, b: number, bound: number): number {
  let total = 0;
  for (let y = 0; y < PATCH && total <= bound; y++, a += width, b += width) {
    for (let x = 0; x < PATCH; x++) {
      const difference = plane[(a + x) | 0] - plane[(b + x) | 0];
      total += difference * difference;
    }
  }
  return total;
}

export function* matchPatches(
  { size, bands: planes }: Planes,
  { group, step, searchRadius, bands, shift = [0, 0], limit = Infinity }: Matching,
): Work<Int32Array> {
  const [width, height] = size;
  const [across, down] = referenceGrid(size, step, shift);
  const matches = new Int32Array(across * down * group).fill(-1);
  // Distances are ranked as the GPU ranks them: by their leading bits, and then in the order of the search.
  const value = new Float32Array(1);
  const bits = new Uint32Array(value.buffer);
  const distances = new Float32Array(group);

  const matchOne = (left: number, top: number, best: Int32Array): void => {
    best[0] = top * width + left;
    distances.fill(limit);
    for (let y = Math.max(top - searchRadius, 0); y <= Math.min(top + searchRadius, height - PATCH); y++) {
      for (let x = Math.max(left - searchRadius, 0); x <= Math.min(left + searchRadius, width - PATCH); x++) {
        const corner = y * width + x;
        const bound = 1.001 * distances[group - 1];
        let distance = 0;
        for (let band = 0; band < bands && distance <= bound; band++) {
          distance += patchDistance(planes[band], width, best[0], corner, bound - distance);
        }
        value[0] = distance;
        if (corner === best[0]) continue;
        bits[0] &= ~NUMBER_MASK;
        for (let k = group - 1; k > 0 && value[0] < distances[k]; k--) {
          const moves = k > 1 && value[0] < distances[k - 1];
          distances[k] = moves ? distances[k - 1] : value[0];
          best[k] = moves ? best[k - 1] : corner;
        }
      }
    }
  };
  for (let cell = 0; cell < across * down; cell++) {
    const [left, top] = [cell % across, Math.floor(cell / across)].map((at, axis) =>
      Math.max(at * step - shift[axis], 0),
    );
    matchOne(
      Math.min(left, width - PATCH),
      Math.min(top, height - PATCH),
      matches.subarray(cell * group, (cell + 1) * group),
    );
    if (bands > 8 || cell % 16 === 15) yield cell / (across * down);
  }
  return matches;
}
