import { padMirrored } from '../../raster/border.js';
import type { Planes } from '../../raster/planes.js';

/** The mean of an image's bands, convolved with a window across and then down. Borders mirror. */
export function blur({ size: [width, height], bands }: Planes, window: readonly number[]): Float32Array {
  const result = new Float32Array(width * height);
  for (const plane of bands) for (let at = 0; at < result.length; at++) result[at] += plane[at] / bands.length;
  const radius = window.length >> 1;
  for (const [marginX, marginY] of [
    [radius, 0],
    [0, radius],
  ]) {
    const padded = padMirrored(result, width, height, marginX, marginY);
    const stride = marginX ? 1 : width;
    for (let y = 0; y < height; y++) {
      for (let x = 0, at = y * (width + 2 * marginX); x < width; x++, at++) {
        let total = 0;
        for (let t = 0; t < window.length; t++) total += window[t] * padded[at + t * stride];
        result[y * width + x] = total;
      }
    }
  }
  return result;
}
