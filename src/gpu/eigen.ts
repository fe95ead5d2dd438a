import shader from '../../shaders/math/eigen.wgsl';
import type { BufferSpec, Program } from './program.js';

/** The floats that one matrix takes in a batch: itself, then room for its eigenvalues. */
export const eigenStride = (n: number): number => n * (n + 1);

export const eigenCost = (n: number): number => 60 * n ** 3;

/** The GPU form of `symmetricEigen`, in place, for `across` × `down` matrices of order 2 to 32. */
export function recordEigen(program: Program, matrices: BufferSpec, n: number, across: number, down = 1): void {
  program.dispatch(shader, {
    constants: { N: n },
    bind: { matrices },
    groups: [across, down],
    cost: across * down * eigenCost(n),
  });
}
