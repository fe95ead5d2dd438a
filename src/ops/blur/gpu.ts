import shader from '../../../shaders/ops/blur.wgsl';
import { gridGroups, type BufferSpec, type GpuPlanes, type Program } from '../../gpu/program.js';

/** The GPU form of `blur`, for `count` bands from `first` on. It writes the first plane of `result`, by way of `spare`. */
export function recordBlur(
  program: Program,
  { size: [width, height], buffer }: GpuPlanes,
  [first, count]: readonly [number, number],
  window: readonly number[],
  spare: BufferSpec,
  result: BufferSpec,
): void {
  const taps = program.table(window);
  for (const down of [0, 1]) {
    program.dispatch(shader, {
      params: {
        size: [width, height],
        direction: [1 - down, down],
        radius: window.length >> 1,
        first: down ? 0 : first,
        bands: down ? 1 : count,
      },
      bind: { taps, planes: down ? spare : buffer, result: down ? result : spare },
      groups: gridGroups(width, height),
      cost: 10 * width * height * window.length * (down ? 1 : count),
    });
  }
}
