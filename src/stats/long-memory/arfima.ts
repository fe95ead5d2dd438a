// The autocovariance of ARFIMA noise whose innovations have variance 1.
import { logGamma } from '../../math/special.js';

/** Partial autocorrelations are held within this, so that the autoregression's response dies out within the margin. */
export const MOST_PARTIAL = 0.97;
const MARGIN = 1024;

/** The φ of 1 − Σφ Bᵏ, by Levinson's recursion. Partials within ±1 put all its roots outside the unit circle, at any order. */
export function fromPartials(partials: readonly number[]): number[] {
  return partials.reduce<number[]>(
    (phi, partial) => [...phi.map((value, k) => value - partial * phi.at(-1 - k)!), partial],
    [],
  );
}

/** At lags 0 to `length` − 1, for (1 − Σ ar Bᵏ)(1 − B)ᵈ ε = (1 + Σ ma Bᵏ) × innovation. */
export function autocovariance(length: number, d: number, ar: readonly number[], ma: readonly number[]): Float64Array {
  const margin = ar.length > 0 ? MARGIN : ma.length;
  const gamma = new Float64Array(length + 2 * margin);
  gamma[margin] = Math.exp(logGamma(1 - 2 * d) - 2 * logGamma(1 - d));
  for (let h = 1; h < length + margin; h++) gamma[margin + h] = (gamma[margin + h - 1] * (h - 1 + d)) / (h - d);
  for (let h = 1; h <= margin; h++) gamma[margin - h] = gamma[margin + h];
  // Filtering the noise filters its autocovariance forwards and then backwards.
  for (let pass = 0; pass < 2 && margin > 0; pass++) {
    for (let at = gamma.length - 1; at >= 0; at--)
      for (let k = 0; k < ma.length && k < at; k++) gamma[at] += ma[k] * gamma[at - 1 - k];
    for (let at = 0; at < gamma.length; at++)
      for (let k = 0; k < ar.length && k < at; k++) gamma[at] += ar[k] * gamma[at - 1 - k];
    gamma.reverse();
  }
  return gamma.subarray(margin, margin + length);
}
