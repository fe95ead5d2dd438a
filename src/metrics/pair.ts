import { DenoiseError } from '../errors.js';
import { checkOptions, positive } from '../options.js';
import { bandsOf, integerRange, sizeOf, toRaster, type Raster, type Samples } from '../raster/raster.js';

export type Comparable = Raster | Samples | ImageData;

export interface MetricOptions {
  /**
   * The range of the signal. Published figures depend on it, so by convention it is the full range of an integer
   * reference's type (255, 65535). For floats it defaults to the reference's maximum minus its minimum.
   */
  peak?: number;
}

function defaultPeak(reference: Raster): number {
  const { data, channels } = reference;
  const bands = bandsOf(reference);
  const range = integerRange(data);
  if (range) return range[1] - range[0];
  let [least, most] = [Infinity, -Infinity];
  for (let at = 0; at < data.length; at++) {
    if (at % channels >= bands || !Number.isFinite(data[at])) continue;
    least = Math.min(least, data[at]);
    most = Math.max(most, data[at]);
  }
  if (most > least) return most - least;
  throw new DenoiseError('invalid-option', 'The reference is constant, so it has no range of its own. Pass peak.');
}

/** Checks that two pictures can be compared, and settles the peak. */
export function comparablePair(
  metric: string,
  first: Comparable,
  second: Comparable,
  options: MetricOptions,
): [Raster, Raster, number] {
  const { peak } = checkOptions(metric, options, { peak: positive });
  const [reference, image] = [toRaster(first), toRaster(second)];
  const [a, b] = [reference, image].map((raster) => `${sizeOf(raster).join('×')} with ${bandsOf(raster)} channel(s)`);
  if (a !== b) throw new DenoiseError('invalid-input', `${metric}: the shapes differ, ${a} against ${b}.`);
  return [reference, image, peak ?? defaultPeak(reference)];
}
