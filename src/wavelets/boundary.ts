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

/** Sample `index`, which may lie anywhere, of the line of `length` samples that starts at `first`. */
export function extend(
  data: ArrayLike<number>,
  first: number,
  stride: number,
  length: number,
  index: number,
  boundary: Boundary,
): number {
  if (index >= 0 && index < length) return data[first + index * stride];
  const last = length - 1;
  const at = (i: number): number => data[first + i * stride];
  switch (boundary) {
    case 'zero':
      return 0;
    case 'constant':
      return at(index < 0 ? 0 : last);
    case 'reflect':
      return at(mirror(index, length));
    case 'periodic':
      return at(modulo(index, length));
    case 'periodization':
      // An odd length is first made even by repeating its last sample.
      return at(Math.min(modulo(index, length + (length % 2)), last));
    case 'symmetric':
    case 'antisymmetric': {
      const phase = modulo(index, 2 * length);
      return phase < length ? at(phase) : (boundary === 'symmetric' ? 1 : -1) * at(2 * length - 1 - phase);
    }
    case 'smooth': {
      const [edge, inside] = index < 0 ? [0, Math.min(1, last)] : [last, Math.max(last - 1, 0)];
      return at(edge) + Math.abs(index - edge) * (at(edge) - at(inside));
    }
    case 'antireflect': {
      // Point reflections at both ends add up to a drift in each period.
      if (length === 1) return at(0);
      const phase = modulo(index, 2 * last);
      const drift = ((index - phase) / last) * (at(last) - at(0));
      return drift + (phase < length ? at(phase) : 2 * at(last) - at(2 * last - phase));
    }
  }
}
