// Signs that a fit is not to be trusted.
import { dot } from '../../math/qr.js';
import type { Summary } from './summary.js';

const MOST_R_HAT = 1.1;
/** Noise whose d is piled up against ½ is not stationary. */
const MOST_D = 0.47;
/** The fractional difference is cut off at this lag. */
const LAGS = 128;
/** Fitting d leaves 1 − 6 / π² of the variance of a first autocorrelation. */
const LAG_DEVIATION = Math.sqrt(1 - 6 / Math.PI ** 2);
const MOST_DEVIATIONS = 3.5;

/** Whether neighbours are still correlated once the memory is differenced away. */
function hasShortMemory(residual: Float64Array, d: number): boolean {
  const taps = [1];
  for (let k = 1; k < LAGS; k++) taps.push((taps[k - 1] * (k - 1 - d)) / k);
  const innovations = residual.map((_, t) =>
    taps.reduce((total, tap, k) => (k <= t ? total + tap * residual[t - k] : total), 0),
  );
  const correlation = dot(innovations.subarray(1), innovations) / dot(innovations, innovations);
  return Math.abs(correlation) > Math.max((MOST_DEVIATIONS * LAG_DEVIATION) / Math.sqrt(residual.length), 0.03);
}

/**
 * `residual` is what the fit left as noise, where that has no ar or ma terms.
 * @internal
 */
export function warningsOf(parameters: readonly Summary[], d: Summary, residual?: Float64Array): string[] {
  const warnings = [];
  if (parameters.some(({ rHat }) => rHat > MOST_R_HAT)) warnings.push('The chains disagree. Raise iterations.');
  if (residual && hasShortMemory(residual, d.mean))
    warnings.push('Long memory alone does not fit the correlation between neighbours, so d is biased. Set ar to 1.');
  if (d.mean > MOST_D)
    warnings.push('d is at its limit of 0.5, so the noise may not be stationary. Fit the differences of the series.');
  return warnings;
}
