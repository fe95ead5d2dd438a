// The factor on the noise at each place, at half the picture's resolution.
import shader from '../../../shaders/methods/cnn/gain.wgsl';
import { gridGroups } from '../../gpu/program.js';
import { areaOf, overlay, type Node } from '../../graph/node.js';
import { multiply } from '../../graph/pointwise.js';
import { constant } from '../../graph/sources.js';
import { lookUp } from '../../math/interpolate.js';
import { mirror } from '../../raster/border.js';
import type { Raster, Size } from '../../raster/raster.js';
import { gainAt, type GainCurve } from '../common/band-noise.js';
import type { Problem } from '../method.js';

const EVEN = { width: 1, height: 1, gains: [1] };

/** The noise model's curve, at the mean brightness of 3 × 3 cells, times its map. */
export function gainNode(cells: Node, noise: GainCurve, { size, map = EVEN }: Problem, corner: Size): Node {
  const shape = overlay([cells], 1);
  const { width, height } = shape;
  const [left, top] = [corner[0] / 2, corner[1] / 2];
  const density = [(2 * map.width) / size[0], (2 * map.height) / size[1]];
  const cost = 60 * areaOf(shape);
  const byPlace = (): Float32Array => {
    const lines = Array.from({ length: map.height }, (_, y) => {
      const gains = map.gains.slice(y * map.width, (y + 1) * map.width);
      return new Float32Array(width).map((_, x) => lookUp(gains, (left + x + 0.5) * density[0] - 0.5));
    });
    const factors = new Float32Array(width * height);
    for (let y = 0; y < height; y++) {
      const position = Math.min(Math.max((top + y + 0.5) * density[1] - 0.5, 0), map.height - 1);
      const [above, below, share] = [lines[Math.floor(position)], lines[Math.ceil(position)], position % 1];
      for (let x = 0; x < width; x++) factors[y * width + x] = above[x] + share * (below[x] - above[x]);
    }
    return factors;
  };
  return {
    ...shape,
    reach: shape.reach + 2,
    sources: [cells],
    cost,
    *cpu([source], result) {
      result.set(byPlace());
      for (let y = 0; y < height; y++) {
        const rows = [Math.max(y - 1, 0), y, Math.min(y + 1, height - 1)].map((row) => row * width);
        for (let x = 0; x < width; x++) {
          let total = 0;
          for (const row of rows)
            total += source[row + Math.max(x - 1, 0)] + source[row + x] + source[row + Math.min(x + 1, width - 1)];
          result[y * width + x] *= gainAt(noise, total / 9);
        }
        yield y / height;
      }
    },
    simd: async () => (await import('./simd.js')).gaining(shape, noise, byPlace()),
    gpu: (program, [source], result) =>
      program.dispatch(shader, {
        params: {
          curve: noise.curve,
          size: [width, height],
          corner: [left, top],
          density,
          cells: [map.width, map.height],
        },
        bind: { noise: program.table([...noise.gains, ...map.gains]), source, result },
        groups: gridGroups(width, height),
        cost,
      }),
  };
}

/** `gain` times the caller's own factor for each pixel. */
export function withNoiseMap(gain: Node, { data, width, height }: Raster, [left, top]: Size): Node {
  const at = (x: number, y: number): number => data[mirror(top + y, height) * width + mirror(left + x, width)];
  const sample = (): Float32Array<ArrayBuffer> =>
    new Float32Array(areaOf(gain)).map((_, cell) => {
      const [x, y] = [2 * (cell % gain.width), 2 * Math.floor(cell / gain.width)];
      return (at(x, y) + at(x + 1, y) + at(x, y + 1) + at(x + 1, y + 1)) / 4;
    });
  return multiply(gain, constant(gain, sample));
}
