import {
  bandsOf,
  forEachRow,
  integerRange,
  sizeOf,
  volumeOf,
  type Box,
  type Raster,
  type Samples,
  type Size,
} from './raster.js';

/** What methods work on: one f32 plane per band, finite everywhere, with no alpha. */
export interface Planes {
  readonly size: Size;
  readonly bands: readonly Float32Array[];
}

/**
 * The map from data to working values, (sample − origin) / unit. Measuring from a typical sample in units of the
 * noise gives every element type and scale the same f32 arithmetic, and turns constant data into exact zeros.
 */
export interface Units {
  readonly origin: readonly number[];
  readonly unit: number;
}

/** Working values stay within this bound, so that sums of their squares fit in f32. */
export const WORKING_LIMIT = 1e9;

/** Whatever the noise, values beyond this are markers for missing data. */
export const NO_DATA = 1e30;

export function createPlanes(size: Size, bands: number): Planes {
  return { size, bands: Array.from({ length: bands }, () => new Float32Array(volumeOf(size))) };
}

// The loops over a row are functions of their own, so that their values stay in registers and not in a closure.
function readRow(row: Float32Array, data: Samples, at: number, stride: number, zero: number, unit: number): void {
  for (let x = 0; x < row.length; x++, at += stride) row[x] = (data[at] - zero) / unit;
}

function writeRow(row: Float32Array, data: Samples, at: number, stride: number, zero: number, unit: number): void {
  for (let x = 0; x < row.length; x++, at += stride) data[at] = row[x] * unit + zero;
}

// prettier-ignore
function roundRow(
  row: Float32Array, data: Samples, at: number, stride: number, zero: number, unit: number, least: number, most: number,
): void {
  for (let x = 0; x < row.length; x++, at += stride) {
    const value = Math.floor(row[x] * unit + zero + 0.5);
    data[at] = value < least ? least : value > most ? most : value | 0;
  }
}

export function readPlanes(raster: Raster, box: Box, { origin, unit }: Units): Planes {
  const { data, channels } = raster;
  const [width, height] = box.size;
  const planes = createPlanes(box.size, bandsOf(raster));
  forEachRow(sizeOf(raster), box, (pixel, y, z) => {
    const start = (z * height + y) * width;
    planes.bands.forEach((plane, band) =>
      readRow(plane.subarray(start, start + width), data, pixel * channels + band, channels, origin[band], unit),
    );
  });
  return planes;
}

/** Stores the part `core` of planes that cover `window`. Integers round and saturate. */
export function writePlanes(raster: Raster, planes: Planes, window: Box, core: Box, { origin, unit }: Units): void {
  const { data, channels } = raster;
  const range = integerRange(data);
  const [left, top, front] = core.corner.map((at, axis) => at - window.corner[axis]);
  forEachRow(sizeOf(raster), core, (pixel, y, z) => {
    const start = ((front + z) * window.size[1] + top + y) * window.size[0] + left;
    planes.bands.forEach((plane, band) => {
      const [row, at] = [plane.subarray(start, start + core.size[0]), pixel * channels + band];
      if (range) roundRow(row, data, at, channels, origin[band], unit, range[0], range[1]);
      else writeRow(row, data, at, channels, origin[band], unit);
    });
  });
}
