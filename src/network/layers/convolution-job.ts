import type { Shape } from '../../graph/node.js';

export const BORDERS = ['zero', 'clamp', 'mirror'] as const;

/** A convolution with everything settled. */
export interface ConvolutionJob extends Shape {
  readonly inputs: number;
  readonly side: number;
  /** The rows of the kernel that lie above its pixel. */
  readonly above: number;
  readonly taps: Float32Array;
  readonly biases?: Float32Array;
  readonly slope: number;
  readonly limit: number;
  readonly border: (typeof BORDERS)[number];
}

/** Where an index reads, or −1 for zero. A mirror reflects once, and clamps what is still outside. */
export function fold(index: number, length: number, border: ConvolutionJob['border']): number {
  if (border === 'zero') return index >= 0 && index < length ? index : -1;
  const reflected = border === 'mirror' ? length - 1 - Math.abs(length - 1 - Math.abs(index)) : index;
  return Math.min(Math.max(reflected, 0), length - 1);
}

/** The SIMD form's run of pixels, and so the least width that it takes. */
export const SIMD_RUN = 8;
