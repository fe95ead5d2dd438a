import shader from '../../shaders/ops/sum.wgsl';
import type { BufferSpec, Program } from '../gpu/program.js';

/** The partial sums of each stage. Short runs keep rounding down. */
const STAGES = [4096, 256, 16, 1];

/** Puts the sum of `count` samples, from `first` on, in one slot of `result`. */
export function recordSum(
  program: Program,
  source: BufferSpec,
  first: number,
  count: number,
  result: BufferSpec,
  slot: number,
): void {
  for (const parts of STAGES) {
    const sums = parts > 1 ? program.buffer(4 * parts) : result;
    const params = { first, count, parts, slot: parts > 1 ? 0 : slot };
    program.dispatch(shader, { params, bind: { source, sums }, groups: [Math.ceil(parts / 64)], cost: 10 * count });
    [source, first, count] = [sums, 0, parts];
  }
}
