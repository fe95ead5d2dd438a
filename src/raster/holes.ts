// Holes are samples that no method may see: NaN, infinities, no-data markers such as −3.4e38, and colour under
// transparent pixels. They are filled from their surroundings before a method runs and put back afterwards.
import type { Work } from '../work.js';
import { WORKING_LIMIT, type Units } from './planes.js';
import { bandsOf, copySamples, integerRange, perAxis, sizeOf, volumeOf, type Raster, type Size } from './raster.js';

const PIXELS_PER_STEP = 1 << 18;

export interface Holes {
  /** A copy of the raster with every hole filled. */
  readonly filled: Raster;
  /** Copies the original holes into a result. */
  restore(result: Raster): void;
}

/** Flags each sample that is a hole, or returns undefined if none is. */
function* findHoles(raster: Raster, { origin, unit }: Units): Work<Uint8Array | undefined> {
  const { data, channels, alpha } = raster;
  const bands = bandsOf(raster);
  const isFloat = !integerRange(data);
  if (!isFloat && !alpha) return undefined;
  const limit = Math.min(WORKING_LIMIT * unit, Number.MAX_VALUE);
  let flags: Uint8Array | undefined;
  const scan = (from: number, to: number): void => {
    for (let at = from; at < to; at += channels) {
      const hidden = alpha && data[at + bands] === 0;
      if (!hidden && !isFloat) continue;
      for (let band = 0; band < bands; band++) {
        if (hidden || !(Math.abs(data[at + band] - origin[band]) <= limit))
          (flags ??= new Uint8Array(data.length))[at + band] = 1;
      }
    }
  };
  for (let from = 0; from < data.length; from += PIXELS_PER_STEP * channels) {
    scan(from, Math.min(data.length, from + PIXELS_PER_STEP * channels));
    yield 0;
  }
  return flags;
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

export function* fillHoles(raster: Raster, units: Units): Work<Holes | undefined> {
  const flags = yield* findHoles(raster, units);
  if (!flags) return undefined;
  const { data, channels } = raster;
  const filled = copySamples(data);
  const rounds = integerRange(data) !== undefined;
  const values = new Float32Array(data.length / channels);
  for (const [band, origin] of units.origin.entries()) {
    for (let i = 0, at = band; i < values.length; i++, at += channels)
      values[i] = flags[at] ? NaN : (data[at] - origin) / units.unit;
    yield* pullPush(values, sizeOf(raster));
    for (let i = 0, at = band; i < values.length; i++, at += channels) {
      if (!flags[at]) continue;
      const value = values[i] * units.unit + origin;
      filled[at] = rounds ? Math.round(value) : value;
    }
  }
  return {
    filled: { ...raster, data: filled },
    restore(result) {
      for (let at = flags.indexOf(1); at < flags.length; at++) if (flags[at]) result.data[at] = data[at];
    },
  };
}
