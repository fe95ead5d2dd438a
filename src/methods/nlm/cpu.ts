import { currentLane, loaded } from '../../cpu/lane.js';
import { padMirrored } from '../../raster/border.js';
import { mapBands } from '../../raster/colour.js';
import type { Planes } from '../../raster/planes.js';
import type { Work } from '../../work.js';
import type { Finish } from './finish.js';

/**
 * A pixel with few matches keeps its noise, which shows as a halo along edges. What is left is about inversely
 * proportional to the pixel's total weight, so a 3×3 Wiener filter removes it there and does little elsewhere.
 */
function polish(means: Float32Array, totals: Float32Array, width: number, height: number, residual: number): void {
  const padded = padMirrored(means, width, height, 1, 1);
  const pitch = width + 2;
  // The window's taps are 1/4, 1/2, 1/4 each way: first down each column, then across three columns.
  const first = new Float64Array(pitch);
  const second = new Float64Array(pitch);
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0, at = y * pitch; x < pitch; x++, at++) {
      const above = padded[at];
      const here = padded[at + pitch];
      const below = padded[at + 2 * pitch];
      first[x] = 0.25 * (above + below) + 0.5 * here;
      second[x] = 0.25 * (above * above + below * below) + 0.5 * here * here;
    }
    for (let x = 0; x < width; x++, pixel++) {
      const mean = 0.25 * (first[x] + first[x + 2]) + 0.5 * first[x + 1];
      const variance = Math.abs(0.25 * (second[x] + second[x + 2]) + 0.5 * second[x + 1] - mean * mean);
      means[pixel] = mean + ((means[pixel] - mean) * variance) / (variance + residual / totals[pixel] + 1e-20);
    }
  }
}

function divide(sums: Float32Array, totals: Float32Array): void {
  for (let i = 0; i < sums.length; i++) sums[i] /= totals[i];
}

/** The magnitude whose Rician mean this is. The formula is exact at 0 and for large magnitudes, and within 0.015 σ between. */
function unbiased(mean: number, variance: number): number {
  const ratio = variance / (mean * mean);
  return Math.abs(mean) * Math.sqrt(Math.max(1 - ratio * (1 + 0.8966 * ratio), 0));
}

function* resolveReference({ size, bands: sums }: Planes, { inverse, residual }: Finish): Work<Planes> {
  const bands = sums.slice(0, -1);
  const totals = sums[bands.length];
  const area = size[0] * size[1];
  for (const [band, means] of bands.entries()) {
    divide(means, totals);
    for (let at = 0; residual && at < means.length; at += area)
      polish(means.subarray(at), totals.subarray(at), size[0], size[1], residual[bands.length === 3 ? band : 0]);
    yield 1;
  }
  return mapBands({ size, bands }, inverse);
}

/** Turns weighted sums, and the sum of their weights, into a picture. */
export function* resolve(sums: Planes, finish: Finish): Work<Planes> {
  const lane = yield* currentLane();
  const result = yield* lane
    ? (yield* loaded(import('./simd.js'))).resolveSimd(lane, sums, finish)
    : resolveReference(sums, finish);
  const { rician } = finish;
  return rician
    ? { ...result, bands: result.bands.map((plane) => plane.map((mean) => unbiased(mean, rician))) }
    : result;
}
