import { mirror } from '../../raster/border.js';
import { createPlanes, type Planes } from '../../raster/planes.js';
import type { Size } from '../../raster/raster.js';

/** Planes in another frame: each pixel is the mean of factor × factor source pixels, mirrored past the source's edges. */
export function reframe({ size: [sourceWidth, sourceHeight], bands }: Planes, size: Size, factor = 1): Planes {
  const result = createPlanes(size, bands.length);
  const columns = Int32Array.from({ length: factor * size[0] }, (_, x) => mirror(x, sourceWidth));
  result.bands.forEach((out, band) => {
    for (let y = 0; y < factor * size[1]; y++) {
      const [from, to] = [mirror(y, sourceHeight) * sourceWidth, Math.floor(y / factor) * size[0]];
      for (let x = 0; x < columns.length; x++)
        out[to + Math.floor(x / factor)] += bands[band][from + columns[x]] / factor ** 2;
    }
  });
  return result;
}

/** Adds the change that was made to a reduced copy back to the full planes, bilinearly. */
export function addCoarse(
  { size: [width, height], bands }: Planes,
  before: Planes,
  after: Planes,
  factor: number,
): void {
  const place = (at: number, axis: number): [number, number, number] => {
    const position = Math.max((at + 0.5) / factor - 0.5, 0);
    return [Math.floor(position), Math.min(Math.floor(position) + 1, before.size[axis] - 1), position % 1];
  };
  const columns = Array.from({ length: width }, (_, x) => place(x, 0));
  bands.forEach((plane, band) => {
    const change = after.bands[band].map((value, at) => value - before.bands[band][at]);
    const pitch = before.size[0];
    for (let y = 0; y < height; y++) {
      const [top, bottom, down] = place(y, 1);
      const row = change
        .slice(top * pitch, (top + 1) * pitch)
        .map((value, x) => value + down * (change[bottom * pitch + x] - value));
      columns.forEach(
        ([left, right, across], x) => (plane[y * width + x] += row[left] + across * (row[right] - row[left])),
      );
    }
  });
}
