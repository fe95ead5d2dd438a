// What the network is told besides the picture: for each component, its noise in four octaves and its nearness to clipping.
import shader from '../../../shaders/methods/cnn/conditions.wgsl';
import { linearGroups } from '../../gpu/program.js';
import { areaOf, overlay, type Node } from '../../graph/node.js';
import { OCTAVES } from '../../noise/model.js';
import { OPPONENT } from '../../raster/colour.js';

/** Where one of the data's bands clips, in working units. */
export interface Clipping {
  readonly band: number;
  readonly black: number;
  readonly white: number;
  /** The distance from either at which a sample starts to count as near it. */
  readonly reach: number;
}

const saturate = (value: number): number => Math.min(Math.max(value, 0), 1);

/**
 * `cells` are the data's own bands at half resolution. `clipping` is for red, green and blue, or for one band of grey.
 * There is a list of `levels` for each component that the network takes.
 */
export function conditionsNode(gain: Node, cells: Node, levels: (readonly number[])[], clipping: Clipping[]): Node {
  const shape = overlay([gain, cells], levels.length * (OCTAVES + 1));
  const area = areaOf(shape);
  const rotation = clipping.length === 3 ? OPPONENT : [1, 0, 0, 0, 0, 0, 0, 0, 0];
  const cost = 20 * area * shape.channels;
  return {
    ...shape,
    sources: [gain, cells],
    cost,
    *cpu([gains, samples], result) {
      for (const [component, octaves] of levels.entries()) {
        const start = component * (OCTAVES + 1) * area;
        octaves.forEach((level, octave) => {
          for (let at = 0; at < area; at++) result[start + octave * area + at] = level * gains[at];
        });
        clipping.forEach(({ band, black, white, reach }, column) => {
          for (let at = 0; at < area; at++) {
            const value = samples[band * area + at];
            const near = saturate(1 - (white - value) / reach) - saturate(1 - (value - black) / reach);
            result[start + OCTAVES * area + at] += rotation[3 * component + column] * near;
          }
        });
        yield component / levels.length;
      }
    },
    async simd() {
      const limitsFor = (component: number): number[] =>
        clipping.flatMap(({ black, white, reach }, column) => [black, white, reach, rotation[3 * component + column]]);
      const components = levels.map((octaves, at) => [octaves, limitsFor(at)] as const);
      return (await import('./simd.js')).conditioning(
        area,
        clipping.map(({ band }) => band),
        components,
      );
    },
    gpu(program, [gains, samples], result) {
      const limits = clipping.flatMap(({ band, black, white, reach }) => [black, white, 1 / reach, band]);
      const columns = [0, 1, 2].flatMap((column) => [0, 1, 2, 3].map((row) => rotation[3 * row + column] ?? 0));
      program.dispatch(shader, {
        constants: { BANDS: levels.length },
        params: { levels: levels.flat(), limits, rotation: columns, area },
        bind: { gain: gains, cells: samples, result },
        groups: linearGroups(area),
        cost,
      });
    },
  };
}
