import { mirror } from '../../raster/border.js';
import { createPlanes, type Planes } from '../../raster/planes.js';
import type { Size } from '../../raster/raster.js';

/** Planes in the middle of a larger frame, mirrored out to fill it; or their middle, in a smaller one. */
export function framed({ size: from, bands }: Planes, size: Size, repeatEdge = false): Planes {
  const [columns, rows, slices] = size.map((length, axis) =>
    new Int32Array(length).map((_, at) => {
      const index = at + (from[axis] - length) / 2;
      // A mirror between samples is one on a sample of a grid twice as fine.
      return repeatEdge ? mirror(2 * index + 1, 2 * from[axis] + 1) >> 1 : mirror(index, from[axis]);
    }),
  );
  const result = createPlanes(size, bands.length);
  result.bands.forEach((plane, band) => {
    let at = 0;
    for (const z of slices)
      for (const y of rows) for (const x of columns) plane[at++] = bands[band][(z * from[1] + y) * from[0] + x];
  });
  return result;
}
