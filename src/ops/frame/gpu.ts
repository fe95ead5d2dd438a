import shader from '../../../shaders/ops/frame.wgsl';
import { volumeOf } from '../../raster/raster.js';
import { linearGroups, type GpuPlanes, type Program } from '../../gpu/program.js';

/** The GPU form of `framed`, from one band of `source` to one of `result`, times a gain. */
export function recordFramed(
  program: Program,
  [source, from]: readonly [GpuPlanes, number],
  [result, to]: readonly [GpuPlanes, number],
  repeatEdge = false,
  gain = 1,
): void {
  const shift = source.size.map((length, axis) => (length - result.size[axis]) / 2);
  program.dispatch(shader, {
    constants: { REPEAT_EDGE: repeatEdge },
    params: {
      sourceSize: source.size,
      size: result.size,
      shift,
      gain,
      starts: [from * volumeOf(source.size), to * volumeOf(result.size)],
    },
    bind: { source: source.buffer, result: result.buffer },
    groups: linearGroups(volumeOf(result.size)),
    cost: 40 * volumeOf(result.size),
  });
}
