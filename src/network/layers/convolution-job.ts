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
