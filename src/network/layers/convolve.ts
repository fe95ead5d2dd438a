import type { Tensor } from '../safetensors.js';
import { SIMD_RUN, type BORDERS } from './convolution-job.js';
import { convolveCpu } from './convolve-cpu.js';
import { convolutionForm } from './fusion.js';
import { demand, lengthOf, overlay, type Node } from '../../graph/node.js';

export interface Convolution {
  /** By output, input, row and column. */
  readonly weight: Tensor;
  readonly bias?: Tensor;
  /** Of the rectifier below zero; 1 is none. */
  readonly slope?: number;
  /** The largest magnitude of a result. */
  readonly limit?: number;
  /** Whether the GPU may keep the result in 16 bits. */
  readonly half?: boolean;
  readonly border?: (typeof BORDERS)[number];
  /** Whether the kernel's last row, and not its middle one, lies on the pixel. */
  readonly upward?: boolean;
}

/** `addend` is added before the rectifier. */
export function convolve(layer: Convolution, source: Node, addend?: Node): Node {
  const { weight, bias, slope = 1, limit = Infinity, half, border = 'zero', upward } = layer;
  const [channels, inputs, side] = weight.shape;
  demand(`${weight.shape}` === `${[channels, source.channels, side, side]}`, 'a kernel does not match its input');
  demand([1, 3, 5].includes(side), 'a kernel is not 1, 3 or 5 wide');
  demand(!bias || bias.data.length === channels, 'a bias does not match its kernel');
  demand(!addend || addend.channels === channels, 'a layer adds planes of different depths');
  const sources = addend ? [source, addend] : [source];
  const above = upward ? side - 1 : side >> 1;
  const reach = Math.max(source.reach + above * source.stride, addend?.reach ?? 0);
  const shape = { ...overlay(sources, channels), reach };
  const job = { ...shape, inputs, side, above, taps: weight.data, biases: bias?.data, slope, limit, border };
  return {
    ...shape,
    sources,
    cost: 2 * lengthOf(shape) * inputs * side ** 2,
    cpu: ([planes, added], result) => convolveCpu(job, planes, added, result),
    simd: shape.width >= SIMD_RUN ? async () => (await import('./convolve-simd.js')).convolving(job) : undefined,
    gpu: convolutionForm(job, half ? 'rgba16float' : 'rgba32float', source, addend),
  };
}
