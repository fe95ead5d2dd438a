// The GPU forms of src/ops/resample/cpu.ts.
import reframeShader from '../../../shaders/ops/reframe.wgsl';
import type { BandMap } from '../../raster/colour.js';
import { gridGroups, type GpuPlanes, type Program } from '../../gpu/program.js';

/** Fills `result` from `source`, changing the bands on the way. */
export function recordReframe(
  program: Program,
  source: GpuPlanes,
  result: GpuPlanes,
  map: BandMap,
  factor = 1,
): GpuPlanes {
  const [width, height] = result.size;
  program.dispatch(reframeShader, {
    constants: { BANDS: source.bands, FACTOR: factor },
    params: { source: source.size.slice(0, 2), size: [width, height] },
    bind: { planes: source.buffer, bandMap: program.table(map), result: result.buffer },
    groups: gridGroups(width, height, source.bands === 3 ? 1 : source.bands),
    cost: 10 * source.buffer.bytes,
  });
  return result;
}
