// The DFT across bands, which makes the t-SVD block diagonal, and the twist, which chooses the axis that counts as bands.
// N real bands become N real planes: slice 0, the real and imaginary parts of each further slice, and for even N the
// last slice, which is real. The planes are orthonormal mixtures, so white noise stays as it is.
import shader from '../../../shaders/methods/tsvd/mix-bands.wgsl';
import { gridGroups, type GpuPlanes, type Program, type Table } from '../../gpu/program.js';
import { PATCH } from '../../patches/matching.js';
import { mirror } from '../../raster/border.js';
import { createPlanes, type Planes } from '../../raster/planes.js';
import type { Size } from '../../raster/raster.js';
import type { Work } from '../../work.js';

export type Twist = 'x' | 'y' | undefined;

/** Planes, band after band, seen with their axes in some order: the lengths and strides of x, y and the bands. */
export interface View {
  readonly shape: Size;
  readonly strides: Size;
}

export function viewOf([width, height]: Size, bands: number, twist?: Twist): View {
  const swap = ([x, y, band]: Size): Size =>
    twist === 'x' ? [band, y, x] : twist === 'y' ? [x, band, y] : [x, y, band];
  return { shape: swap([width, height, bands]), strides: swap([1, width, width * height]) };
}

/** The size of a view's slices, which are mirrored out to hold at least one patch. */
export function sliceSize({ shape }: View): Size {
  return [Math.max(shape[0], PATCH), Math.max(shape[1], PATCH), 1];
}

export const sliceCount = (bands: number): number => (bands >> 1) + 1;

/** The planes that hold a slice: its real part, and its imaginary part if it has one. */
export function planesOf(slice: number, bands: number): number[] {
  return slice === 0 ? [0] : 2 * slice === bands ? [bands - 1] : [2 * slice - 1, 2 * slice];
}

/** The matrix from bands to planes, row by row. Its transpose is its inverse. */
export function fourierMatrix(bands: number): Float32Array<ArrayBuffer> {
  return new Float32Array(bands * bands).map((_, at) => {
    const plane = Math.floor(at / bands);
    const slice = (plane + 1) >> 1;
    const angle = (2 * Math.PI * slice * (at % bands)) / bands;
    const norm = Math.sqrt((slice === 0 || 2 * slice === bands ? 1 : 2) / bands);
    return norm * (plane > 0 && plane % 2 === 0 ? -Math.sin(angle) : Math.cos(angle));
  });
}

/** Fills `result` with mixtures of the bands of `source`, which is mirrored where it is the smaller. */
function* mixBands(
  source: Float32Array,
  from: View,
  result: Float32Array,
  to: View,
  matrix: Float32Array,
  inverse: boolean,
): Work {
  const [width, height, bands] = to.shape;
  const [down, along] = inverse ? [1, bands] : [bands, 1];
  const pixel = new Float64Array(bands);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const first = mirror(x, from.shape[0]) * from.strides[0] + mirror(y, from.shape[1]) * from.strides[1];
      for (let j = 0; j < bands; j++) pixel[j] = source[first + j * from.strides[2]];
      for (let i = 0; i < bands; i++) {
        let total = 0;
        for (let j = 0; j < bands; j++) total += matrix[i * down + j * along] * pixel[j];
        result[x * to.strides[0] + y * to.strides[1] + i * to.strides[2]] = total;
      }
    }
    yield y / height;
  }
}

function* remix(
  planes: Planes,
  from: View,
  size: Size,
  to: View,
  matrix: Float32Array,
  inverse: boolean,
): Work<Planes> {
  const source = new Float32Array(planes.bands.length * planes.bands[0].length);
  planes.bands.forEach((plane, band) => source.set(plane, band * plane.length));
  const result = new Float32Array(to.shape[0] * to.shape[1] * to.shape[2]);
  yield* mixBands(source, from, result, to, matrix, inverse);
  const mixed = createPlanes(size, result.length / size[0] / size[1]);
  mixed.bands.forEach((plane, band) => plane.set(result.subarray(band * plane.length, (band + 1) * plane.length)));
  return mixed;
}

export function toSlices(planes: Planes, twist: Twist, matrix: Float32Array): Work<Planes> {
  const view = viewOf(planes.size, planes.bands.length, twist);
  return remix(planes, view, sliceSize(view), viewOf(sliceSize(view), view.shape[2]), matrix, false);
}

/** The result has the size and bands of `like`. */
export function fromSlices(slices: Planes, like: Planes, twist: Twist, matrix: Float32Array): Work<Planes> {
  const view = viewOf(like.size, like.bands.length, twist);
  return remix(slices, viewOf(slices.size, slices.bands.length), like.size, view, matrix, true);
}

/** The GPU form of `toSlices`, or with `inverse` of `fromSlices`. */
export function recordSlicing(
  program: Program,
  planes: GpuPlanes,
  slices: GpuPlanes,
  twist: Twist,
  matrix: Table,
  inverse: boolean,
): void {
  const ends = [
    { ...viewOf(planes.size, planes.bands, twist), buffer: planes.buffer },
    { ...viewOf(slices.size, slices.bands), buffer: slices.buffer },
  ];
  const [from, to] = inverse ? ends.reverse() : ends;
  const [width, height, bands] = to.shape;
  program.split(bands, 10 * width * height * bands, (firstBand, count, cost) =>
    program.dispatch(shader, {
      params: {
        sourceShape: from.shape,
        sourceStrides: from.strides,
        shape: to.shape,
        strides: to.strides,
        matrixStrides: inverse ? [1, bands] : [bands, 1],
        firstBand,
      },
      bind: { source: from.buffer, matrix, result: to.buffer },
      groups: gridGroups(width, height, count),
      cost,
    }),
  );
}
