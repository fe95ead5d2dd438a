// Holes are samples that no method may see: NaN, infinities, no-data markers such as −3.4e38, and colour under
// transparent pixels. They are filled from their surroundings before a method runs and put back afterwards.
import type { Work } from '../work.js';
import { holeRegions, type HoleFinder } from './hole-regions.js';
import { WORKING_LIMIT, type Units } from './planes.js';
import { bandsOf, copySamples, forEachRow, integerRange, perAxis, sizeOf, volumeOf } from './raster.js';
import type { Raster, Samples, Size } from './raster.js';

export interface Holes {
  /** A copy of the raster with every hole filled. */
  readonly filled: Raster;
  /** Copies the original holes into a result. */
  restore(result: Raster): void;
}

/** Returns a test of the sample of a band, in the pixel that starts at some index. */
function holeTest(raster: Raster, { origin, unit }: Units): (pixel: number, band: number) => boolean {
  const { data, alpha } = raster;
  const bands = bandsOf(raster);
  const limit = integerRange(data) ? Infinity : Math.min(WORKING_LIMIT * unit, Number.MAX_VALUE);
  return (pixel, band) =>
    (alpha && data[pixel + bands] === 0) || !(Math.abs(data[pixel + band] - origin[band]) <= limit);
}

function firstZero(data: Samples, at: number, end: number, stride: number): number {
  while (at < end && data[at] !== 0) at += stride;
  return at;
}

function holeFinder(raster: Raster, units: Units): HoleFinder {
  const { data, channels } = raster;
  const [bands, isHole] = [bandsOf(raster), holeTest(raster, units)];
  // Only alpha makes a hole among integers.
  if (integerRange(data))
    return (from, to) => (firstZero(data, from * channels + bands, to * channels, channels) - bands) / channels;
  return (from, to) => {
    for (let pixel = from; pixel < to; pixel++)
      for (let band = 0; band < bands; band++) if (isHole(pixel * channels, band)) return pixel;
    return to;
  };
}

/** Replaces each NaN by interpolating a half-size copy, itself filled the same way (pull-push). */
function* pullPush(values: Float32Array, size: Size): Work {
  if (!values.includes(NaN)) return;
  if (values.length === 1) return void (values[0] = 0);
  const [width, height, depth] = size;
  const half = perAxis((axis) => Math.ceil(size[axis] / 2));
  const coarse = new Float32Array(volumeOf(half));
  const counts = new Uint8Array(coarse.length);
  for (let row = 0; row < height * depth; row++) {
    const parent = ((Math.floor(row / height) >> 1) * half[1] + ((row % height) >> 1)) * half[0];
    for (let x = 0; x < width; x++) {
      const value = values[row * width + x];
      if (Number.isNaN(value)) continue;
      coarse[parent + (x >> 1)] += value;
      counts[parent + (x >> 1)]++;
    }
    if (row % 32 === 0) yield 0;
  }
  for (let at = 0; at < coarse.length; at++) coarse[at] /= counts[at];
  yield* pullPush(coarse, half);

  // Each sample lies a quarter of the way from its parent to the parent's nearest neighbour.
  const neighbour = (at: number, axis: number): number =>
    Math.min(Math.max((at >> 1) + (at & 1 ? 1 : -1), 0), half[axis] - 1);
  const alongX = (x: number, row: number): number =>
    0.75 * coarse[row * half[0] + (x >> 1)] + 0.25 * coarse[row * half[0] + neighbour(x, 0)];
  const inSlice = (x: number, y: number, z: number): number =>
    0.75 * alongX(x, z * half[1] + (y >> 1)) + 0.25 * alongX(x, z * half[1] + neighbour(y, 1));
  for (let row = 0; row < height * depth; row++) {
    const [y, z] = [row % height, Math.floor(row / height)];
    for (let x = 0, at = row * width; x < width; x++, at++) {
      if (!Number.isNaN(values[at])) continue;
      values[at] =
        depth === 1 ? inSlice(x, y, 0) : 0.75 * inSlice(x, y, z >> 1) + 0.25 * inSlice(x, y, neighbour(z, 2));
    }
    if (row % 32 === 0) yield 0;
  }
}

/** `marked` shows where the holes are, if the raster's own samples do not. */
export function* fillHoles(raster: Raster, units: Units, marked = raster): Work<Holes | undefined> {
  const { data, channels } = raster;
  const rounds = integerRange(data) !== undefined;
  const boxes = integerRange(marked.data) && !raster.alpha ? [] : yield* holeRegions(raster, holeFinder(marked, units));
  if (boxes.length === 0) return undefined;
  const [size, isHole, filled] = [sizeOf(raster), holeTest(marked, units), copySamples(data)];
  for (const box of boxes) {
    const [width, height] = box.size;
    const values = new Float32Array(volumeOf(box.size));
    for (const [band, origin] of units.origin.entries()) {
      forEachRow(size, box, (pixel, y, z) => {
        for (let i = (z * height + y) * width, end = i + width, at = pixel * channels; i < end; i++, at += channels)
          values[i] = isHole(at, band) ? NaN : (data[at + band] - origin) / units.unit;
      });
      yield* pullPush(values, box.size);
      forEachRow(size, box, (pixel, y, z) => {
        for (let i = (z * height + y) * width, end = i + width, at = pixel * channels; i < end; i++, at += channels) {
          if (!isHole(at, band)) continue;
          const value = values[i] * units.unit + origin;
          filled[at + band] = rounds ? Math.round(value) : value;
        }
      });
    }
  }
  const restore = (result: Raster): void => {
    for (const box of boxes)
      forEachRow(size, box, (pixel) => {
        for (let at = pixel * channels, end = at + box.size[0] * channels; at < end; at += channels)
          for (let band = 0; band < units.origin.length; band++)
            if (isHole(at, band)) result.data[at + band] = data[at + band];
      });
  };
  return { filled: { ...raster, data: filled }, restore };
}
