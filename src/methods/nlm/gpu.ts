import resolveShader from '../../../shaders/methods/nlm/resolve.wgsl';
import { gridGroups, type GpuPlanes, type Program } from '../../gpu/program.js';
import type { Finish } from './finish.js';

const RUN = 16;

/** The GPU form of `resolve`. */
export function recordResolve(
  program: Program,
  sums: GpuPlanes,
  result: GpuPlanes,
  { inverse, residual, rician = 0 }: Finish,
): GpuPlanes {
  const { size, bands, buffer } = result;
  program.dispatch(resolveShader, {
    constants: { BANDS: bands, POLISH: residual !== undefined, RUN },
    params: { size, residual: residual ?? 0, rician },
    bind: { sums: sums.buffer, bandMap: program.table(inverse), planes: buffer },
    groups: gridGroups(size[0], size[1] / RUN, size[2] * (bands === 3 ? 1 : bands)),
    cost: 25 * buffer.bytes,
  });
  return result;
}
