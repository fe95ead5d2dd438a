import { addNoise } from '../../src/index.js';
import { paint, reflect } from './rasters.js';

/** Blurs by [1 2 1] / 4 both ways. */
export function blurred(raster) {
  const { data, width, height, channels = 1 } = raster;
  const taps = [-1, 0, 1].flatMap((j) => [-1, 0, 1].map((i) => [i, j, ((2 - Math.abs(i)) * (2 - Math.abs(j))) / 16]));
  return paint(raster, (x, y, c) =>
    taps.reduce(
      (sum, [i, j, tap]) => sum + tap * data[(reflect(y + j, height) * width + reflect(x + i, width)) * channels + c],
      0,
    ),
  );
}

/** Of unit deviation. */
export const smearedNoise = (shape) =>
  blurred(
    addNoise(
      paint(shape, () => 0),
      { sigma: 16 / 6 },
    ),
  );
