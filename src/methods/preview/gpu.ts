import pyramidShader from '../../../shaders/methods/preview/pyramid.wgsl';
import shrinkShader from '../../../shaders/methods/preview/shrink.wgsl';
import { gridGroups, type GpuPlanes, type Program, type Resource } from '../../gpu/program.js';
import type { Basis } from '../../raster/colour.js';
import { levelParameters } from './parameters.js';

/** Filters `image` in place, in four dispatches. `noise` is the gain curve's knots and range, and then `LevelNoise`, flat. */
export function recordPreview(program: Program, image: GpuPlanes, basis: Basis, noise: Resource): void {
  const { bands } = image;
  const fullSize = image.size.slice(0, 2);
  const planesAt = (level: number): GpuPlanes =>
    program.planes([Math.ceil(fullSize[0] / 2 ** level), Math.ceil(fullSize[1] / 2 ** level), 1], bands);
  const [whole, halved, quartered] = [0, 1, 2].map(planesAt);
  program.dispatch(pyramidShader, {
    constants: { BANDS: bands },
    params: { size: fullSize },
    bind: {
      planes: image.buffer,
      bandMap: program.table(basis.forward),
      whole: whole.buffer,
      halved: halved.buffer,
      quartered: quartered.buffer,
    },
    groups: gridGroups(quartered.size[0], quartered.size[1]),
    cost: 10 * image.buffer.bytes,
  });

  // A larger square of pixels per invocation repeats less work, and needs more registers.
  const quads = program.shapeOf('preview').software ? 2 : 1;
  const bandMap = program.table(basis.inverse);
  let coarser: GpuPlanes | undefined;
  for (const [level, planes] of [...[whole, halved, quartered].entries()].reverse()) {
    const result = level === 0 ? image : planesAt(level);
    const [width, height] = planes.size;
    program.dispatch(shrinkShader, {
      constants: { BANDS: bands, QUADS: quads, FINEST: level === 0 },
      params: {
        ...levelParameters(level),
        size: [width, height],
        level,
        coarse: Number(Boolean(coarser)),
      },
      // Bindings that go unused still need something finite behind them.
      bind: {
        planes: planes.buffer,
        coarser: (coarser ?? planes).buffer,
        noise,
        bandMap,
        result: result.buffer,
      },
      groups: gridGroups(width / 2 / quads, height / 2 / quads),
      cost: 100 * planes.buffer.bytes,
    });
    coarser = result;
  }
}
