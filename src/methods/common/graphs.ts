// Graphs as plans and plans as nodes, so that a method made of other methods is written once for both backends.
import { recordCopy } from '../../ops/copy.js';
import { join, toPlanes } from '../../graph/channels.js';
import { runGraph } from '../../graph/evaluate-cpu.js';
import { recordGraph } from '../../graph/evaluate-gpu.js';
import { areaOf, inputNode, lengthOf, overlay, type Node } from '../../graph/node.js';
import type { Planes } from '../../raster/planes.js';
import type { Size, Tile } from '../../raster/raster.js';
import type { Plan } from '../method.js';

export interface Graph {
  /** Gives the result, and perhaps planes for `collect`. A volume's slices arrive one below another. */
  build(input: Node, tile: Tile): [result: Node, extra?: Node];
  /** Hears the extra planes of each tile in turn. */
  collect?(planes: Planes, stride: number, tile: Tile): void;
}

const inputOf = ([width, height, depth]: Size, bands: number): Node => inputNode(width, height * depth, bands);

export function formsOf({ build, collect }: Graph): Pick<Plan, 'cpu' | 'gpu'> {
  return {
    *cpu(planes, tile) {
      const input = inputOf(planes.size, planes.bands.length);
      const outputs = build(input, tile).filter((node) => node !== undefined);
      const [result, extra] = yield* runGraph(input, join(planes, new Float32Array(lengthOf(input))), outputs);
      if (extra) collect?.(toPlanes(outputs[1], extra), outputs[1].stride, tile);
      return { ...toPlanes(input, result), size: planes.size };
    },
    gpu(program, planes, tile) {
      const input = inputOf(planes.size, planes.bands);
      const outputs = build(input, tile).filter((node) => node !== undefined);
      const [buffer, extra] = recordGraph(program, input, planes.buffer, outputs);
      if (extra) {
        const [shape, length] = [outputs[1], lengthOf(outputs[1])];
        const read = (memory: ArrayBuffer, offset: number): void =>
          collect?.(toPlanes(shape, new Float32Array(memory, offset, length)), shape.stride, tile);
        program.readings.push([extra, 4 * length, read]);
      }
      return { ...planes, buffer };
    },
  };
}

/** What a plan makes of a node that covers the tile. No plan leaves it as it is. */
export function applyPlan(plan: Plan | undefined, source: Node, tile: Tile): Node {
  if (!plan) return source;
  const [{ size }, length] = [tile.window, lengthOf(source)];
  return {
    ...overlay([source]),
    sources: [source],
    // Only progress depends on it.
    cost: 50_000 * areaOf(source),
    *cpu([samples], result) {
      join(yield* plan.cpu({ ...toPlanes(source, samples.slice()), size }, tile), result);
    },
    gpu(program, [samples], result) {
      const copy = program.planes(size, source.channels);
      recordCopy(program, samples, 0, copy.buffer, 0, length);
      recordCopy(program, plan.gpu(program, copy, tile).buffer, 0, result, 0, length);
    },
  };
}

/** The geometry of an image's plan that reaches further than the one that it wraps. */
export function widened({ alignment }: Pick<Plan, 'alignment'>, reach: number): Pick<Plan, 'reach' | 'alignment'> {
  const [x, y] = alignment.map((period) => period * Math.ceil(reach / period));
  return { reach: [x, y, 0], alignment };
}

/**
 * Copies the core of a tile into the whole, which is `width` × `height` samples of `stride` pixels.
 * Its bands are interleaved, as a raster's are, unless it is `planar`.
 */
export function storeCore(
  whole: Float32Array | Int16Array | Uint8Array,
  [width, height]: readonly number[],
  { size: [pitch], bands }: Planes,
  { window, core }: Tile,
  { stride = 1, planar = false, gain = 1 } = {},
): void {
  const [left, top] = core.corner.map((at) => at / stride);
  const [columns, rows] = core.size.map((length) => Math.ceil(length / stride));
  const start = (top - window.corner[1] / stride) * pitch + left - window.corner[0] / stride;
  const [perPixel, perBand] = planar ? [1, width * height] : [bands.length, 1];
  bands.forEach((plane, band) => {
    for (let y = 0; y < rows; y++) {
      const first = band * perBand + ((top + y) * width + left) * perPixel;
      for (let x = 0; x < columns; x++) whole[first + x * perPixel] = gain * plane[start + y * pitch + x];
    }
  });
}
