import { readRaster } from '../../src/node/index.js';
import { paint } from './rasters.js';

const whole = await readRaster('examples/astronaut.png');

/** A square of the sample photograph around the face, as floats. */
export const portrait = (side, channels = 3) =>
  paint(
    { width: side, height: side, channels },
    (x, y, channel) => whole.data[3 * ((y + 70) * whole.width + x + 170) + channel],
  );
