import shader from '../../shaders/ops/map-bands.wgsl';
import type { BandMap } from '../raster/colour.js';
import { volumeOf } from '../raster/raster.js';
import { linearGroups, type BufferSpec, type GpuPlanes, type Program } from '../gpu/program.js';

/** The GPU form of `mapBands`. */
export function recordBandMap(
  program: Program,
  { size, bands, buffer }: GpuPlanes,
  map: BandMap,
  mapped: BufferSpec,
): void {
  const area = volumeOf(size);
  program.dispatch(shader, {
    constants: { BANDS: bands },
    params: { area },
    bind: { planes: buffer, bandMap: program.table(map), mapped },
    groups: linearGroups(area),
    cost: 40 * area * bands,
  });
}
