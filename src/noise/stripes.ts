// Stripes are a random offset on each row or column, which a sensor's amplifiers leave at high gain. The step from one
// line to the next is read in each half of the picture. A stripe is the same in both, and a scene's steps seldom are.
import { mean, median } from '../math/statistics.js';
import { createBasis, mapBands } from '../raster/colour.js';
import { readPlanes, type Planes, type Units } from '../raster/planes.js';
import { bandsOf, sizeOf, type Box, type Raster, type Size } from '../raster/raster.js';
import type { NoiseModel } from './model.js';

/** Reads a part of the picture, in working units and in opponent colour if it has three bands. */
type Read = (box: Box) => Planes;

/** Each half of a line is sampled in so many runs of so many pixels. */
const [RUNS, RUN] = [4, 16];
const LEAST_LINES = 48;
const MOST_LINES_TO_DETECT = 128;
/** In deviations of the other noise. Anything stronger is part of the scene, and anything fainter does not show. */
const [FAINTEST, STRONGEST] = [0.15, 2.5];
/** The scene's own steps, where they are not plainly edges, are taken to be this share of the stripes. */
const SCENE_SHARE = 0.15;
/** In deviations of the stripes. A larger step is an edge. */
const EDGE = 5;

/** The variance of Gaussian values. Outliers are set aside first, since as many as ruled paper has would move a median. */
function robustVariance(values: number[]): number {
  const sizes = values.map(Math.abs);
  const bound = (3 * median(sizes)) / 0.6745;
  return (median(sizes.filter((size) => size <= bound)) / 0.6745) ** 2;
}

/** Moves the `count` least of the values from `first` on to the front of those, by Hoare's selection. */
function selectLeast(values: Float32Array, first: number, count: number): void {
  const target = first + count;
  for (let low = first, high = values.length - 1; low < high;) {
    const pivot = values[target];
    let [left, right] = [low, high];
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const value = values[left];
      values[left++] = values[right];
      values[right--] = value;
    }
    if (right < target) low = left;
    if (left > target) high = right;
  }
}

/** The mean of the middle half. NaN counts as an outlier. */
function midmean(values: Float32Array): number {
  for (let at = 0; at < values.length; at++) if (Number.isNaN(values[at])) values[at] = Infinity;
  const [from, to] = [values.length >> 2, values.length - (values.length >> 2)];
  selectLeast(values, 0, from);
  selectLeast(values, from, to - from);
  let total = 0;
  for (let at = from; at < to; at++) total += values[at];
  return Number.isFinite(total) ? total / (to - from) : 0;
}

/** For each half and each band, the steps between `count` lines from `first`. Rows follow each other along axis 1. */
function readSteps(read: Read, size: Size, axis: 0 | 1, first: number, count: number): number[][][] {
  const length = size[1 - axis];
  const run = Math.min(RUN, Math.floor(length / 2 / RUNS));
  const [alongStride, lineStride] = axis === 1 ? [1, run] : [count, 1];
  return [0, 1].map((half) => {
    const parts = Array.from({ length: RUNS }, (_, at) => {
      const start = Math.floor(((half * RUNS + at + 0.5) * length) / 2 / RUNS - run / 2);
      return axis === 1
        ? read({ corner: [start, first, 0], size: [run, count, 1] })
        : read({ corner: [first, start, 0], size: [count, run, 1] });
    });
    const steps = new Float32Array(RUNS * run);
    return parts[0].bands.map((_, band) =>
      Array.from({ length: count - 1 }, (_, line) => {
        parts.forEach(({ bands: { [band]: plane } }, part) => {
          for (let at = 0, from = line * lineStride; at < run; at++, from += alongStride)
            steps[part * run + at] = plane[from + lineStride] - plane[from];
        });
        return midmean(steps);
      }),
    );
  });
}

/** Whether the steps repeat, as those of ruled paper and of a grid of letters do. A sensor's are random. */
function isPeriodic(steps: number[]): boolean {
  const bound = 3 * Math.sqrt(robustVariance(steps));
  const held = steps.map((step) => Math.min(Math.max(step, -bound), bound));
  const covariance = (lag: number): number => mean(held.slice(lag).map((step, at) => step * held[at]));
  const chance = (5.5 * covariance(0)) / Math.sqrt(steps.length);
  return Array.from({ length: steps.length >> 2 }, (_, at) => covariance(at + 2)).some((value) => value > chance);
}

/** The deviation of the stripes, or 0. White offsets make a step's change three times as large as the sum of two steps. */
function stripeLevel(left: number[], right: number[]): number {
  const variance = (halves: number, lines: number): number => {
    const steps = left.map((step, at) => (step + halves * right[at]) / 2);
    return robustVariance(steps.slice(1).map((step, at) => step + lines * steps[at]));
  };
  const error = variance(-1, -1);
  const [changes, sums] = [variance(1, -1) - error, variance(1, 1) - variance(-1, 1)];
  const level = Math.sqrt(changes / 6);
  const isLikely = changes > 1.5 * error && changes > 1.5 * sums && level > FAINTEST && level < STRONGEST;
  return isLikely && !isPeriodic(left.map((step, at) => step + right[at])) ? level : 0;
}

/** `units.unit` is the deviation of the other noise. */
export function detectStripes(raster: Raster, units: Units): NoiseModel['stripes'] {
  const size = sizeOf(raster);
  if (Math.min(size[0], size[1]) < LEAST_LINES) return undefined;
  const { forward } = createBasis(Array(bandsOf(raster)).fill(1), 1);
  const read: Read = (box) => mapBands(readPlanes(raster, box, units), forward);
  const [columns, rows] = ([0, 1] as const).map((axis) => {
    const count = Math.min(size[axis], MOST_LINES_TO_DETECT);
    const [left, right] = readSteps(read, size, axis, (size[axis] - count) >> 1, count);
    return left.map((steps, band) => units.unit * stripeLevel(steps, right[band]));
  });
  return [...rows, ...columns].some((level) => level > 0) ? { rows, columns } : undefined;
}

/** The likeliest offsets, if they are white with deviation `level`: a tridiagonal least-squares problem. */
function solveOffsets(left: number[], right: number[], level: number): number[] {
  const both = left.map((step, at) => (step + right[at]) / 2);
  const slope = median(both);
  const disagreements = left.map((step, at) => (step - right[at]) / 2);
  const error = robustVariance(disagreements) + (SCENE_SHARE * level) ** 2;
  const steps = both.map((step) => step - slope);
  const weights = steps.map((step, at) =>
    Math.abs(step) > EDGE * level ? 0 : level ** 2 / (error + disagreements[at] ** 2 / 2),
  );
  const count = steps.length + 1;
  const [ratios, offsets] = [Array(count).fill(0), Array(count).fill(0)];
  for (let at = 0; at < count; at++) {
    const [before, after] = [weights[at - 1] ?? 0, weights[at] ?? 0];
    const pivot = 1 + before * (1 - (ratios[at - 1] ?? 0)) + after;
    ratios[at] = after / pivot;
    offsets[at] = (before * ((steps[at - 1] ?? 0) + (offsets[at - 1] ?? 0)) - after * (steps[at] ?? 0)) / pivot;
  }
  for (let at = count - 2; at >= 0; at--) offsets[at] += ratios[at] * offsets[at + 1];
  return offsets;
}

/** For each band, the offset of each column (axis 0) or row (axis 1). `levels` are in the units that `read` gives. */
export function measureStripes(read: Read, size: Size, axis: 0 | 1, levels: readonly number[]): number[][] {
  const none = Array(size[axis]).fill(0);
  if (Math.min(size[0], size[1]) < LEAST_LINES || levels.every((level) => level === 0)) return levels.map(() => none);
  const [left, right] = readSteps(read, size, axis, 0, size[axis]);
  return levels.map((level, band) => (level > 0 ? solveOffsets(left[band], right[band], level) : none));
}
