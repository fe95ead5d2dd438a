// The one pass over the scans, in f64. Everything after it needs only the least-squares maps and their residual energy.
import { subtract, type Orthonormalised } from '../../math/qr.js';
import type { Raster } from '../../raster/raster.js';
import type { Work } from '../../work.js';

export interface Fitted {
  /** One for each regressor. */
  readonly maps: Float64Array[];
  /** The sum of squared residuals: NaN where a scan has a gap, and 0 where the fit is exact. */
  readonly energy: Float64Array;
}

/** So many pixels of every scan stay in cache between the fit and its residuals. */
const BLOCK = 1024;

export function* fitScans(scans: readonly Raster[], { basis, mixtures }: Orthonormalised): Work<Fitted> {
  const pixels = scans[0].data.length;
  const maps = basis.map(() => new Float64Array(pixels));
  const energy = new Float64Array(pixels);
  const along = basis.map(() => new Float64Array(BLOCK));
  const [rows, total] = [scans.map(() => new Float64Array(BLOCK)), new Float64Array(BLOCK)];
  for (let first = 0; first < pixels; first += BLOCK) {
    const count = Math.min(BLOCK, pixels - first);
    for (const each of along) each.fill(0);
    rows.forEach((row, t) => {
      row.set(scans[t].data.subarray(first, first + count));
      basis.forEach((column, j) => subtract(along[j], -column[t], row));
    });
    total.fill(0);
    rows.forEach((row, t) => {
      basis.forEach((column, j) => subtract(row, column[t], along[j]));
      for (let i = 0; i < count; i++) total[i] += row[i] * row[i];
    });
    for (let i = 0; i < count; i++) {
      let explained = 0;
      for (const each of along) explained += each[i] * each[i];
      energy[first + i] = !Number.isFinite(total[i]) ? NaN : total[i] > 1e-24 * explained ? total[i] : 0;
    }
    maps.forEach((map, k) =>
      mixtures.forEach((mixture, j) => subtract(map.subarray(first, first + count), -mixture[k], along[j])),
    );
    yield first / pixels;
  }
  return { maps, energy };
}
