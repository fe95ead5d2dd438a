// The simple estimators that the statistical fits are measured against.
import { leastSquares } from '../../src/math/least-squares.js';
import { density } from '../../src/math/normal.js';
import { mean, sum } from '../../src/math/statistics.js';

/** A Gaussian kernel estimate with Scott's bandwidth along each axis. */
export function kernelDensity(points: readonly number[][]): (at: readonly number[]) => number {
  const widths = points[0].map((_, axis) => {
    const values = points.map((point) => point[axis]);
    const centre = mean(values);
    return (
      Math.sqrt(mean(values.map((value) => (value - centre) ** 2))) * points.length ** (-1 / (4 + points[0].length))
    );
  });
  return (at) =>
    mean(points.map((point) => widths.reduce((all, h, axis) => (all * density((at[axis] - point[axis]) / h)) / h, 1)));
}

/** A running mean, ± 1.96 standard errors from its own residuals. */
export function runningMeanBands(samples: Float64Array, radius: number): Record<'lower' | 'upper', Float64Array> {
  const windowAt = (at: number): Float64Array => samples.subarray(Math.max(at - radius, 0), at + radius + 1);
  const means = samples.map((_, at) => mean([...windowAt(at)]));
  const variance = mean(Array.from(samples, (value, at) => (value - means[at]) ** 2));
  const [lower, upper] = [-1.96, 1.96].map((z) =>
    means.map((value, at) => value + z * Math.sqrt(variance / windowAt(at).length)),
  );
  return { lower, upper };
}

/** Geweke and Porter-Hudak's regression of the log periodogram on its √n lowest frequencies, with a 95% interval. */
export function logPeriodogramMemory(series: Float64Array): Record<'mean' | 'lower' | 'upper', number> {
  const n = series.length;
  const frequencies = Array.from({ length: Math.floor(Math.sqrt(n)) }, (_, k) => (2 * Math.PI * (k + 1)) / n);
  const x = frequencies.map((w) => -2 * Math.log(2 * Math.sin(w / 2)));
  const power = (w: number): number =>
    sum([Math.cos, Math.sin].map((wave) => series.reduce((total, value, t) => total + value * wave(w * t), 0) ** 2));
  const [d] = leastSquares(
    x.map((value) => [value, 1]),
    frequencies.map((w) => Math.log(power(w))),
  )!;
  const half = (1.96 * Math.PI) / Math.sqrt(6 * sum(x.map((value) => (value - mean(x)) ** 2)));
  return { mean: d, lower: d - half, upper: d + half };
}
