import resolveShader from '../../../shaders/methods/nlm/resolve.wgsl';
import { gridGroups, type GpuPlanes, type Program } from '../../gpu/program.js';
import { recordShifts } from '../../patches/shifts-gpu.js';
import type { NlmJob } from './plan.js';

const RUN = 16;

export function nlmGpu(program: Program, input: GpuPlanes, { weights, inverse, residual }: NlmJob): GpuPlanes {
  const {
    size: [width, height],
    bands,
  } = input;
  const sums = recordShifts(program, input, weights);
  program.dispatch(resolveShader, {
    constants: { BANDS: bands, POLISH: residual !== undefined, RUN },
    params: { size: [width, height], residual: residual ?? 0 },
    bind: { sums: sums.buffer, bandMap: program.table(inverse), planes: input.buffer },
    groups: gridGroups(width, height / RUN, bands === 3 ? 1 : bands),
    cost: 100 * width * height * bands,
  });
  return input;
}
