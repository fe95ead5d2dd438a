// Joining, cutting and mixing the channels of nodes.
import { recordCopy } from '../ops/copy.js';
import type { BufferSpec, GpuPlanes } from '../gpu/program.js';
import { recordReframe } from '../ops/resample/gpu.js';
import { sum } from '../math/statistics.js';
import { mapBands, type BandMap } from '../raster/colour.js';
import type { Planes } from '../raster/planes.js';
import { reframe } from '../ops/resample/cpu.js';
import { areaOf, lengthOf, overlay, type Node, type Shape } from './node.js';

const forms = (): Promise<typeof import('./forms-simd.js')> => import('./forms-simd.js');

export function concat(sources: readonly Node[]): Node {
  if (sources.length === 1) return sources[0];
  const shape = overlay(sources, sum(sources.map(({ channels }) => channels)));
  let end = 0;
  const starts = sources.map((source) => (end += lengthOf(source)) - lengthOf(source));
  return {
    ...shape,
    sources,
    cost: end,
    cpu: (parts, result) => parts.forEach((part, at) => result.set(part, starts[at])),
    simd: async () => (await forms()).copying(sources.map((source) => [0, lengthOf(source)])),
    gpu: (program, parts, result) =>
      parts.forEach((part, at) => recordCopy(program, part, 0, result, starts[at], lengthOf(sources[at]))),
  };
}

export function slice(source: Node, first: number, channels: number): Node {
  if (channels === source.channels) return source;
  const [start, count] = [first * areaOf(source), channels * areaOf(source)];
  return {
    ...overlay([source], channels),
    sources: [source],
    cost: count,
    cpu: ([planes], result) => result.set(planes.subarray(start, start + count)),
    simd: async () => (await forms()).copying([[start, count]]),
    gpu: (program, [planes], result) => recordCopy(program, planes, start, result, 0, count),
  };
}

/** Views of a node's samples. */
export function toPlanes({ width, height, channels }: Shape, samples: Float32Array): Planes {
  const area = width * height;
  const bands = Array.from({ length: channels }, (_, at) => samples.subarray(at * area, (at + 1) * area));
  return { size: [width, height, 1], bands };
}

export function onDevice({ width, height, channels }: Shape, buffer: BufferSpec): GpuPlanes {
  return { size: [width, height, 1], bands: channels, buffer };
}

export function join({ bands }: Planes, samples: Float32Array): Float32Array {
  bands.forEach((plane, band) => samples.set(plane, band * plane.length));
  return samples;
}

/** In another basis and frame, which is cropped or mirrored to fit. Each sample is the mean of factor × factor. */
export function remap(source: Node, map: BandMap, width = source.width, height = source.height, factor = 1): Node {
  const shape = { ...overlay([source]), width, height, stride: source.stride * factor };
  const isWithin = factor === 1 || (factor * width <= source.width && factor * height <= source.height);
  return {
    ...shape,
    sources: [source],
    cost: 20 * lengthOf(source),
    cpu: ([planes], result) =>
      void join(reframe(mapBands(toPlanes(source, planes), map), [width, height, 1], factor), result),
    simd: isWithin ? async () => (await forms()).remapping(source, shape, map, factor) : undefined,
    gpu: (program, [planes], result) =>
      void recordReframe(program, onDevice(source, planes), onDevice(shape, result), map, factor),
  };
}
