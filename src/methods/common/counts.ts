// What the methods for photon counts ask of their data.
import { DenoiseError } from '../../errors.js';
import type { NoiseModel } from '../../noise/model.js';
import { isConstant } from '../../raster/constant.js';
import { bandsOf, type Raster } from '../../raster/raster.js';
import { NO_DATA } from '../../raster/planes.js';
import type { Work } from '../../work.js';
import type { Method } from '../method.js';

const SAMPLES_PER_STEP = 2 ** 18;

/**
 * Refuses negative data, and with `whole` data that is not counts. The noise that it reports is that at the brightness of
 * a typical photon, so that a dark background does not count. A stated `sigma` matters only where it is 0.
 */
export function measureCounts(method: string, whole = true): NonNullable<Method['measure']> {
  return function* (raster: Raster, stated?: NoiseModel): Work<NoiseModel> {
    const { data, channels, alpha } = raster;
    const sigma = [];
    for (let band = 0; band < bandsOf(raster); band++) {
      let [count, total, squares] = [0, 0, 0];
      for (let at = band; at < data.length; at += channels) {
        const value = data[at];
        if (!(Math.abs(value) < NO_DATA) || (alpha && data[at - band + channels - 1] === 0)) continue;
        if (value < 0 || (whole && value % 1 !== 0)) {
          const remedy = whole
            ? 'Pass whole counts, with the offset taken off and the gain divided out, or use stabilized(method), which measures both'
            : 'Pass powers or squares, which are never negative';
          throw new DenoiseError(
            'invalid-input',
            `${method}: sample ${at} is ${value}, which is not ${whole ? 'a count' : 'a power'}. ${remedy}.`,
          );
        }
        total += value;
        squares += value * value;
        if (++count % SAMPLES_PER_STEP === 0) yield 0;
      }
      const level = whole ? Math.sqrt(Math.max(squares / total - 1, total / count)) : total / count;
      sigma.push(stated?.sigma[band] === 0 || isConstant(raster, band) ? 0 : level || 0);
    }
    return { sigma };
  };
}
