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
