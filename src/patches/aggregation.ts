// Averaging overlapping patches under a window. What is averaged is the noise that each patch's filter removed.
import averageShader from '../../shaders/patches/average.wgsl';
import { gridGroups, type BufferSpec, type GpuPlanes, type Program } from '../gpu/program.js';
import { floatArray } from '../gpu/shader.js';
import { PATCH } from './matching.js';

/** A Kaiser window with β = 2, as in aggregate.wgsl. */
export const KAISER = [0.4386763, 0.6813243, 0.8768398, 0.9858225, 0.9858225, 0.8768398, 0.6813243, 0.4386763];
export const FLAT = KAISER.map(() => 1);
const RUN = 16;

/** The CPU form, for one plane. A patch is as wide as the window. */
export class Aggregator {
  private readonly sums: Float64Array;
  private readonly weights: Float64Array;

  constructor(
    private readonly noisy: Float32Array,
    private readonly width: number,
    private readonly window: readonly number[],
  ) {
    this.sums = new Float64Array(noisy.length);
    this.weights = new Float64Array(noisy.length);
  }

  add(corner: number, removed: Float64Array, first: number, weight: number): void {
    const { sums, weights, width, window } = this;
    for (let y = 0; y < window.length; y++) {
      for (let x = 0, at = corner + y * width; x < window.length; x++, at++) {
        const share = weight * window[y] * window[x];
        sums[at] += share * removed[first++];
        weights[at] += share;
      }
    }
  }

  result(): Float32Array {
    return this.noisy.map((value, at) => value - this.sums[at] / this.weights[at]);
  }
}

/** The GPU's last step, once kernels that include aggregate.wgsl have added to `sums`. */
export function recordAverage(
  program: Program,
  sums: BufferSpec,
  noisy: GpuPlanes,
  result: GpuPlanes,
  window: readonly number[],
): void {
  const [width, height] = noisy.size;
  program.dispatch(averageShader, {
    constants: { RUN, WINDOW: floatArray(Array.from({ length: PATCH }, (_, at) => window[at] ?? 0)) },
    params: { size: [width, height] },
    bind: { sums, noisy: noisy.buffer, result: result.buffer },
    groups: gridGroups(width, height / RUN, noisy.bands),
    cost: 40 * noisy.buffer.bytes,
  });
}
