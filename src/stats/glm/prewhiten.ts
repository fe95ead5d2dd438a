// The noise's correlation in time: one AR(1) coefficient for all pixels, and a factor on the variance where a region departs from it.
import { dot, orthonormalise, subtract, type Orthonormalised } from '../../math/qr.js';
import { findRoot } from '../../math/root.js';
import { sum } from '../../math/statistics.js';
import type { Samples, Size } from '../../raster/raster.js';
import { finish } from '../../work.js';
import { fitScans, type Design, type Fitted, type Residuals } from './least-squares.js';

const MOST_RHO = 0.95;
/** A coefficient below this changes a standard error by under 2%. */
const LEAST_RHO = 0.02;
/** The coefficient is measured on about this many values. */
const SAMPLE = 2 ** 17;
/** The probes' maps hold about this many values in all, but there are never fewer probes than the least. */
const [PROBED, LEAST_PROBES] = [2 ** 20, 6];
/** A region is this far each way from its pixel. */
const REGION = 2;

function whitened(columns: readonly Float64Array[], rho: number): Design {
  const filtered = columns.map((column) =>
    column.map((value, t) => (t > 0 ? value - rho * column[t - 1] : value * Math.sqrt(1 - rho * rho))),
  );
  // The filter is invertible, so the rank that was checked stays.
  return { ...(orthonormalise(filtered, 0) as Orthonormalised), rho, probes: [] };
}

/**
 * Cosines, less what the design explains. They are slow ones, as regressors are, since slow noise is often the smoother
 * in space. The first is the slowest of all, which shows any drift.
 */
function probesOf(basis: readonly Float64Array[], wanted: number): Float64Array[] {
  const { length } = basis[0];
  const known = [...basis];
  const step = Math.max(Math.floor(length / 3 / wanted), 1);
  for (let cycle = 1; cycle < length && known.length <= basis.length + wanted; cycle += step) {
    const probe = new Float64Array(length).map((_, t) => Math.cos((Math.PI * cycle * (t + 0.5)) / length));
    for (const each of known) subtract(probe, dot(probe, each), each);
    const norm = Math.sqrt(dot(probe, probe));
    if (norm > 1e-3) known.push(probe.map((value) => value / norm));
  }
  return known.slice(basis.length);
}

export function designFor(columns: readonly Float64Array[], rho: number, pixels: number): Design {
  const design = whitened(columns, rho);
  const wanted = Math.min(Math.ceil(PROBED / pixels), columns[0].length >> 1, 64);
  return { ...design, probes: probesOf(design.basis, Math.max(wanted, LEAST_PROBES)) };
}

/** The mean lag-one autocorrelation of white noise's residuals, which the fit makes negative. */
const whiteLag = ({ basis }: Design): number =>
  -sum(basis.map((column) => dot(column.subarray(1), column))) / (basis[0].length - basis.length);

/** The coefficient whose residuals look like those of white noise, or 0 if it is too small to tell from that. */
export function measureAutocorrelation(
  scans: readonly Samples[],
  columns: readonly Float64Array[],
  mask?: Samples,
): number {
  if (scans.length - columns.length < 3) return 0;
  const varies = (i: number): boolean => [1, 2, 3].some((t) => Math.abs(scans[t][i] - scans[0][i]) > 0);
  const candidates: number[] = [];
  for (let i = 0; i < scans[0].length; i++) if ((!mask || mask[i]) && varies(i)) candidates.push(i);
  const count = Math.min(candidates.length, Math.ceil(SAMPLE / scans.length));
  if (count === 0) return 0;
  const picks = Array.from({ length: count }, (_, at) => candidates[Math.floor((at * candidates.length) / count)]);
  const sample = scans.map((scan) => new Float64Array(picks.map((i) => scan[i])));
  const shortfall = (rho: number): number => {
    const design = whitened(columns, rho);
    const { energy, lagged } = finish(fitScans(sample, design));
    const lags = picks.flatMap((_, i) => (energy[i] > 0 ? (lagged[0][i] + lagged[1][i]) / energy[i] : []));
    return lags.length > 0 ? whiteLag(design) - sum(lags) / lags.length : 0;
  };
  const atZero = shortfall(0);
  if (Math.abs(atZero) < Math.max(LEAST_RHO, 2.5 / Math.sqrt(count * scans.length))) return 0;
  return atZero < 0 ? findRoot(shortfall, 0, MOST_RHO, 1e-3) : findRoot(shortfall, -MOST_RHO, 0, 1e-3);
}

function sumOverRegions(values: Float64Array, size: Size): Float64Array {
  let stride = 1;
  for (const length of size) {
    const sums = new Float64Array(values.length);
    for (let i = 0; i < values.length; i++) {
      const place = Math.floor(i / stride) % length;
      for (let k = -Math.min(REGION, place); k <= REGION && place + k < length; k++) sums[i] += values[i + k * stride];
    }
    [values, stride] = [sums, stride * length];
  }
  return values;
}

/**
 * The factor on each pixel's variance at low frequencies, from the autocorrelation that is left in its region. That is
 * believed as far as the two halves of the run agree on it, so the factor is 1 where it is all chance. It is never below 1,
 * which would be wrong for a fast design.
 */
export function varianceFactors({ energy, lagged }: Fitted & Residuals, { rho }: Design, size: Size): Float64Array {
  const inside = energy.map((value) => Number(value > 0));
  const [counts, observed] = [sumOverRegions(inside, size), dot(inside, inside)];
  const [first, second] = lagged.map((products) => {
    const lags = products.map((value, i) => (inside[i] ? value / energy[i] : 0));
    const usual = dot(lags, inside) / observed;
    return sumOverRegions(lags, size).map((total, i) => (inside[i] ? total / counts[i] - usual : 0));
  });
  const excess = first.map((value, i) => value + second[i]);
  const reliability = Math.max((4 * dot(first, second)) / dot(excess, excess) || 0, 0);
  return excess.map((value) => Math.max(1 - (reliability * Math.max(value, 0)) / (1 - rho), 0.3) ** -2);
}
