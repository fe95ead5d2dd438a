// What the models for impulses must know of a picture: the value of white, and how many pixels are replaced.
import { median } from '../../math/statistics.js';
import type { NoiseModel } from '../../noise/model.js';
import { isConstant } from '../../raster/constant.js';
import { NO_DATA, type Planes } from '../../raster/planes.js';
import { bandsOf, type Box, type Raster, type Size } from '../../raster/raster.js';
import type { Work } from '../../work.js';

/** The pixels that the share is measured on, and the longest stretch of a row among them. */
const [SAMPLE, STRETCH] = [2 ** 15, 512];
/** In units of white. Hardly a sound pixel is this far from its neighbours. */
const FAR = 0.15;
const SHARES = [0.001, 0.9];

/** Impulses span black to white, so the brightest sample is white. The deviation reported is an impulse's: white over √12. */
export function* measureImpulses(raster: Raster, stated?: NoiseModel): Work<NoiseModel> {
  const { data, channels } = raster;
  const bands = bandsOf(raster);
  let white = 0;
  for (let at = 0; at < data.length; at++) {
    if (at % channels < bands && data[at] < NO_DATA) white = Math.max(white, data[at]);
    if (at % 2 ** 20 === 0) yield 0;
  }
  const isQuiet = (band: number): boolean => stated?.sigma[band] === 0 || isConstant(raster, band);
  return { sigma: Array.from({ length: bands }, (_, band) => (isQuiet(band) ? 0 : white / Math.sqrt(12))) };
}

/**
 * The pixels that are far from their neighbours' median and from nearly all of them, over the number that would be if every
 * pixel were an impulse. `gain` takes working values to units of white.
 */
export function shareOfImpulses([width, height]: Size, gain: number, read: (box: Box) => Planes): number {
  const length = Math.min(width, STRETCH);
  const rows = Math.min(height - 2, Math.ceil(SAMPLE / length));
  const steps = [-length - 1, -length, 1 - length, -1, 1, length - 1, length, length + 1];
  let [found, possible] = [0, 0];
  for (let row = 0; row < rows; row++) {
    const corner = [
      Math.floor(((row * 0.618) % 1) * (width - length)),
      Math.floor((row * (height - 2)) / rows),
      0,
    ] as const;
    const { bands } = read({ corner, size: [length, 3, 1] });
    const plane = bands[row % bands.length].map((value) => gain * value);
    for (let at = length + 1; at < 2 * length - 1; at++) {
      const around = steps.map((step) => plane[at + step]);
      const middle = median(around);
      const isFar = (value: number): boolean =>
        Math.abs(value - middle) > FAR && around.filter((other) => Math.abs(value - other) < FAR).length < 2;
      found += Number(isFar(plane[at]));
      // One trial value for each pixel, from a sequence that covers black to white evenly.
      possible += Number(isFar(((row * length + at) * 0.6180339887) % 1));
    }
  }
  return Math.min(Math.max(found / possible || 0, SHARES[0]), SHARES[1]);
}
