import { padMirrored } from '../raster/border.js';
import { mapBands } from '../raster/colour.js';
import type { Planes } from '../raster/planes.js';
import type { Work } from '../work.js';
import {
  BATCH,
  CUTOFF,
  exchangePairs,
  slideDown,
  squaredDifferences,
  toWeights,
  windowAcross,
  windowDown,
} from './shift-rows.js';
import { patchRadiusOf, relativeWindow, searchRadii, type ShiftWeights } from './shifts.js';

/** Shift-wise accumulation on the CPU. It visits half the shifts, since w(p, q) = w(q, p). */
export function* accumulateShifts(input: Planes, weights: ShiftWeights): Work<Planes> {
  const [width, height] = input.size;
  const radius = patchRadiusOf(weights);
  const [searchX, searchY] = searchRadii(weights, width, height);
  const { slope } = relativeWindow(weights);
  const taps = weights.window.map((tap) => tap / weights.window[radius]);
  const offset = weights.offset / weights.h ** 2;

  const [marginX, marginY] = [searchX + radius + BATCH, searchY + radius];
  const pitch = width + 2 * marginX;
  const index = (x: number, y: number): number => ((y + marginY) * pitch + x + marginX) | 0;
  const bands = mapBands(input, weights.bandMap).bands.map((band) =>
    padMirrored(band, width, height, marginX, marginY),
  );
  // Summing a plane of ones sums the weights.
  const values = [...bands, new Float64Array(bands[0].length).fill(1)];
  const sums = values.map(({ length }) => new Float64Array(length));
  const lines = (count: number): Float64Array[] => Array.from({ length: count }, () => new Float64Array(pitch + 7));
  // For each shift of a batch: the last few rows of squared differences, their column sums, and a row of weights.
  const history = Array.from({ length: BATCH }, () => lines(taps.length + 1));
  const columnSums = lines(BATCH);
  const pairWeights = lines(BATCH);
  const flat = taps.every((tap) => tap === 1);
  const cap = (CUTOFF + offset) / slope;

  /** Adds every pair with either end in the image, for `batch` shifts from (dx, dy) rightwards. */
  const addShifts = (dx: number, dy: number, batch: number): void => {
    const shift = (dy * pitch + dx) | 0;
    const left = -Math.max(dx + batch - 1, 0);
    const count = (width + Math.max(-dx, 0) - left) | 0;
    const priors = pairWeights.map((_, k) => {
      const squared = (dx + k) ** 2 + dy ** 2;
      // A pixel is both ends of its pair with itself.
      return squared === 0 ? weights.centre / 2 : Math.exp(-weights.falloff * squared);
    });
    for (const line of [...history.flat(), ...columnSums, ...pairWeights]) line.fill(0);
    for (let y = -dy - 2 * radius; y < height; y++) {
      for (let k = 0; k < batch; k++) {
        const rows = history[k];
        const newest = rows[taps.length];
        squaredDifferences(newest, count + 2 * radius, bands, index(left - radius, y + radius), shift + k);
        if (flat) {
          slideDown(columnSums[k], count + 2 * radius, newest, rows[0], cap);
          toWeights(pairWeights[k], count, columnSums[k], taps.length, slope, offset, priors[k]);
        } else {
          windowDown(columnSums[k], count + 2 * radius, rows.slice(1), taps);
          windowAcross(pairWeights[k], count, columnSums[k], taps);
          toWeights(pairWeights[k], count, pairWeights[k], 1, slope, offset, priors[k]);
        }
        rows.push(rows.shift()!);
      }
      if (y >= -dy)
        sums.forEach((plane, band) => exchangePairs(plane, values[band], pairWeights, count, index(left, y), shift));
    }
  };

  for (let dy = 0; dy <= searchY; dy++) {
    for (let dx = dy === 0 ? 0 : -searchX; dx <= searchX; dx += BATCH) {
      addShifts(dx, dy, Math.min(BATCH, searchX + 1 - dx));
      yield (dy + (dx + searchX + 1) / (2 * searchX + 1)) / (searchY + 1);
    }
  }

  const crop = (plane: Float64Array): Float32Array => {
    const cropped = new Float32Array(width * height);
    for (let y = 0; y < height; y++) cropped.set(plane.subarray(index(0, y), index(width, y)), y * width);
    return cropped;
  };
  return { size: input.size, bands: sums.map(crop) };
}
