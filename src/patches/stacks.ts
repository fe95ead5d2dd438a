// Groups of matched patches as 3-D arrays, and their transforms. stack.wgsl is the GPU's form.
import { PATCH } from './matching.js';

export const AREA = PATCH * PATCH;

/** The corners of the group that starts at `first`, cut to a power of two. */
export function membersOf(matches: Int32Array, first: number, group: number): Int32Array {
  let count = group;
  while (matches[first + count - 1] < 0) count /= 2;
  return matches.subarray(first, first + count);
}

/** Applies the matrix to eight values that lie `stride` apart, in place. */
function transformLine(v: Float64Array, at: number, stride: number, m: Float64Array): void {
  // prettier-ignore
  const a = v[at], b = v[at + stride], c = v[at + 2 * stride], d = v[at + 3 * stride],
    e = v[at + 4 * stride], f = v[at + 5 * stride], g = v[at + 6 * stride], h = v[at + 7 * stride];
  for (let k = 0; k < AREA; k += PATCH, at += stride) {
    v[at] =
      m[k] * a +
      m[k + 1] * b +
      m[k + 2] * c +
      m[k + 3] * d +
      (m[k + 4] * e + m[k + 5] * f + m[k + 6] * g + m[k + 7] * h);
  }
}

export function transformPatches(group: Float64Array, count: number, matrix: Float64Array): void {
  for (let first = 0; first < count * AREA; first += AREA) {
    for (let y = 0; y < PATCH; y++) transformLine(group, first + y * PATCH, 1, matrix);
    for (let x = 0; x < PATCH; x++) transformLine(group, first + x, PATCH, matrix);
  }
}

/** The Haar transform across the patches of a group. */
export function haar(group: Float64Array, count: number, inverse: boolean): void {
  for (let level = 1; level < count; level *= 2) {
    const span = AREA * (inverse ? count / level / 2 : level);
    for (let first = 0; first < count * AREA; first += 2 * span) {
      for (let at = first; at < first + AREA; at++) {
        const a = group[at];
        const b = group[at + span];
        group[at] = Math.SQRT1_2 * (a + b);
        group[at + span] = Math.SQRT1_2 * (a - b);
      }
    }
  }
}

export function loadSpectrum(
  group: Float64Array,
  plane: Float32Array,
  width: number,
  corners: Int32Array,
  matrix: Float64Array,
): void {
  for (let member = 0, at = 0; member < corners.length; member++) {
    for (let y = 0; y < PATCH; y++)
      for (let x = 0; x < PATCH; x++) group[at++] = plane[corners[member] + y * width + x];
  }
  transformPatches(group, corners.length, matrix);
  haar(group, corners.length, false);
}

/** From four of the patch's pixels. */
export function brightnessAt(plane: Float32Array, width: number, corner: number): number {
  const [upper, lower] = [corner + 2 * width, corner + 5 * width];
  return (plane[upper + 2] + plane[upper + 5] + plane[lower + 2] + plane[lower + 5]) / 4;
}
