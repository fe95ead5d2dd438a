import { mirror } from '../raster/border.js';

/** The order is that of the constants in shaders/wavelets/analyse.wgsl. */
export const BOUNDARIES = [
  'zero',
  'constant',
  'symmetric',
  'reflect',
  'periodic',
  'periodization',
  'smooth',
  'antisymmetric',
  'antireflect',
] as const;

/** How data is continued past its ends: PyWavelets' signal extension modes. */
export type Boundary = (typeof BOUNDARIES)[number];

export function modulo(index: number, period: number): number {
  return ((index % period) + period) % period;
}

/** A sample that may lie anywhere, as a weighted sum of those of a line of `length`. */
export function extension(length: number, index: number, boundary: Boundary): [index: number, weight: number][] {
  if (index >= 0 && index < length) return [[index, 1]];
  const last = length - 1;
  switch (boundary) {
    case 'zero':
      return [];
    case 'constant':
      return [[index < 0 ? 0 : last, 1]];
    case 'reflect':
      return [[mirror(index, length), 1]];
    case 'periodic':
      return [[modulo(index, length), 1]];
    case 'periodization':
      // An odd length is first made even by repeating its last sample.
      return [[Math.min(modulo(index, length + (length % 2)), last), 1]];
    case 'symmetric':
    case 'antisymmetric': {
      const phase = modulo(index, 2 * length);
      return [phase < length ? [phase, 1] : [2 * length - 1 - phase, boundary === 'symmetric' ? 1 : -1]];
    }
    case 'smooth': {
      const [edge, inside] = index < 0 ? [0, Math.min(1, last)] : [last, Math.max(last - 1, 0)];
      const distance = Math.abs(index - edge);
      return [
        [edge, 1 + distance],
        [inside, -distance],
      ];
    }
    case 'antireflect': {
      // Point reflections at both ends add up to a drift in each period.
      if (length === 1) return [[0, 1]];
      const phase = modulo(index, 2 * last);
      const drift = (index - phase) / last;
      const isTurned = phase >= length;
      return [[last, drift + (isTurned ? 2 : 0)], [0, -drift], isTurned ? [2 * last - phase, -1] : [phase, 1]];
    }
  }
}

/** That sample, of the line that starts at `first`. */
export function extend(
  data: ArrayLike<number>,
  first: number,
  stride: number,
  length: number,
  index: number,
  boundary: Boundary,
): number {
  if (index >= 0 && index < length) return data[first + index * stride];
  let total = 0;
  for (const [at, weight] of extension(length, index, boundary))
    if (weight) total += weight * data[first + at * stride];
  return total;
}
