import { bandsOf, forEachRow, integerRange, sizeOf, volumeOf, type Box, type Raster, type Size } from './raster.js';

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

export function readPlanes(raster: Raster, box: Box, { origin, unit }: Units): Planes {
  const { data, channels } = raster;
  const [width, height] = box.size;
  const planes = createPlanes(box.size, bandsOf(raster));
  forEachRow(sizeOf(raster), box, (pixel, y, z) => {
    const row = (z * height + y) * width;
    planes.bands.forEach((plane, band) => {
      const zero = origin[band];
      for (let x = 0, at = pixel * channels + band; x < width; x++, at += channels)
        plane[row + x] = (data[at] - zero) / unit;
    });
  });
  return planes;
}

/** Stores the part `core` of planes that cover `window`. Integers round and saturate. */
export function writePlanes(raster: Raster, planes: Planes, window: Box, core: Box, { origin, unit }: Units): void {
  const { data, channels } = raster;
  const range = integerRange(data);
  const [left, top, front] = core.corner.map((at, axis) => at - window.corner[axis]);
  forEachRow(sizeOf(raster), core, (pixel, y, z) => {
    const row = ((front + z) * window.size[1] + top + y) * window.size[0] + left;
    planes.bands.forEach((plane, band) => {
      const zero = origin[band];
      for (let x = 0, at = pixel * channels + band; x < core.size[0]; x++, at += channels) {
        const value = plane[row + x] * unit + zero;
        data[at] = range ? Math.min(Math.max(Math.floor(value + 0.5), range[0]), range[1]) : value;
      }
    });
  });
}
