// What is known about each subband of each band: a histogram of its coefficients' magnitudes, and what is fitted to it.
// The bins are those of src/methods/wavelet/histogram.ts.

const BINS = 1024;

// Each including shader says how it counts.
struct Subband {
  counts: array<Count, BINS>,
  // What the posterior rules take off a magnitude at each bin's lower edge.
  shrinkage: array<f32, BINS>,
  // The noise's deviation as the median suggests it, and as it is used.
  measured: f32,
  sigma: f32,
  // The fit. Its threshold is in units of sigma.
  threshold: f32,
  weight: f32,
  scale: f32,
}

@group(0) @binding(1) var<storage, read_write> subbands: array<Subband>;

fn positionOf(magnitude: f32) -> f32 {
  return min(64.0 * log2(1.0 + 4.0 * magnitude), BINS - 1.0);
}

fn magnitudeAt(position: f32) -> f32 {
  return (exp2(position / 64.0) - 1.0) / 4.0;
}
