import { currentLane, loaded } from '../cpu/lane.js';
import { createPlanes, type Planes } from '../raster/planes.js';
import { forEachRow } from '../raster/raster.js';
import type { Work } from '../work.js';
import {
  applyWindow,
  BATCH,
  CUTOFF,
  exchangePairs,
  exponentialTable,
  slideDown,
  squaredDifferences,
  toWeights,
} from './shift-rows.js';
import { isFlat, padFeature, type ShiftWeights } from './shifts.js';

/** Shift-wise accumulation on the CPU. It visits half the shifts, since w(p, q) = w(q, p). */
export function* accumulateShifts(input: Planes, weights: ShiftWeights, extra?: Float32Array): Work<Planes> {
  const lane = yield* currentLane();
  if (lane) return yield* (yield* loaded(import('./shifts-simd.js'))).accumulateSimd(lane, input, weights, extra);
  const [width, height, depth] = input.size;
  const { features, averaged, compared, search, slope, offset } = weights;
  const radius = weights.taps.length - 1;
  const span = 2 * radius + 1;
  const taps = [0, 1].map((axis) => Array.from({ length: span }, (_, t) => weights.taps[Math.abs(t - radius)][axis]));
  const flat = isFlat(weights);
  const cap = (CUTOFF + offset) / slope;

  const margin = [search[0] + radius + BATCH, search[1] + radius, search[2]] as const;
  const pitch = (width + 2 * margin[0]) | 0;
  const tall = height + 2 * margin[1];
  const area = (pitch * tall * (depth + 2 * margin[2])) | 0;
  const index = (x: number, y: number, z: number): number =>
    (((z + margin[2]) * tall + y + margin[1]) * pitch + x + margin[0]) | 0;

  let used = exponentialTable().length;
  const reserve = (length: number): number => ((used += length) - length) | 0;
  // A plane of ones, whose weighted sum is the sum of the weights, and then the features.
  const values = reserve((features.length + 1) * area);
  const sums = reserve((averaged + 1) * area);
  // For each shift of a batch: the last few rows of squared differences, their column sums, and a row of weights.
  const history = Array.from({ length: BATCH }, () => Array.from({ length: span + 1 }, () => reserve(pitch)));
  const columnSums = history.map(() => reserve(pitch));
  const pairWeights = reserve(BATCH * pitch);
  const memory = new Float64Array(used);
  memory.set(exponentialTable());
  memory.fill(1, values, values + area);
  features.forEach((feature, at) =>
    padFeature(input, extra, feature, margin, memory.subarray(values + (at + 1) * area)),
  );
  const across = columnSums.map((row) => taps[0].map((_, t) => row + t));

  /** Adds every pair from slice z with either end in the data, for `batch` shifts from (dx, dy, dz) rightwards. */
  const addShifts = (dx: number, dy: number, dz: number, z: number, batch: number): void => {
    const shift = ((dz * tall + dy) * pitch + dx) | 0;
    const top = -Math.max(dy, 0);
    const left = -Math.max(dx + batch - 1, 0);
    const count = (width + Math.max(-dx, 0) - left) | 0;
    const padded = (count + span - 1) | 0;
    memory.fill(0, sums + (averaged + 1) * area);
    for (let y = top - 2 * radius; y < height - Math.min(dy, 0); y++) {
      for (let k = 0; k < batch; k++) {
        const rows = history[k];
        const oldest = rows.shift()!;
        const out = pairWeights + k * pitch;
        const squared = (dx + k) ** 2 + dy ** 2 + dz ** 2;
        // A pixel is both ends of its pair with itself.
        const prior = squared === 0 ? weights.centre / 2 : Math.exp(-weights.falloff * squared);
        squaredDifferences(
          memory,
          rows[span - 1],
          padded,
          values + (compared[0] + 1) * area + index(left - radius, y + radius, z),
          shift + k,
          compared[1] - compared[0],
          area,
        );
        if (flat) {
          slideDown(memory, columnSums[k], padded, rows[span - 1], oldest, cap);
          toWeights(memory, out, count, columnSums[k], span, slope, offset, prior);
        } else {
          applyWindow(memory, columnSums[k], padded, rows, taps[1]);
          applyWindow(memory, out, count, across[k], taps[0]);
          toWeights(memory, out, count, out, 1, slope, offset, prior);
        }
        rows.push(oldest);
      }
      if (y < top) continue;
      for (let band = 0; band <= averaged; band++) {
        exchangePairs(
          memory,
          pairWeights,
          pitch,
          count,
          values + band * area + index(left, y, z),
          shift,
          sums - values,
        );
      }
    }
  };

  const rows = 2 * search[1] + 1;
  const last = search[2] * rows + search[1];
  for (let row = 0; row <= last; row++) {
    const dz = Math.round(row / rows);
    for (let dx = row === 0 ? 0 : -search[0]; dx <= search[0]; dx += BATCH) {
      for (let z = -dz; z < depth; z++) {
        addShifts(dx, row - dz * rows, dz, z, Math.min(BATCH, search[0] + 1 - dx));
        yield (row + (dx + search[0] + 1) / (2 * search[0] + 1)) / (last + 1);
      }
    }
  }

  const result = createPlanes(input.size, averaged + 1);
  result.bands.forEach((plane, band) =>
    forEachRow(input.size, { corner: [0, 0, 0], size: input.size }, (pixel, y, z) => {
      const from = sums + ((band + 1) % (averaged + 1)) * area + index(0, y, z);
      plane.set(memory.subarray(from, from + width), pixel);
    }),
  );
  return result;
}
