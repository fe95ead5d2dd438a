import averageShader from '../../../shaders/methods/likelihood-haar/average.wgsl';
import gatherShader from '../../../shaders/methods/likelihood-haar/gather.wgsl';
import testShader from '../../../shaders/methods/likelihood-haar/test.wgsl';
import { recordFramed } from '../../ops/frame/gpu.js';
import { linearGroups, type Dispatch, type GpuPlanes, type Program } from '../../gpu/program.js';
import type { Constants, Shader } from '../../gpu/shader.js';
import { perAxis, volumeOf } from '../../raster/raster.js';
import type { Level, Smoother } from './smoother.js';

export function smoothGpu(program: Program, input: GpuPlanes, smoother: Smoother): GpuPlanes {
  const { levels, margin, unit, stationary, distribution, statistic, degrees = 2 } = smoother;
  const size = perAxis((axis) => input.size[axis] + 2 * margin[axis]);
  const volume = volumeOf(size);
  const means = Array.from({ length: levels.length + 1 }, () => program.planes(size, 1).buffer);
  const corners = program.planes(size, 2 ** levels[0].axes.length).buffer;
  const padded = { size, bands: 1, buffer: means[0] };
  const dispatch = (
    shader: Shader,
    { axes, step, limit }: Level,
    bind: Dispatch['bind'],
    constants: Constants = {},
  ): void =>
    program.dispatch(shader, {
      constants: { ...constants, DIMENSIONS: axes.length, CORNERS: 2 ** axes.length },
      params: { size, axes: [...axes, 0, 0].slice(0, 3), step, limit, degrees },
      bind,
      groups: linearGroups(volume),
      cost: 50 * volume * 2 ** axes.length,
    });
  const kind = {
    POISSON: distribution !== 'chi-squared',
    FISZ: statistic === 'fisz',
    NON_NEGATIVE: smoother.nonNegative,
  };
  for (let band = 0; band < input.bands; band++) {
    recordFramed(program, [input, band], [padded, 0], false, unit);
    levels.forEach((level, at) => dispatch(averageShader, level, { means: means[at], coarser: means[at + 1] }));
    // Each level's estimate takes the place of its means.
    for (const [at, level] of [...levels.entries()].reverse()) {
      dispatch(testShader, level, { means: means[at], coarser: means[at + 1], corners }, kind);
      dispatch(gatherShader, level, { corners, means: means[at] }, { STATIONARY: stationary });
    }
    recordFramed(program, [padded, 0], [input, band], false, 1 / unit);
  }
  return input;
}
