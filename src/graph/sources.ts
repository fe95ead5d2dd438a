// Planes that depend on no others.
import noiseShader from '../../shaders/graph/noise.wgsl';
import { recordCopy } from '../ops/copy.js';
import { gridGroups } from '../gpu/program.js';
import type { Size } from '../raster/raster.js';
import { lengthOf, overlay, type Node, type Shape } from './node.js';

/** Samples from the host, which are fetched only if the graph runs. */
export function constant(shape: Shape, samples: () => Float32Array<ArrayBuffer>): Node {
  return {
    ...overlay([shape]),
    reach: 0,
    sources: [],
    cost: lengthOf(shape),
    cpu: (_, result) => result.set(samples()),
    gpu: (program, _, result) =>
      recordCopy(program, program.table(new Uint8Array(samples().buffer)), 0, result, 0, lengthOf(shape)),
  };
}

/** One round of O'Neill's permuted congruential generator. */
function scramble(value: number): number {
  const state = Math.imul(value, 747796405) + 2891336453;
  const word = Math.imul((state >>> ((state >>> 28) + 4)) ^ state, 277803737);
  return (word >>> 22) ^ word;
}

/** Standard normal numbers that depend only on the seed and the place in the whole picture. */
export function noise(shape: Shape, [left, top]: Size, seed: number): Node {
  const { width, height, channels } = shape;
  const cost = 60 * lengthOf(shape);
  return {
    ...overlay([shape]),
    reach: 0,
    sources: [],
    cost,
    *cpu(_, result) {
      for (let line = 0, at = 0; line < channels * height; line++) {
        const row = scramble(top + (line % height) + scramble(Math.floor(line / height) + scramble(seed)));
        for (let x = 0; x < width; x++) {
          const bits = scramble(left + x + row);
          const [radial, angular] = [((bits >>> 16) + 0.5) / 65536, ((bits & 65535) + 0.5) / 65536];
          result[at++] = Math.sqrt(-2 * Math.log(radial)) * Math.cos(2 * Math.PI * (angular - 0.5));
        }
        yield at / result.length;
      }
    },
    gpu: (program, _, result) =>
      program.dispatch(noiseShader, {
        params: { corner: [left, top], size: [width, height], seed },
        bind: { result },
        groups: gridGroups(width, height, channels),
        cost,
      }),
  };
}
