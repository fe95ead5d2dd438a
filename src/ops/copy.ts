import shader from '../../shaders/ops/copy.wgsl';
import { linearGroups, type BufferSpec, type Program, type Resource } from '../gpu/program.js';

/** Offsets and the count are in samples. */
export function recordCopy(
  program: Program,
  source: Resource,
  from: number,
  destination: BufferSpec,
  to: number,
  count: number,
): void {
  program.dispatch(shader, {
    params: { source: from, destination: to, count },
    bind: { source, destination },
    groups: linearGroups(count),
    cost: 20 * count,
  });
}
