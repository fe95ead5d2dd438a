// The one pass over the scans, in f64. Everything after it needs only the least-squares maps and what their residuals showed.
import { subtract, type Orthonormalised } from '../../math/qr.js';
import type { Samples } from '../../raster/raster.js';
import type { Work } from '../../work.js';

export interface Fitted {
  /** One for each regressor. */
  readonly maps: Float64Array[];
  /** The sum of squared residuals: NaN where a scan has a gap, and 0 where the fit is exact. */
  readonly energy: Float64Array;
}

export interface Residuals {
  /** The sum of the products of successive residuals, in each half of the run. */
  readonly lagged: readonly Float64Array[];
  /** The map of each probe, which holds noise alone. */
  readonly nullMaps: readonly Float32Array[];
}

/** A design with its autocorrelation taken out. */
export interface Design extends Orthonormalised {
  /** The AR(1) coefficient that it was whitened by, and that the scans must be. */
  readonly rho: number;
  /** Time courses of unit length that are orthogonal to it. */
  readonly probes: readonly Float64Array[];
}

/** So many pixels of every scan stay in cache between the fit and its residuals. */
const BLOCK = 1024;

export function* fitScans(
  scans: readonly Samples[],
  { basis, mixtures, rho, probes }: Design,
): Work<Fitted & Residuals> {
  const pixels = scans[0].length;
  const maps = basis.map(() => new Float64Array(pixels));
  const [energy, ...lagged] = [0, 1, 2].map(() => new Float64Array(pixels));
  const nullMaps = probes.map(() => new Float32Array(pixels));
  const columns = [...basis, ...probes];
  const along = columns.map(() => new Float64Array(BLOCK));
  const [rows, total] = [scans.map(() => new Float64Array(BLOCK)), new Float64Array(BLOCK)];
  for (let first = 0; first < pixels; first += BLOCK) {
    const count = Math.min(BLOCK, pixels - first);
    for (const each of along) each.fill(0);
    rows.forEach((row, t) => row.set(scans[t].subarray(first, first + count)));
    if (rho !== 0) {
      for (let t = rows.length - 1; t > 0; t--) subtract(rows[t], rho, rows[t - 1]);
      for (let i = 0; i < count; i++) rows[0][i] *= Math.sqrt(1 - rho * rho);
    }
    rows.forEach((row, t) => columns.forEach((column, j) => subtract(along[j], -column[t], row)));
    total.fill(0);
    rows.forEach((row, t) => {
      basis.forEach((column, j) => subtract(row, column[t], along[j]));
      for (let i = 0; i < count; i++) total[i] += row[i] * row[i];
      const [before, products] = [rows[t - 1], lagged[Number(2 * t > rows.length)]];
      if (before) for (let i = 0; i < count; i++) products[first + i] += row[i] * before[i];
    });
    for (let i = 0; i < count; i++) {
      let explained = 0;
      for (let j = 0; j < basis.length; j++) explained += along[j][i] * along[j][i];
      energy[first + i] = !Number.isFinite(total[i]) ? NaN : total[i] > 1e-24 * explained ? total[i] : 0;
    }
    maps.forEach((map, k) =>
      mixtures.forEach((mixture, j) => subtract(map.subarray(first, first + count), -mixture[k], along[j])),
    );
    // In deviations of each pixel's noise, so that 32 bits hold them at any scale.
    const freedom = scans.length - basis.length;
    nullMaps.forEach((map, j) => {
      for (let i = 0; i < count; i++)
        if (energy[first + i] > 0) map[first + i] = along[basis.length + j][i] / Math.sqrt(total[i] / freedom);
    });
    yield first / pixels;
  }
  return { maps, energy, lagged, nullMaps };
}
