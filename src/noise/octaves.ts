// The spectrum of noise along one axis, as `NoiseModel.octaves` holds it: a level for each octave, finest first, of
// which the last holds for all that are coarser.

/** One band's noise. White noise has no `axes`. */
export interface BandSpectrum {
  readonly sigma: number;
  readonly axes: number[][];
}

/** The noise in the details of a wavelet level, counted from 1. */
export const detailLevel = (levels: readonly number[], level: number): number =>
  levels[Math.min(level, levels.length) - 1];

/** The noise in what that level leaves, half of which is the next one's details. Level 0 is the samples. */
export function approximationLevel(levels: readonly number[], level: number): number {
  if (level >= levels.length - 1) return levels.at(-1)!;
  return Math.hypot(levels[level], approximationLevel(levels, level + 1)) / Math.SQRT2;
}
