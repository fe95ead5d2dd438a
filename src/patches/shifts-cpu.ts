import { padMirrored } from '../raster/border.js';
import { mapBands } from '../raster/colour.js';
import { createPlanes, type Planes } from '../raster/planes.js';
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
import { patchRadiusOf, relativeWindow, searchRadii, type ShiftWeights } from './shifts.js';

/** Shift-wise accumulation on the CPU. It visits half the shifts, since w(p, q) = w(q, p). */
export function* accumulateShifts(input: Planes, weights: ShiftWeights): Work<Planes> {
  const [width, height] = input.size;
  const bands = input.bands.length;
  const radius = patchRadiusOf(weights);
  const span = weights.window.length;
  const [searchX, searchY] = searchRadii(weights, width, height);
  const { slope } = relativeWindow(weights);
  const taps = weights.window.map((tap) => tap / weights.window[radius]);
  const flat = taps.every((tap) => tap === 1);
  const offset = weights.offset / weights.h ** 2;
  const cap = (CUTOFF + offset) / slope;

  const [marginX, marginY] = [searchX + radius + BATCH, searchY + radius];
  const pitch = (width + 2 * marginX) | 0;
  const area = (pitch * (height + 2 * marginY)) | 0;
  const index = (x: number, y: number): number => ((y + marginY) * pitch + x + marginX) | 0;

  let used = exponentialTable().length;
  const reserve = (length: number): number => ((used += length) - length) | 0;
  // The bands and a plane of ones, whose weighted sum is the sum of the weights.
  const values = reserve((bands + 1) * area);
  const sums = reserve((bands + 1) * area);
  // For each shift of a batch: the last few rows of squared differences, their column sums, and a row of weights.
  const history = Array.from({ length: BATCH }, () => Array.from({ length: span + 1 }, () => reserve(pitch)));
  const columnSums = history.map(() => reserve(pitch));
  const pairWeights = reserve(BATCH * pitch);
  const memory = new Float64Array(used);
  memory.set(exponentialTable());
  mapBands(input, weights.bandMap).bands.forEach((plane, band) =>
    padMirrored(plane, width, height, marginX, marginY, memory.subarray(values + band * area)),
  );
  memory.fill(1, values + bands * area, sums);
  const across = columnSums.map((row) => taps.map((_, t) => row + t));

  /** Adds every pair with either end in the image, for `batch` shifts from (dx, dy) rightwards. */
  const addShifts = (dx: number, dy: number, batch: number): void => {
    const shift = (dy * pitch + dx) | 0;
    const left = -Math.max(dx + batch - 1, 0);
    const count = (width + Math.max(-dx, 0) - left) | 0;
    const padded = (count + span - 1) | 0;
    memory.fill(0, sums + (bands + 1) * area);
    for (let y = -dy - 2 * radius; y < height; y++) {
      for (let k = 0; k < batch; k++) {
        const rows = history[k];
        const oldest = rows.shift()!;
        const out = pairWeights + k * pitch;
        const squared = (dx + k) ** 2 + dy ** 2;
        // A pixel is both ends of its pair with itself.
        const prior = squared === 0 ? weights.centre / 2 : Math.exp(-weights.falloff * squared);
        squaredDifferences(
          memory,
          rows[span - 1],
          padded,
          values + index(left - radius, y + radius),
          shift + k,
          bands,
          area,
        );
        if (flat) {
          slideDown(memory, columnSums[k], padded, rows[span - 1], oldest, cap);
          toWeights(memory, out, count, columnSums[k], span, slope, offset, prior);
        } else {
          applyWindow(memory, columnSums[k], padded, rows, taps);
          applyWindow(memory, out, count, across[k], taps);
          toWeights(memory, out, count, out, 1, slope, offset, prior);
        }
        rows.push(oldest);
      }
      if (y < -dy) continue;
      for (let band = 0; band <= bands; band++) {
        exchangePairs(memory, pairWeights, pitch, count, values + band * area + index(left, y), shift, sums - values);
      }
    }
  };

  for (let dy = 0; dy <= searchY; dy++) {
    for (let dx = dy === 0 ? 0 : -searchX; dx <= searchX; dx += BATCH) {
      addShifts(dx, dy, Math.min(BATCH, searchX + 1 - dx));
      yield (dy + (dx + searchX + 1) / (2 * searchX + 1)) / (searchY + 1);
    }
  }

  const result = createPlanes(input.size, bands + 1);
  result.bands.forEach((plane, band) => {
    const from = sums + band * area;
    for (let y = 0; y < height; y++) plane.set(memory.subarray(from + index(0, y), from + index(width, y)), y * width);
  });
  return result;
}
