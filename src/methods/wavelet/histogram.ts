// Every fit works from a histogram of a subband's magnitudes. Histograms add up over tiles, and cost the same to fit
// whatever the size of the data. The bins are 0.004σ wide at zero and 1.1% wide further out, up to 16,000σ.

export const BINS = 1024;

/** A magnitude's place among the bins; the whole part is its bin. */
export function positionOf(magnitude: number): number {
  return Math.min(64 * Math.log2(1 + 4 * magnitude), BINS - 1);
}

export function magnitudeAt(position: number): number {
  return (2 ** (position / 64) - 1) / 4;
}

/** The deviation of noise whose median magnitude is the histogram's. */
export function medianDeviation(counts: Uint32Array): number {
  let left = counts.reduce((a, b) => a + b) / 2;
  let position = 0;
  for (let bin = 0; bin < BINS && left > 0; left -= counts[bin++]) position = bin + left / Math.max(counts[bin], 1);
  return magnitudeAt(position) / 0.6745;
}

/** Magnitudes in units of the noise, ascending, each with the number of times that it occurs. */
export interface Sample {
  readonly z: readonly number[];
  readonly counts: readonly number[];
  readonly total: number;
}

export function standardise(histogram: Uint32Array, sigma: number): Sample {
  const bins = [...histogram.keys()].filter((bin) => histogram[bin] > 0);
  return {
    z: bins.map((bin) => magnitudeAt(bin + 0.5) / sigma),
    counts: bins.map((bin) => histogram[bin]),
    total: histogram.reduce((a, b) => a + b),
  };
}
