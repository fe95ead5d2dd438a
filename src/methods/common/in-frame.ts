import type { GpuPlanes, Program } from '../../gpu/program.js';
import { recordReframe } from '../../ops/resample/gpu.js';
import { frameOf } from '../../patches/matching.js';
import { mapBands, type Basis } from '../../raster/colour.js';
import type { Planes } from '../../raster/planes.js';
import { reframe } from '../../ops/resample/cpu.js';
import type { Work } from '../../work.js';
import type { Plan } from '../method.js';

/** Runs a filter of patches on the bands that `basis` maps to, mirrored where they are thinner than a patch. */
export function inFrame(
  basis: Basis,
  run: (noisy: Planes) => Work<Planes>,
  record: (program: Program, noisy: GpuPlanes) => GpuPlanes,
): Pick<Plan, 'cpu' | 'gpu'> {
  return {
    *cpu(input) {
      const result = yield* run(reframe(mapBands(input, basis.forward), frameOf(input.size)));
      return mapBands(reframe(result, input.size), basis.inverse);
    },
    gpu(program, input) {
      const mapped = recordReframe(program, input, program.planes(frameOf(input.size), input.bands), basis.forward);
      return recordReframe(program, record(program, mapped), input, basis.inverse);
    },
  };
}
