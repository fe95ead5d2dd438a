import { framed } from '../../ops/frame/cpu.js';
import type { Planes } from '../../raster/planes.js';
import { perAxis, volumeOf, type Size } from '../../raster/raster.js';
import { divergenceOf } from '../../wavelets/likelihood.js';
import { within, type Work } from '../../work.js';
import type { Level, Smoother } from './smoother.js';

const POSITIONS_PER_STEP = 2 ** 14;

/** Visits each block that counts, with the indices of its corners. */
function* forEachBlock(
  size: Size,
  { step, axes }: Level,
  stationary: boolean,
  visit: (corners: Int32Array) => void,
): Work {
  const strides = [1, size[0], size[0] * size[1]];
  const corners = new Int32Array(2 ** axes.length);
  for (let at = 0; at < volumeOf(size); at++) {
    corners[0] = at;
    let counts = true;
    for (let bit = 0; bit < axes.length; bit++) {
      const [stride, length] = [strides[axes[bit]], size[axes[bit]]];
      const place = Math.floor(at / stride) % length;
      const move = stride * (place + step < length ? step : step - length);
      counts &&= stationary || place % (2 * step) === 0;
      for (let corner = 0; corner < 1 << bit; corner++) corners[corner + (1 << bit)] = corners[corner] + move;
    }
    if (counts) visit(corners);
    if (at % POSITIONS_PER_STEP === 0) yield at / volumeOf(size);
  }
}

/** Between a block's corners and their sums under each colouring, in place. */
function walsh(values: Float64Array): void {
  for (let half = 1; half < values.length; half *= 2) {
    for (let i = 0; i < values.length; i++) {
      if (i & half) continue;
      const other = values[i + half];
      values[i + half] = values[i] - other;
      values[i] += other;
    }
  }
}

/** The estimate of `means`, which are those of the blocks before level `at`. */
function* estimate(means: Float64Array, size: Size, smoother: Smoother, at: number): Work<Float64Array> {
  const { levels, stationary, nonNegative } = smoother;
  const level = levels[at];
  if (!level) return means;
  const count = 2 ** level.axes.length;
  const share = 1 / (levels.length - at);
  const coarser = new Float64Array(means.length);
  const average = (corners: Int32Array): void => {
    for (let i = 0; i < count; i++) coarser[corners[0]] += means[corners[i]] / count;
  };
  yield* within(0, 0.2 * share, forEachBlock(size, level, true, average));
  const smooth = yield* within(0.2 * share, 1 - 0.8 * share, estimate(coarser, size, smoother, at + 1));

  const divergence = divergenceOf(smoother);
  const [result, values] = [new Float64Array(means.length), new Float64Array(count)];
  const rebuild = (corners: Int32Array): void => {
    for (let i = 0; i < count; i++) values[i] = means[corners[i]] / count;
    walsh(values);
    const mean = Math.max(values[0], 1e-30);
    for (let i = 1; i < count; i++) {
      const r = Math.min(Math.abs(values[i]) / mean, 1);
      if (!(divergence(r, mean) + divergence(-r, mean) > 2 * level.limit)) values[i] = 0;
    }
    const centre = smooth[corners[0]];
    values[0] = 0;
    walsh(values);
    // Scaling the details, where clamping would add light, keeps the block's mean.
    let deepest = 1e-30;
    for (let i = 0; i < count; i++) deepest = Math.max(deepest, -values[i]);
    const kept = nonNegative ? Math.min(Math.max(centre, 0) / deepest, 1) : 1;
    for (let i = 0; i < count; i++) values[i] = Math.max(centre + kept * values[i], nonNegative ? 0 : -Infinity);
    // A block that wraps round must not overwrite the first.
    for (let i = 0; i < count; i++)
      result[corners[i]] += stationary ? values[i] / count : isBefore(corners, i) ? 0 : values[i];
  };
  yield* within(1 - 0.8 * share, 1, forEachBlock(size, level, stationary, rebuild));
  return result;
}

/** Whether a corner has wrapped round along any axis. */
function isBefore(corners: Int32Array, corner: number): boolean {
  return [1, 2, 4].some((bit) => corner & bit && corners[bit] < corners[0]);
}

export function* smoothCpu(input: Planes, smoother: Smoother): Work<Planes> {
  const { margin, unit } = smoother;
  const size = perAxis((axis) => input.size[axis] + 2 * margin[axis]);
  const bands = [];
  for (const [band, plane] of framed(input, size).bands.entries()) {
    const work = estimate(
      new Float64Array(plane).map((value) => value * unit),
      size,
      smoother,
      0,
    );
    const smooth = yield* within(band / input.bands.length, (band + 1) / input.bands.length, work);
    bands.push(plane.map((_, at) => smooth[at] / unit));
  }
  return framed({ size, bands }, input.size);
}
