import { currentLane, loaded } from '../cpu/lane.js';
import type { Planes } from '../raster/planes.js';
import type { Work } from '../work.js';
import { NUMBER_MASK, PATCH, referenceGrid, type Matching } from './matching.js';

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

export function* matchPatches(input: Planes, matching: Matching): Work<Int32Array> {
  const lane = yield* currentLane();
  if (lane) return yield* (yield* loaded(import('./matching-simd.js'))).matchSimd(lane, input, matching);
  const { size, bands: planes } = input;
  const { group, step, searchRadius, bands, shift = [0, 0], limit = Infinity } = matching;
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
