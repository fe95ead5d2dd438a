// Histograms of the noise's power in blocks, in quarter octaves: of single frames, of the residual, and of the
// residual's 4 x 4 means, each for luma and then for chroma.

const MEASURES = 6;
const BINS = 256;
const BINS_PER_OCTAVE = 4.0;
// The first bin is for blocks with no noise at all.
const LEAST_POWER_LOG = -32.0;
