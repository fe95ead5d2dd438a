import quaternionShader from '../../shaders/ops/eigen-quaternion.wgsl';
import realShader from '../../shaders/ops/eigen-real.wgsl';
import type { BufferSpec, Program } from '../gpu/program.js';

/** The entries that one matrix takes in a batch: itself, then room for its eigenvalues. */
export const eigenStride = (n: number): number => n * (n + 1);

export const eigenCost = (n: number): number => 60 * n ** 3;

/** The GPU form of `symmetricEigen`, or with four `parts` of `quaternionEigen`, in place, for `count` matrices. */
export function recordEigen(program: Program, matrices: BufferSpec, n: number, count: number, parts = 1): void {
  // Every lane repeats the QL steps, so a software adapter is given only as many as it runs at once. But the
  // code for several long rows of quaternions would take it minutes to compile.
  const { software, subgroupSize } = program.shapeOf('eigen');
  const ROWS = software && subgroupSize >= 8 && n * parts <= 64 ? Math.ceil(n / subgroupSize) : 1;
  program.dispatch(parts === 1 ? realShader : quaternionShader, {
    constants: { N: n, ROWS, LANES: Math.ceil(n / ROWS) },
    bind: { matrices },
    groups: [count],
    cost: count * parts * eigenCost(n),
  });
}
