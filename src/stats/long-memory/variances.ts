// The diagonal of W Σ Wᵀ, without the matrices: a detail's variance is the noise's autocovariance times its basis vector's
// autocorrelation. Within a level that is the same for all but the few details that wrap around the ends.
import { createFft } from '../../math/fft.js';
import { dot } from '../../math/qr.js';
import type { Pyramid } from '../../wavelets/pyramid.js';
import type { Work } from '../../work.js';

/** Details `from` to `to`, which have one variance. */
export interface Group {
  readonly level: number;
  readonly from: number;
  readonly to: number;
  /** The autocorrelation, counting both signs of each lag: at the first lags, and at the last, which only wrapping reaches. */
  readonly near: Float64Array;
  readonly far: Float64Array;
}

export function* groupDetails(pyramid: Pyramid): Work<Group[]> {
  const { counts, length, bank } = pyramid;
  const room = 2 ** Math.ceil(Math.log2(2 * length));
  const [fft, plane] = [createFft(room, 1), new Float64Array(2 * room)];
  const autocorrelate = (vector: Float64Array): Float64Array => {
    plane.fill(0);
    vector.forEach((value, at) => (plane[2 * at] = value));
    fft(plane);
    for (let at = 0; at < 2 * room; at += 2) [plane[at], plane[at + 1]] = [plane[at] ** 2 + plane[at + 1] ** 2, 0];
    fft(plane);
    return vector.map((_, lag) => ((lag > 0 ? 2 : 1) * plane[2 * lag]) / room);
  };

  const edge = bank.decLo.length / 2;
  const groups: Group[] = [];
  for (const [level, count] of counts.entries()) {
    // An odd length at a finer level moves the wrap by less than one more detail.
    const reach = (bank.decLo.length + 2) * 2 ** (level + 1);
    for (let k = 0, end; k < count; k = end) {
      end = k === edge ? Math.max(count - edge, k + 1) : k + 1;
      const lags = autocorrelate(pyramid.basisVector(count + k));
      groups.push({
        level,
        from: count + k,
        to: count + end,
        near: lags.slice(0, reach),
        far: lags.slice(Math.max(length - reach, reach)),
      });
      yield (level + k / count) / counts.length;
    }
  }
  return groups;
}

export function variancesOf(groups: readonly Group[], gamma: Float64Array): number[] {
  return groups.map(({ near, far }) => dot(near, gamma) + dot(far, gamma.subarray(gamma.length - far.length)));
}
